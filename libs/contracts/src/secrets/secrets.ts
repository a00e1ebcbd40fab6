import { z } from 'zod';
import { id, line, queryInteger, removed, secretName as name, text } from '../fields.js';
import { group, list, log, operation } from '../operation.js';
import {
  MAX_KEPT_VERSIONS,
  Secret,
  SecretFormat,
  SecretRead,
  secretSettings,
  secretValue,
  SecretVersion,
} from './secret-shapes.js';

export * from './secret-shapes.js';

const workforce_id = id.optional().describe("For a workforce's own secrets, in place of the account's.");
const named = { name, workforce_id };
const version = z.int32().min(1);
const cas = z.int32().min(0).optional().describe('A 409 unless this is the current version. 0 stands for no secret.');

const reading = { narrowable: true, checks: ['workforce:read'] } as const;
const changing = { narrowable: true, checks: ['workforce:update'] } as const;

const ofDeleted = {
  ...changing,
  method: 'POST',
  access: 'secret:delete',
  input: { ...named, secret_id: id.optional().describe('Picks one of several deleted secrets of that name.') },
  example: {},
} as const;

const ofVersions = {
  ...changing,
  method: 'POST',
  access: 'secret:delete',
  audit: { fields: ['versions'] },
  input: { ...named, versions: z.array(version).min(1).max(MAX_KEPT_VERSIONS) },
  output: z.object({ versions: z.array(z.int()).describe('Those that changed. A 404 if none did.') }),
  example: { versions: [1] as number[] },
} as const;

const recordedSettings = { fields: ['allow_in_shell', 'expires_at', 'max_versions', 'cas_required'] };

export const secrets = group('secrets', 'secrets', {
  put: operation({
    ...changing,
    method: 'PUT',
    path: '/secrets/{name}',
    summary: 'Store a secret, or a new version of it',
    description:
      'Settings that are left out stay, but for `expires_at`, which goes with the old value. ' +
      'Over a deleted secret it makes a new one. Write a `/` in the name as `%2F`.',
    access: 'secret:update',
    audit: recordedSettings,
    input: { ...named, value: secretValue, format: SecretFormat.optional(), cas, ...secretSettings },
    output: Secret,
    example: { value: 'the value', allowed_hosts: ['api.example.com'] },
  }),
  update: operation({
    ...changing,
    method: 'PATCH',
    path: '/secrets/{name}',
    summary: "Change a secret's settings, and leave its value",
    description: 'Allowing another host or the shell also needs `secret:reveal`.',
    access: 'secret:update',
    audit: recordedSettings,
    input: { ...named, ...secretSettings },
    output: Secret,
    example: { description: 'For the deployment job' },
  }),
  list: list({
    ...reading,
    method: 'GET',
    path: '/secrets',
    summary: 'List secrets by name, without their values',
    access: 'secret:read',
    input: {
      workforce_id,
      prefix: text(128).optional(),
      q: line(128).optional().describe('Looked for in names and descriptions, in any case.'),
      depth: z.enum(['all', 'folder']).optional().describe('`folder` leaves out names with a `/` after the prefix.'),
      state: z.enum(['active', 'deleted']).optional().describe('`active` by default.'),
      expires_within_days: queryInteger(0, 3650).optional().describe('Soonest first, from those that have expired.'),
    },
    output: Secret,
  }),
  folders: list({
    ...reading,
    method: 'GET',
    path: '/secret-folders',
    summary: 'List the folders that the names of secrets make',
    description: 'A folder is the start of a name, up to the first `/` after `prefix`. Deleted secrets make none.',
    access: 'secret:read',
    input: { workforce_id, prefix: text(128).optional() },
    output: z.object({
      prefix: z.string().describe('With its last `/`.'),
      secrets: z.int().describe('How many are in it, at any depth.'),
    }),
  }),
  get: operation({
    ...reading,
    method: 'GET',
    path: '/secrets/{name}',
    summary: 'Read what is known of a secret, without its value',
    access: 'secret:read',
    input: named,
    output: Secret,
  }),
  reveal: operation({
    ...reading,
    method: 'POST',
    path: '/secrets/{name}/reveal',
    summary: "Read a secret's value",
    description: 'The current version unless another is named. The read is recorded. A 409 if it has expired.',
    access: 'secret:reveal',
    input: { ...named, version: version.optional() },
    output: z.object({
      value: z.string(),
      version: z.int(),
      format: SecretFormat.optional().describe('Left out for text.'),
    }),
    example: {},
  }),
  versions: list({
    ...reading,
    method: 'GET',
    path: '/secrets/{name}/versions',
    summary: "List a secret's versions, newest first",
    access: 'secret:read',
    input: named,
    output: SecretVersion,
  }),
  rollback: operation({
    ...changing,
    method: 'POST',
    path: '/secrets/{name}/rollback',
    summary: "Add a version with an earlier one's value",
    description: 'Also needs `secret:reveal` if the secret may now go where that version could not.',
    access: 'secret:update',
    input: { ...named, version, cas },
    output: Secret,
    example: { version: 1 },
  }),
  reads: log({
    method: 'GET',
    path: '/secrets/{name}/reads',
    summary: "List who read a secret's value, and which executions were refused it",
    description: 'The record outlives the secret.',
    access: 'secret:read',
    checks: reading.checks,
    input: { ...named, order: z.enum(['oldest', 'newest']).optional().describe('`oldest` first by default.') },
    output: SecretRead,
  }),
  remove: operation({
    ...changing,
    method: 'DELETE',
    path: '/secrets/{name}',
    summary: 'Delete a secret, so that it can still be undeleted',
    access: 'secret:delete',
    input: named,
    output: removed,
  }),
  undelete: operation({
    ...ofDeleted,
    path: '/secrets/{name}/undelete',
    summary: 'Bring back the secret that was last deleted under a name',
    output: Secret,
  }),
  destroy: operation({
    ...ofDeleted,
    path: '/secrets/{name}/destroy',
    summary: 'Destroy the deleted secrets of a name for good',
    description: 'It never touches a secret that is in use.',
    output: removed,
  }),
  deleteVersions: operation({
    ...ofVersions,
    path: '/secrets/{name}/versions/delete',
    summary: 'Delete versions of a secret, so that they can still be undeleted',
  }),
  undeleteVersions: operation({
    ...ofVersions,
    path: '/secrets/{name}/versions/undelete',
    summary: 'Bring back deleted versions of a secret',
  }),
  destroyVersions: operation({
    ...ofVersions,
    path: '/secrets/{name}/versions/destroy',
    summary: 'Destroy versions of a secret for good',
  }),
});
