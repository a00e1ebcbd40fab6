export interface SkillFile {
  path: string;
  content: string;
  encoding: 'text' | 'base64';
}

export const MAIN_FILE = 'SKILL.md';
const LITTER = /(^|\/)(\.git|\.DS_Store|Thumbs\.db|desktop\.ini|__MACOSX|\._[^/]*)(\/|$)/;

/** A JSON string is a YAML one too, whatever it holds. */
export const written = (name: string, description: string, instructions: string): SkillFile => ({
  path: MAIN_FILE,
  content: `---\nname: ${JSON.stringify(name)}\ndescription: ${JSON.stringify(description)}\n---\n${instructions}\n`,
  encoding: 'text',
});

/** Where each file of a chosen folder goes in the skill, without what systems leave lying in folders. */
export const placed = <Chosen extends { webkitRelativePath: string }>(files: Chosen[]) =>
  files
    .map((file) => ({ file, path: file.webkitRelativePath.replace(/^[^/]*\//, '') }))
    .filter(({ path }) => path && !LITTER.test(path));

/** The bytes as they are, so that the service reads whatever encoding they have. */
export async function uploaded(path: string, file: Blob): Promise<SkillFile> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return { path, content: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')), encoding: 'base64' };
}
