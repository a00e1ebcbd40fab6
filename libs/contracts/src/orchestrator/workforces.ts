import { z } from 'zod';
import { download, id, line, name, removed, secretName, stored, text, timestamp } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { USE_SECRET } from '../secrets/secret-shapes.js';
import { Limits } from './limits.js';

export const MAX_AGENTS = 20;
export const MAX_WORKFORCE_SECRETS = 200;
export const APPROVAL_MODES = ['auto', 'manual'] as const;
export const approval = z.enum(APPROVAL_MODES);
const agentIds = z.array(id).max(MAX_AGENTS);
const secrets = z
  .array(secretName)
  .max(MAX_WORKFORCE_SECRETS)
  .describe(`The account's secrets that it may use. Adding one needs \`${USE_SECRET}\` on it.`);
const description = text(2000);

const HOST = /^(\*|(\*\.)?[a-z\d_-]+(\.[a-z\d_-]+)*|\[[\da-f:]+\])(:[1-9]\d{0,4})?$/i;
export const sandboxHosts = z
  .array(z.string().max(260).regex(HOST, 'must be a host such as github.com, *.example.com or example.com:8443, or *'))
  .max(100, 'must be at most 100 hosts')
  .describe('What its shell and git tools may reach, through the egress guard. `*` is any host. Empty: no network.');

export const Workforce = z.object({
  ...stored,
  name: z.string(),
  description: z.string(),
  leader_id: id,
  agent_ids: z.array(id).describe('The leader is always among them.'),
  agents: z.array(z.object({ id, name: z.string(), model: z.string() })),
  approval,
  secrets: z.array(z.string()),
  sandbox_hosts: z.array(z.string()),
  limits: Limits,
  labels: z.array(z.string()).describe("The labels of its agents' providers, such as `rehearsal`."),
  sample_objective: z.string().nullable(),
});
export type Workforce = z.output<typeof Workforce>;

const EXAMPLE_AGENT = '0192f5e0-0000-7000-8000-000000000002';

export const workforces = group('orchestrator', 'workforces', {
  create: operation({
    method: 'POST',
    path: '/workforces',
    summary: 'Make a workforce',
    tool: {
      name: 'create_workforce',
      description:
        'Make a team of existing agents. The leader plans the work and reviews it. Only a person can give it secrets or a network.',
      withheld: ['secrets', 'sandbox_hosts'],
    },
    access: 'workforce:create',
    checks: [USE_SECRET],
    audit: { fields: ['secrets', 'sandbox_hosts'] },
    narrowable: true,
    status: 201,
    input: {
      name,
      description: description.default(''),
      leader_id: id,
      agent_ids: agentIds.default([]),
      approval: approval.default('auto'),
      secrets: secrets.default([]),
      sandbox_hosts: sandboxHosts.default([]),
      limits: Limits.default({}),
    },
    output: Workforce,
    example: { name: 'Newsroom', leader_id: EXAMPLE_AGENT, agent_ids: [EXAMPLE_AGENT], approval: 'auto' },
  }),
  list: list({
    method: 'GET',
    path: '/workforces',
    summary: 'List workforces',
    tool: {
      name: 'list_workforces',
      description: 'List the teams of agents that can be given an objective with start_execution.',
    },
    access: 'workforce:read',
    narrowable: true,
    input: { q: name.optional().describe('Looked for in names, in any case.') },
    output: Workforce,
  }),
  get: operation({
    method: 'GET',
    path: '/workforces/{id}',
    summary: 'Read a workforce',
    tool: {
      name: 'get_workforce',
      description: "Read a workforce's agents, limits and approval mode.",
      resource: {
        name: 'workforce',
        uri: 'retinue://workforces/{id}',
        list: { operation: 'workforces.list', field: 'name' },
      },
    },
    access: 'workforce:read',
    narrowable: true,
    input: { id },
    output: Workforce,
  }),
  update: operation({
    method: 'PATCH',
    path: '/workforces/{id}',
    summary: 'Change a workforce',
    description: 'Executions under way keep the team that they started with.',
    access: 'workforce:update',
    checks: [USE_SECRET],
    audit: { fields: ['secrets', 'sandbox_hosts'] },
    narrowable: true,
    input: {
      id,
      name: name.optional(),
      description: description.optional(),
      leader_id: id.optional(),
      agent_ids: agentIds.optional(),
      approval: approval.optional(),
      secrets: secrets.optional(),
      sandbox_hosts: sandboxHosts.optional(),
      limits: Limits.optional(),
    },
    output: Workforce,
    example: { approval: 'manual' },
  }),
  remove: operation({
    method: 'DELETE',
    path: '/workforces/{id}',
    summary: 'Remove a workforce that has no execution under way',
    description: 'Its agents, its past executions and their receipts stay.',
    access: 'workforce:delete',
    narrowable: true,
    input: { id },
    output: removed,
  }),
  files: list({
    method: 'GET',
    path: '/workforces/{id}/files',
    summary: "List the files in a workforce's workspace",
    tool: {
      name: 'list_workspace_files',
      description: "List the files that a workforce's agents work on. `id` is the workforce's.",
    },
    access: 'workforce:read',
    narrowable: true,
    input: { id, path: line(1000).default('.').describe("The folder. `~` is the caller's private area.") },
    output: z.object({ path: z.string(), size: z.int(), modified_at: timestamp }),
  }),
  readFile: operation({
    method: 'GET',
    path: '/workforces/{id}/files/content',
    summary: 'Read a text file of at most 1 MB from the workspace',
    tool: {
      name: 'read_workspace_file',
      description: "Read a text file of at most 1 MB from a workspace. `id` is the workforce's.",
      resource: { name: 'workspace_file', uri: 'retinue://workforces/{id}/files/{+path}', text: 'content' },
    },
    access: 'workforce:read',
    narrowable: true,
    input: { id, path: line(1000) },
    output: z.object({ path: z.string(), content: z.string() }),
    example: { path: 'brief.md' },
  }),
  downloadFile: operation({
    method: 'GET',
    path: '/workforces/{id}/files/download',
    summary: 'Download any file of at most 25 MB from the workspace',
    access: 'workforce:read',
    narrowable: true,
    download: 'application/octet-stream',
    input: { id, path: line(1000) },
    output: download,
    example: { path: 'brief.md' },
  }),
});
