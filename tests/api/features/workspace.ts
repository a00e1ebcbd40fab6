import { skills } from '#lib/contracts';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

const { files } = skills.install.example;

export const resources = {
  '/workforces/{id}/skills/{name}': async ({ client }, { id }) => (await client.skills.install({ id, files })).name,
  '/agents/{id}/skills/{name}': async ({ client }, { id }) => (await client.agentSkills.install({ id, files })).name,
};

async function agentFile({ stack, user }, { id, path }) {
  const folder = join(stack.workspaceDir, 'solo', id, user.id, 'work');
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, path), 'A brief.');
}

export const preparations = {
  'agentFiles.download': agentFile,
  'agentFiles.remove': agentFile,
  'workspace.remove': async ({ client }, { id, path }) =>
    void (await client.workspace.upload({ id, path, file: 'A brief.' })),
};
