import { z } from 'zod';
import { id, line, removed, secretName as name, stored, text, timestamp } from '../fields.js';
import { group, list, operation } from '../operation.js';

const DAY_SECONDS = 86_400;
export const DEFAULT_ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';

const interval = z
  .int()
  .min(60)
  .max(3650 * DAY_SECONDS);
const grace = z
  .int()
  .min(0)
  .max(30 * DAY_SECONDS);

// PostgreSQL would cut a longer name short, and so mean another role.
const identifier = text(63, 1).refine(
  (value) => new TextEncoder().encode(value).length <= 63,
  'must be at most 63 bytes as UTF-8',
);

const host = z
  .string()
  .trim()
  .toLowerCase()
  .max(253)
  .refine(
    (value) => /^[\w-]{1,63}(\.[\w-]{1,63})*$/.test(value) || z.ipv6().safeParse(value).success,
    'must be a host name or an IP address, with no scheme, port or path',
  );

const GeneratedConfig = z.strictObject({
  kind: z.literal('generated'),
  length: z.int().min(4).max(1024).default(40),
  alphabet: z
    .string()
    .regex(/^[!-~]{2,94}$/, 'must be 2 to 94 printable ASCII characters, without spaces')
    .refine((value) => new Set(value).size === value.length, 'must not repeat a character')
    .default(DEFAULT_ALPHABET),
  field: text(200, 1).optional().describe('For a secret that is a map: the field to replace.'),
});
export type GeneratedConfig = z.output<typeof GeneratedConfig>;

const PostgresConfig = z.strictObject({
  kind: z.literal('postgres'),
  host,
  port: z.int().min(1).max(65_535).default(5432),
  database: identifier,
  roles: z.array(identifier).length(2).describe('Unless the secret names the second, the first counts as in use.'),
  admin_user: identifier.describe("A third role, which may change the two roles' passwords."),
  tls: z.enum(['verify-full', 'verify-ca', 'require', 'disable']).default('verify-full'),
  ca_certificate: text(20_000, 1).optional().describe('In PEM. It replaces the public authorities.'),
  value: z.enum(['map', 'url']).default('map').describe('The secret holds a map with the URL in it, or the URL alone.'),
});
export type PostgresConfig = z.output<typeof PostgresConfig>;

const WebhookConfig = z.strictObject({
  kind: z.literal('webhook'),
  url: line(2000).refine((value) => {
    const url = URL.parse(value);
    return url && /^https?:$/.test(url.protocol) && !url.username && !url.password;
  }, 'must be an https URL with no user or password'),
});
export type WebhookConfig = z.output<typeof WebhookConfig>;

export const RotatorConfig = z.discriminatedUnion('kind', [GeneratedConfig, PostgresConfig, WebhookConfig]);
export type RotatorConfig = z.output<typeof RotatorConfig>;

export const RotationStep = z.enum(['check', 'stage', 'apply', 'test', 'promote', 'finish', 'abort']);
export type RotationStep = z.output<typeof RotationStep>;

export const Rotation = z.object({
  id,
  trigger: z.enum(['schedule', 'manual', 'change']).describe('`change` checks a version that someone else wrote.'),
  requested_by: id.nullable(),
  status: z.enum(['running', 'succeeded', 'failed', 'abandoned', 'not_needed']),
  step: RotationStep.nullable().describe('What is done next. `finish` and `abort` come after the outcome.'),
  retry_at: timestamp.nullable().describe('The step waits until then, after a failure or for the grace period.'),
  version: z.int().nullable().describe('The version that it made.'),
  note: z.string().nullable().describe('Why it was abandoned, or left a step out.'),
  failures: z.array(z.object({ at: z.iso.datetime(), step: RotationStep, cause: z.string() })),
  created_at: timestamp,
  ended_at: timestamp.nullable(),
});
export type Rotation = z.output<typeof Rotation>;

export const Rotator = z.object({
  ...stored,
  config: RotatorConfig,
  configured_by: id,
  interval_seconds: z.int(),
  grace_seconds: z.int(),
  paused: z.boolean(),
  next_rotation_at: timestamp.nullable().describe('Null while it is paused.'),
  last_rotated_at: timestamp.nullable(),
  failures: z.int().describe('Failed attempts since the last success.'),
  active_role: z.string().nullable().describe('For `postgres`: the role that clients are given.'),
  last_rotation: Rotation.nullable(),
});
export type Rotator = z.output<typeof Rotator>;

export const ListedRotator = Rotator.extend({ name: z.string(), workforce_id: id.nullable() });
export type ListedRotator = z.output<typeof ListedRotator>;

const secret = { name, workforce_id: id.optional().describe("For a workforce's secret.") };
const path = '/secrets/{name}/rotator';

export const rotators = group('secrets', 'rotators', {
  put: operation({
    method: 'PUT',
    path,
    summary: 'Give a secret a rotator, or replace its settings',
    description: 'Also needs `secret:reveal`, except to generate 128 bits or more for a secret that tools cannot use.',
    access: 'secret:update',
    narrowable: true,
    checks: ['workforce:update'],
    input: {
      ...secret,
      config: RotatorConfig,
      admin_password: text(1024, 1).optional().describe('For `postgres`, each time. It is never returned.'),
      interval_seconds: interval,
      grace_seconds: grace.optional().describe('How long a replaced credential still works. At first, 900 or less.'),
    },
    output: Rotator.extend({
      signing_secret: z.string().nullable().describe('For a `webhook` with a new URL. It is never shown again.'),
    }),
    audit: { fields: ['interval_seconds', 'grace_seconds'] },
    example: { config: { kind: 'generated', length: 40 }, interval_seconds: 30 * DAY_SECONDS },
  }),
  list: list({
    method: 'GET',
    path: '/rotators',
    summary: "List the account's rotators, by their secrets' names",
    description:
      "Those of workforces' secrets are among them if you may read every workforce. An `id` is the secret's.",
    access: 'secret:read',
    narrowable: true,
    checks: ['workforce:read'],
    input: {
      workforce_id: id.optional().describe("Only those of this workforce's own secrets."),
      secret_id: id.optional(),
      q: line(128).optional().describe("Looked for in the secrets' names and descriptions, in any case."),
      kind: z.enum(['generated', 'postgres', 'webhook']).optional(),
      state: z
        .enum(['healthy', 'failing', 'paused'])
        .optional()
        .describe('One that is paused is neither of the others.'),
    },
    output: ListedRotator,
  }),
  get: operation({
    method: 'GET',
    path,
    summary: "Read a secret's rotator, with its next and its latest rotation",
    access: 'secret:read',
    narrowable: true,
    input: secret,
    output: Rotator,
  }),
  update: operation({
    method: 'PATCH',
    path,
    summary: 'Pause or resume a rotator, or change its times',
    access: 'secret:update',
    narrowable: true,
    checks: ['workforce:update'],
    unmetered: true,
    input: {
      ...secret,
      paused: z.boolean().optional(),
      interval_seconds: interval.optional(),
      grace_seconds: grace.optional(),
    },
    output: Rotator,
    audit: { fields: ['paused', 'interval_seconds', 'grace_seconds'] },
    example: { paused: true },
  }),
  remove: operation({
    method: 'DELETE',
    path,
    summary: 'Remove a rotator, with its credential and its history',
    description: 'The secret keeps its value.',
    access: 'secret:update',
    narrowable: true,
    checks: ['workforce:update'],
    input: secret,
    output: removed,
  }),
  replaceSigningSecret: operation({
    method: 'POST',
    path: `${path}/signing-secret`,
    summary: "Replace a webhook rotator's signing secret",
    description: 'Also needs `secret:reveal`.',
    access: 'secret:update',
    narrowable: true,
    checks: ['workforce:update'],
    input: {
      ...secret,
      overlap_seconds: grace.default(DAY_SECONDS).describe('For so long, calls carry the old signature too.'),
    },
    output: z.object({ signing_secret: z.string().describe('It is never shown again.') }),
    audit: { fields: ['overlap_seconds'] },
    example: { overlap_seconds: 3600 },
  }),
  rotate: operation({
    method: 'POST',
    path: '/secrets/{name}/rotate',
    summary: 'Rotate a secret now',
    description: 'A rotation that waits for a retry goes on at once. A 409 within the grace period, unless forced.',
    access: 'secret:update',
    narrowable: true,
    checks: ['workforce:update'],
    unmetered: true,
    status: 202,
    input: { ...secret, force: z.boolean().default(false).describe('End the last grace period now.') },
    output: Rotation,
    audit: { fields: ['force'] },
    example: {},
  }),
  rotations: list({
    method: 'GET',
    path: '/secrets/{name}/rotations',
    summary: "List a secret's rotations with their failures, newest first",
    access: 'secret:read',
    narrowable: true,
    input: secret,
    output: Rotation,
  }),
  rotation: operation({
    method: 'GET',
    path: '/secrets/{name}/rotations/{id}',
    summary: 'Read one rotation',
    access: 'secret:read',
    narrowable: true,
    input: { ...secret, id },
    output: Rotation,
  }),
});

export const rotatorsApi = { rotators };
