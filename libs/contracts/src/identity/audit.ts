import { z } from 'zod';
import { download, id, line, queryInteger } from '../fields.js';
import { CURSOR_FIELDS, group, log, operation } from '../operation.js';

export const AUDIT_OUTCOMES = ['success', 'failure', 'denied', 'unknown'] as const;
export const AUDIT_EXPORT_FORMAT = 'retinue.audit.v1';
export const MAX_AUDIT_EXPORT = 10_000;
export const MAX_AUDIT_VERIFY = 50_000;

// Loose on purpose: a record that was tampered with must still be shown, and be named by verification.
const known = z.string().nullable();

export const AuditRecord = z.object({
  seq: z.int().describe("Its place in the account's log, from 1 and without gaps."),
  id: z.string().describe('The same in both logs, for an act on another account.'),
  account_id: z.string(),
  occurred_at: z.string().describe("By the service's clock."),
  recorded_at: z.string().describe('When it joined the log.'),
  service: z.string(),
  action: z.string(),
  outcome: z.string().describe(AUDIT_OUTCOMES.join(', ')),
  count: z.int().describe('1, unless it stands for the repeats of a denial or a failure.'),
  actor_id: known,
  actor_email: known,
  // Absent and not null for a person's own act, so that a record's hash covers exactly the fields that it shows.
  acted_by_id: z.string().optional().describe("Who acted in the actor's name, by impersonation or delegation."),
  acted_by_email: z.string().optional(),
  acted_by_account_id: z.string().optional(),
  credential_kind: known,
  credential_id: known,
  ip: known,
  request_id: known,
  target_id: known,
  details: z.unknown(),
  prev_hash: z.string(),
  hash: z.string(),
});
export type AuditRecord = z.output<typeof AuditRecord>;

/** A place in a chain. The hash vouches for every record up to it. */
export const AuditLink = z.object({ seq: z.int(), hash: z.string() });
export type AuditLink = z.output<typeof AuditLink>;

export const AuditFault = z.object({
  kind: z.enum(['altered', 'removed', 'inserted', 'expired']),
  seq: z.int(),
  message: z.string(),
});
export type AuditFault = z.output<typeof AuditFault>;

/** An exported JSON file. Its records are those after `start`, up to `end`. */
export const AuditExport = z.object({
  format: z.literal(AUDIT_EXPORT_FORMAT),
  account_id: z.string(),
  filters: z.record(z.string(), z.string()),
  after: known,
  next: known,
  start: AuditLink,
  end: AuditLink,
  records: z.array(AuditRecord.strict()),
});
export type AuditExport = z.output<typeof AuditExport>;

export const savedHead = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^\d{1,15}:[0-9a-f]{64}$/, 'must be SEQ:HASH, as a verification gave it')
  .transform((text): AuditLink => ({ seq: parseInt(text, 10), hash: text.slice(-64) }));

const instant = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], 'must be a date, or a time in ISO 8601 with its zone')
  .refine((text) => text >= '1970' && text < '9999' && text.length <= 40, 'must be from 1970 to 9998')
  .transform((text) => new Date(text).toISOString());

const period = {
  from: instant.optional().describe('Occurred at or after this time. A date stands for its start in UTC.'),
  to: instant.optional().describe('Occurred before this time.'),
};

const filters = {
  action: line(200).optional().describe('An action, such as `roles.create`, or a group, such as `roles`.'),
  outcome: z.enum(AUDIT_OUTCOMES).optional(),
  service: line(100).optional(),
  actor_id: id.optional(),
  acted_by_id: id.optional().describe("What this person did in others' names."),
  credential_kind: line(100).optional(),
  credential_id: line(200).optional(),
  target_id: line(500).optional(),
  request_id: line(200).optional(),
  ip: line(100).optional(),
  ...period,
};
export type AuditFilters = z.output<z.ZodObject<typeof filters>>;

const after = CURSOR_FIELDS.after;
const exported = { ...filters, after, limit: queryInteger(1, MAX_AUDIT_EXPORT).default(MAX_AUDIT_EXPORT) };
const REST = 'If there is more, the name of the file ends in `-more`, and `after` with its last `seq` gives the rest.';

const tally = z.array(z.object({ value: z.string(), count: z.int() }));

// Not `read`, which roles hold on every resource at once: the log has colleagues' addresses and refusals.
const access = 'audit:admin';

export const audit = group('identity', 'audit', {
  list: log({
    method: 'GET',
    path: '/audit',
    summary: "List the account's audit records",
    access,
    input: { ...filters, order: z.enum(['oldest', 'newest']).default('oldest') },
    output: AuditRecord,
    example: { order: 'newest' },
  }),
  summary: operation({
    method: 'GET',
    path: '/audit/summary',
    summary: 'Sum up what was done and refused',
    description:
      'Over the 7 days before `to`, or before now, unless `from` is given. Each ranking has at most 10 rows.',
    access,
    input: period,
    output: z.object({
      from: z.string(),
      to: z.string(),
      outcomes: z.record(z.enum(AUDIT_OUTCOMES), z.int()),
      sign_ins: z.int(),
      failed_sign_ins: z.int(),
      secret_reveals: z.int(),
      grant_changes: z.int(),
      agent_denials: z.int(),
      operator_acts: z.int().describe('What operators and delegates from another account did to this one.'),
      refused_actions: tally,
      refused_actors: tally,
      refused_addresses: tally,
    }),
  }),
  verify: operation({
    method: 'GET',
    path: '/audit/verify',
    summary: 'Check that no record was altered, removed or inserted',
    description: `One call checks at most ${MAX_AUDIT_VERIFY} records. If \`next\` is set, call again with it as \`after\`.`,
    access,
    input: { head: savedHead.optional().describe('`SEQ:HASH` of an earlier verification.'), after },
    output: z.object({
      intact: z.boolean(),
      fault: AuditFault.nullable().describe('The first one.'),
      checked: z.int(),
      head: AuditLink.describe('The last record that was found sound.'),
      next: known,
    }),
  }),
  exportJson: operation({
    method: 'GET',
    path: '/audit/export/json',
    summary: 'Export audit records as JSON, which can be verified offline',
    description: REST,
    access,
    input: exported,
    download: 'application/json',
    output: download,
    audit: { fields: Object.keys(exported) },
  }),
  exportCsv: operation({
    method: 'GET',
    path: '/audit/export/csv',
    summary: 'Export audit records as CSV',
    description: REST,
    access,
    input: exported,
    download: 'text/csv; charset=utf-8',
    output: download,
    audit: { fields: Object.keys(exported) },
  }),
});

export const auditApi = { audit };
