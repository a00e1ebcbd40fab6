import { baseUrl, fields, group, HttpAnswer, list, operation } from '#lib/contracts';
import { z } from 'zod';
import { type Platform, PLATFORM_HEADERS } from './platforms.js';

const { id, name, removed, stored, text, timestamp } = fields;

export const MAX_BOTS = 100;

const platform = z.enum(Object.keys(PLATFORM_HEADERS) as [Platform]);

const credentials = z
  .record(text(40, 1), text(500))
  .refine((given) => Object.keys(given).length <= 10, 'must have at most 10 entries')
  .meta({ maxProperties: 10 })
  .describe('What the platform gave for the bot. They are kept in the vault, and never returned.');

const talksTo = z
  .strictObject({ kind: z.enum(['agent', 'workforce']), id })
  .nullable()
  .describe('Who gets plain text from a person who has not chosen. Each person needs their own right to run it.');

const polling = z.boolean().describe('Ask the platform for messages, so that no public address is needed.');
const groups = z.boolean().describe('Work in group chats too, where every member reads the answers.');
const api_base = baseUrl.nullable().describe("The platform's API, if it is not at its usual address.");

export const Bot = z.object({
  ...stored,
  created_by: id.nullable(),
  platform,
  name: z.string(),
  handle: z.string().describe('What the platform calls it.'),
  api_base: z.string().nullable(),
  enabled: z.boolean(),
  polling,
  groups,
  talks_to: talksTo,
  webhook_url: z.string().nullable().describe('Null while it polls, or if the instance has no public URL.'),
  state: z
    .enum(['disabled', 'failing', 'waiting', 'working'])
    .describe('`waiting` until its first message, and `failing` while its last call to the platform failed.'),
  last_message_at: timestamp.nullable(),
  last_error: z.string().nullable(),
  last_error_at: timestamp.nullable(),
});
export type Bot = z.output<typeof Bot>;

const one = { path: '/channels/bots/{id}', narrowable: true, output: Bot } as const;
const example = { credentials: { token: '123456:example-token' }, api_base: 'https://telegram.example.com' };

export const bots = group('channels', 'bots', {
  create: operation({
    method: 'POST',
    path: '/channels/bots',
    summary: 'Register a chat bot',
    description: 'The credentials are tried at once. Whoever holds them can speak as anyone who links to the bot.',
    access: 'chat_bot:create',
    narrowable: true,
    status: 201,
    input: {
      platform,
      name,
      credentials,
      api_base: api_base.default(null),
      polling: polling.optional().describe('By default, wherever the platform allows it.'),
      enabled: z.boolean().default(true),
      groups: groups.default(false),
      talks_to: talksTo.default(null),
    },
    output: Bot,
    example: { platform: 'telegram', name: 'Office bot', ...example },
    audit: { fields: ['platform', 'api_base'] },
  }),
  list: list({
    method: 'GET',
    path: '/channels/bots',
    summary: 'List chat bots',
    access: 'chat_bot:read',
    narrowable: true,
    output: Bot,
  }),
  get: operation({ ...one, method: 'GET', summary: 'Read a chat bot', access: 'chat_bot:read', input: { id } }),
  update: operation({
    ...one,
    method: 'PATCH',
    summary: 'Change a chat bot, or switch it on or off',
    access: 'chat_bot:update',
    input: {
      id,
      name: name.optional(),
      enabled: z.boolean().optional(),
      polling: polling.optional(),
      groups: groups.optional(),
      talks_to: talksTo.optional(),
    },
    example: { groups: true },
    audit: { fields: ['enabled', 'polling', 'groups'] },
  }),
  replaceCredentials: operation({
    ...one,
    method: 'PUT',
    path: '/channels/bots/{id}/credentials',
    summary: "Replace a chat bot's credentials, and end every link to it",
    description: 'People trusted whoever held the old credentials, so each must link again.',
    access: 'chat_bot:update',
    input: { id, credentials, api_base: api_base.optional() },
    example,
    audit: { fields: ['api_base'] },
  }),
  test: operation({
    ...one,
    method: 'POST',
    path: '/channels/bots/{id}/test',
    summary: "Try a chat bot's credentials, and tell its platform again where to send messages",
    access: 'chat_bot:update',
    input: { id },
    output: z.object({ ok: z.boolean(), error: z.string().nullable() }),
  }),
  remove: operation({
    ...one,
    method: 'DELETE',
    summary: 'Remove a chat bot, its credentials and every link to it',
    access: 'chat_bot:delete',
    input: { id },
    output: removed,
  }),
  receive: operation({
    method: 'POST',
    path: '/channels/hooks/{id}',
    summary: "Take a platform's messages for a chat bot",
    description: "For the platform, which proves itself in its own way with the bot's credentials.",
    access: 'public',
    protocol: { headers: Object.values(PLATFORM_HEADERS).flat() },
    input: { id },
    output: HttpAnswer,
  }),
});
