import { z } from 'zod';
import { download, id, line, removed, text, timestamp } from '../fields.js';
import { group, list, MAX_BODY_BYTES, MAX_FILE_BYTES, operation } from '../operation.js';

export const MAX_SKILLS = 100;
export const MAX_SKILL_FILES = 200;
export const MAX_SKILL_BYTES = 10 * 1024 * 1024;
export const SKILL_NAME = /^(?=.{1,64}$)[a-z0-9]+(-[a-z0-9]+)*$/;
export const SKILL_NAME_RULE = 'must be at most 64 lower-case letters, digits and single hyphens between them';

/** Beyond `workforce:execute`, what it takes to change the shared area. */
export const CHANGE_SHARED_FILES = 'workforce:update';

const path = line(1000).describe("In the shared area, or after `~/` in the caller's private area.");
const flag = z.preprocess(
  (value: boolean | string) => (value === 'true' || value === 'false' ? value === 'true' : value),
  z.boolean(),
);
const changes = {
  description: `In the shared area it also needs \`${CHANGE_SHARED_FILES}\`.`,
  access: 'workforce:execute',
  checks: [CHANGE_SHARED_FILES],
  narrowable: true,
} as const;

export const workspace = group('orchestrator', 'workspace', {
  browse: list({
    method: 'GET',
    path: '/workforces/{id}/files/folder',
    summary: 'List one folder of a workspace: its folders, then the rest, by name',
    access: 'workforce:read',
    narrowable: true,
    input: { id, path: path.default('.') },
    output: z.object({
      name: z.string(),
      path: z.string(),
      kind: z.enum(['file', 'folder', 'link', 'other']),
      size: z.int().nullable().describe('In bytes, for a file.'),
      modified_at: timestamp,
    }),
  }),
  usage: operation({
    method: 'GET',
    path: '/workforces/{id}/files/usage',
    summary: "Measure the shared area and the caller's private area",
    access: 'workforce:read',
    narrowable: true,
    input: { id },
    output: z.object({ shared_bytes: z.int(), private_bytes: z.int(), max_bytes: z.int().describe('For each.') }),
  }),
  upload: operation({
    ...changes,
    method: 'PUT',
    path: '/workforces/{id}/files/content',
    summary: 'Put a file of at most 25 MB in the workspace, replacing one that is there',
    upload: { maxBytes: MAX_FILE_BYTES },
    input: { id, path },
    output: z.object({ path: z.string(), size: z.int() }),
    example: { path: 'brief.md', file: 'A brief.' },
  }),
  remove: operation({
    ...changes,
    method: 'DELETE',
    path: '/workforces/{id}/files',
    summary: 'Delete a file or a folder of the workspace',
    input: { id, path, recursive: flag.default(false).describe('Needed for a folder that is not empty.') },
    output: removed,
    example: { path: 'brief.md' },
  }),
});

const ownPath = line(1000).describe('As the agent names it.');

/** The files of an agent that works alone. Each user has their own, and no route takes a user's id. */
export const agentFiles = group('orchestrator', 'agentFiles', {
  list: list({
    method: 'GET',
    path: '/agents/{id}/files',
    summary: 'List the files that an agent keeps for the caller when it works alone',
    access: 'agent:read',
    narrowable: true,
    input: { id, path: ownPath.default('.') },
    output: z.object({ path: z.string(), size: z.int(), modified_at: timestamp }),
  }),
  download: operation({
    method: 'GET',
    path: '/agents/{id}/files/download',
    summary: 'Download a file of at most 25 MB that an agent keeps for the caller',
    access: 'agent:read',
    narrowable: true,
    download: 'application/octet-stream',
    input: { id, path: ownPath },
    output: download,
    example: { path: 'brief.md' },
  }),
  remove: operation({
    method: 'DELETE',
    path: '/agents/{id}/files',
    summary: 'Delete a file or a folder that an agent keeps for the caller',
    access: 'agent:execute',
    narrowable: true,
    input: { id, path: ownPath, recursive: flag.default(false).describe('Needed for a folder that is not empty.') },
    output: removed,
    example: { path: 'brief.md' },
  }),
});

const Skill = z.object({
  name: z.string(),
  description: z.string(),
  source: z.enum(['user', 'agent', 'built_in']),
  problem: z.string().nullable().describe('Why it cannot be used.'),
});
const WholeSkill = Skill.extend({ instructions: z.string(), files: z.array(z.string()) });

const name = z.string().max(64).regex(SKILL_NAME, SKILL_NAME_RULE);
const SkillFile = z.strictObject({
  path: line(200),
  content: text(MAX_BODY_BYTES),
  encoding: z.enum(['text', 'base64']).default('text'),
});
const installing = {
  method: 'POST',
  description: 'One of the files is `SKILL.md`, which gives the name. A skill of that name is replaced.',
  narrowable: true,
  status: 201,
  input: { id, files: z.array(SkillFile).min(1).max(MAX_SKILL_FILES) },
  output: Skill,
} as const;
const example = {
  files: [
    {
      path: 'SKILL.md',
      content: '---\nname: house-style\ndescription: How we write. Use for any public text.\n---\nKeep it short.\n',
    },
  ],
};

export const skills = group('orchestrator', 'skills', {
  list: list({
    method: 'GET',
    path: '/workforces/{id}/skills',
    summary: "List the caller's skills in a workforce, and the built-in ones that they do not override",
    access: 'workforce:read',
    narrowable: true,
    input: { id },
    output: Skill,
  }),
  get: operation({
    method: 'GET',
    path: '/workforces/{id}/skills/{name}',
    summary: "Read one of the caller's skills, or a built-in one",
    access: 'workforce:read',
    narrowable: true,
    input: { id, name },
    output: WholeSkill,
  }),
  install: operation({
    ...installing,
    path: '/workforces/{id}/skills',
    summary: "Install a skill for the caller's executions of a workforce",
    access: 'workforce:execute',
    example,
  }),
  remove: operation({
    method: 'DELETE',
    path: '/workforces/{id}/skills/{name}',
    summary: "Remove one of the caller's skills",
    access: 'workforce:execute',
    narrowable: true,
    input: { id, name },
    output: removed,
  }),
});

export const agentSkills = group('orchestrator', 'agentSkills', {
  list: list({
    method: 'GET',
    path: '/agents/{id}/skills',
    summary: "List an agent's own skills",
    access: 'agent:read',
    narrowable: true,
    input: { id },
    output: Skill,
  }),
  get: operation({
    method: 'GET',
    path: '/agents/{id}/skills/{name}',
    summary: "Read one of an agent's own skills",
    access: 'agent:read',
    narrowable: true,
    input: { id, name },
    output: WholeSkill,
  }),
  install: operation({
    ...installing,
    path: '/agents/{id}/skills',
    summary: 'Install a skill for an agent, in every workforce and for every user',
    access: 'agent:update',
    example,
  }),
  remove: operation({
    method: 'DELETE',
    path: '/agents/{id}/skills/{name}',
    summary: "Remove one of an agent's skills",
    access: 'agent:update',
    narrowable: true,
    input: { id, name },
    output: removed,
  }),
});

export const workspaceApi = { workspace, agentFiles, skills, agentSkills };
