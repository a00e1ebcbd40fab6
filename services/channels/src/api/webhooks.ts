import { fields, group, list, operation } from '#lib/contracts';
import { z } from 'zod';

const { id, line, removed, stored, timestamp } = fields;

export const MAX_ENDPOINTS = 20;
export const MAX_OVERLAP_HOURS = 168;
export const TEST_TYPE = 'webhook.test';

export const DELIVERY_STATUSES = ['pending', 'succeeded', 'failed', 'withheld'] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

export const OFF_CAUSES = ['gone', 'failing', 'owner'] as const;
export type OffCause = (typeof OFF_CAUSES)[number];

const url = line(2000)
  .refine((text) => /^https?:\/\//i.test(text) && URL.canParse(text), 'must be an address that starts with https://')
  .describe('`https`, or `http` for a private host that the operator allows.');

const description = line(200).or(z.literal(''));

const eventTypes = z
  .array(
    z
      .string()
      .max(81)
      .regex(/^(\*|[a-z][a-z_]*\.(\*|[a-z][a-z_]*))$/, 'must be a type such as execution.failed, execution.* or *'),
  )
  .min(1, 'must name at least one type')
  .max(100)
  .describe('Types, or patterns: `execution.*` and `*` also take types that are added later.');

const instant = z.iso
  .datetime({ offset: true, error: 'must be a time in ISO 8601 with its zone' })
  .max(40)
  .refine((text) => text >= '1970' && text < '9999', 'must be from 1970 to 9998');

export const WebhookEndpoint = z.object({
  ...stored,
  created_by: id.nullable().describe('Its owner.'),
  url: z.string(),
  description: z.string(),
  event_types: z.array(z.string()),
  enabled: z.boolean(),
  owner: z.object({ user_id: id, email: z.string() }).describe('It is told only what they may read.'),
  off_cause: z.enum(OFF_CAUSES).nullable().describe('Set if Retinue switched it off.'),
  off_reason: z.string().nullable(),
  failing_since: timestamp.nullable().describe('Every attempt has failed since then.'),
  last_success_at: timestamp.nullable(),
  pending: z.int().describe('Deliveries that wait for an attempt.'),
  old_secret_expires_at: timestamp.nullable().describe('Until then, deliveries have two signatures.'),
});
export type WebhookEndpoint = z.output<typeof WebhookEndpoint>;

const WithSecret = WebhookEndpoint.extend({ secret: z.string().describe('It is never shown again.') });

export const WebhookEventType = z.object({
  type: z.string(),
  description: z.string(),
  permission: z.string().describe("What an endpoint's owner must hold to be told of it."),
  extension: z.string().nullable().describe('Who sends it, if not the core.'),
  readable: z.boolean().describe('Whether the caller holds that permission, at least for some resources.'),
});
export type WebhookEventType = z.output<typeof WebhookEventType>;

export const WebhookDelivery = z.object({
  id: id.describe('Sent as `webhook-id`.'),
  endpoint_id: id,
  type: z.string(),
  status: z.enum(DELIVERY_STATUSES).describe("`withheld`: the endpoint's owner could no longer read the event."),
  created_at: timestamp,
  attempt_count: z.int(),
  next_attempt_at: timestamp.nullable(),
  response_status: z.int().nullable().describe('Of the last attempt.'),
  error: z.string().nullable().describe('Why it has not arrived.'),
});
export type WebhookDelivery = z.output<typeof WebhookDelivery>;

export const WebhookAttempt = z.object({
  number: z.int(),
  started_at: timestamp,
  duration_ms: z.int(),
  response_status: z.int().nullable(),
  response_body: z.string().nullable().describe('Its start, as text. Null where `payload` is.'),
  error: z.string().nullable().describe('Null for a success.'),
});
export type WebhookAttempt = z.output<typeof WebhookAttempt>;

const DeliveryInFull = WebhookDelivery.extend({
  payload: z.string().nullable().describe('The body, as it is signed. Null unless the caller may read the event.'),
  attempts: z.array(WebhookAttempt).describe('The latest 50, newest first.'),
});

const one = { path: '/webhook-endpoints/{id}', narrowable: true } as const;
const TAKES_OVER = 'The caller becomes its owner, so it is then told what the caller may read.';

export const webhookEndpoints = group('channels', 'webhookEndpoints', {
  create: operation({
    method: 'POST',
    path: '/webhook-endpoints',
    summary: "Have the account's events posted to an address",
    description: 'It is told of events from now on, as far as the caller may read them with this credential.',
    access: 'webhook:create',
    narrowable: true,
    status: 201,
    input: { url, description: description.default(''), event_types: eventTypes, enabled: z.boolean().default(true) },
    output: WithSecret,
    audit: { fields: ['event_types'] },
    example: {
      url: 'https://example.com/hooks/retinue',
      description: 'Pages whoever is on call',
      event_types: ['execution.failed', 'secret.*'],
    },
  }),
  list: list({
    method: 'GET',
    path: '/webhook-endpoints',
    summary: 'List webhook endpoints',
    access: 'webhook:read',
    narrowable: true,
    output: WebhookEndpoint,
  }),
  get: operation({
    ...one,
    method: 'GET',
    summary: 'Read a webhook endpoint',
    access: 'webhook:read',
    input: { id },
    output: WebhookEndpoint,
  }),
  update: operation({
    ...one,
    method: 'PATCH',
    summary: 'Change a webhook endpoint, or switch it on or off',
    description: `Any change but to its description and switching it off takes it over. ${TAKES_OVER}`,
    access: 'webhook:update',
    input: {
      id,
      url: url.optional(),
      description: description.optional(),
      event_types: eventTypes.optional(),
      enabled: z.boolean().optional(),
    },
    output: WebhookEndpoint,
    audit: { fields: ['event_types'] },
    example: { enabled: false },
  }),
  rotate: operation({
    ...one,
    method: 'POST',
    path: '/webhook-endpoints/{id}/rotate-secret',
    summary: "Replace a webhook endpoint's signing secret",
    description: `Deliveries are signed with the old one too, until the overlap ends. ${TAKES_OVER}`,
    access: 'webhook:update',
    input: { id, overlap_hours: z.int().min(0).max(MAX_OVERLAP_HOURS).default(24) },
    output: WithSecret,
    audit: { fields: ['overlap_hours'] },
    example: { overlap_hours: 24 },
  }),
  remove: operation({
    ...one,
    method: 'DELETE',
    summary: 'Remove a webhook endpoint, with its secret and its deliveries',
    access: 'webhook:delete',
    input: { id },
    output: removed,
  }),
  eventTypes: list({
    method: 'GET',
    path: '/webhook-event-types',
    summary: 'List the types of event that an endpoint can be told of',
    access: 'webhook:read',
    narrowable: true,
    output: WebhookEventType,
  }),
});

const sending = { method: 'POST', access: 'webhook:execute', narrowable: true, status: 202 } as const;

export const webhookDeliveries = group('channels', 'webhookDeliveries', {
  list: list({
    method: 'GET',
    path: '/webhook-endpoints/{id}/deliveries',
    summary: "List an endpoint's deliveries, newest first",
    description: 'Types of event that the caller may not read are left out.',
    access: 'webhook:read',
    narrowable: true,
    input: { id, status: z.enum(DELIVERY_STATUSES).optional(), type: line(81).optional() },
    output: WebhookDelivery,
  }),
  get: operation({
    method: 'GET',
    path: '/webhook-endpoints/{id}/deliveries/{delivery_id}',
    summary: 'Read a delivery, with its payload and its attempts',
    access: 'webhook:read',
    narrowable: true,
    input: { id, delivery_id: id },
    output: DeliveryInFull,
  }),
  test: operation({
    ...sending,
    path: '/webhook-endpoints/{id}/test',
    summary: 'Send a test event',
    description: `It has the type \`${TEST_TYPE}\`, is tried once, and is sent even if the endpoint is off.`,
    input: { id },
    output: WebhookDelivery,
  }),
  replay: operation({
    ...sending,
    path: '/webhook-endpoints/{id}/deliveries/{delivery_id}/replay',
    summary: 'Send a delivery again, now',
    description: 'It keeps its `webhook-id` and its body, and its retries start afresh.',
    input: { id, delivery_id: id },
    output: WebhookDelivery,
  }),
  replayFailed: operation({
    ...sending,
    path: '/webhook-endpoints/{id}/replay-failed',
    summary: 'Send again all that have failed since a time',
    description: 'The oldest go first, as far as the backlog has room. Test events are left out.',
    input: { id, since: instant.describe('Deliveries that were made at or after this time.') },
    output: z.object({ replayed: z.int(), left: z.int().describe('Those for which the backlog had no room.') }),
    audit: { fields: ['since'] },
    example: { since: '2026-01-01T00:00:00Z' },
  }),
});
