import { parse } from 'yaml';
import { placed, uploaded, written } from './skill-files.js';

test('a description stays text, whatever YAML would make of it', () => {
  const description = 'Use: "always" # really\n---';
  expect(parse(written('123', description, 'Go.').content.split('\n---\n')[0])).toEqual({ name: '123', description });
});

test("a folder's files lose its name, and its litter is left out", () => {
  const files = ['style/SKILL.md', 'style/a/b.md', 'style/.DS_Store', 'style/.git/HEAD', 'style/._SKILL.md'];
  const paths = placed(files.map((webkitRelativePath) => ({ webkitRelativePath }))).map(({ path }) => path);
  expect(paths).toEqual(['SKILL.md', 'a/b.md']);
});

test('a file keeps its bytes', async () => {
  const bytes = Buffer.from([0xff, 0xfe, 0, 0x80]);
  expect((await uploaded('a', new Blob([bytes]))).content).toBe(bytes.toString('base64'));
});
