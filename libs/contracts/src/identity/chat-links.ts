import { z } from 'zod';
import { id, line, permissions, removed, timestamp } from '../fields.js';
import { group, list, operation } from '../operation.js';

export const CHAT_CODE_MINUTES = 5;
export const CHAT_TOKEN_MINUTES = 5;
export const CHAT_CODE_LENGTH = 10;
/** Crockford's base 32, which leaves out the letters that are mistaken for digits. */
export const CHAT_CODE_ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

/** As people type it on a phone: in any case or width, with spaces or dashes, and with O, I or L for a digit. */
export const chatCode = z
  .string()
  .max(100)
  .transform((typed) =>
    typed
      .normalize('NFKC')
      .toUpperCase()
      .replace(/[\s\p{Pd}\p{Cf}]/gu, '')
      .replaceAll('O', '0')
      .replace(/[IL]/g, '1'),
  )
  .refine(
    (plain) => new RegExp(`^[${CHAT_CODE_ALPHABET}]{${CHAT_CODE_LENGTH}}$`).test(plain),
    `must be the ${CHAT_CODE_LENGTH} letters and digits of a link code`,
  );

const sender = {
  platform: line(50).toLowerCase().describe('As the channel service names it.'),
  workspace: line(200).optional().describe('What the sender id is unique in, if not the whole platform.'),
  sender_id: line(200),
};
const example = { platform: 'example-chat', workspace: 'T024BE7LD', sender_id: 'U023BECGF' };

export const ChatLink = z.object({
  id,
  platform: z.string(),
  workspace: z.string().describe('Empty if the platform has none.'),
  sender_id: z.string(),
  sender_name: z.string().nullable(),
  bot_name: z.string().nullable().describe('The bot that it was linked through, as it was then called, if known.'),
  scopes: z.array(z.string()),
  created_at: timestamp,
  last_used_at: timestamp.nullable(),
});

const access = 'system.chat_link:execute';

export const chatLinks = group('identity', 'chatLinks', {
  createCode: operation({
    method: 'POST',
    path: '/auth/me/chat-links/code',
    summary: 'Make a code that links a chat identity to you',
    description: `It works once, within ${CHAT_CODE_MINUTES} minutes, and replaces your last. Without \`scopes\`, the link may do all that you may in your account.`,
    access: 'signed-in',
    status: 201,
    input: { scopes: permissions(1).optional() },
    output: z.object({ code: z.string(), expires_at: timestamp }),
  }),
  list: list({
    method: 'GET',
    path: '/auth/me/chat-links',
    summary: 'List your chat identities',
    access: 'signed-in',
    output: ChatLink,
  }),
  unlink: operation({
    method: 'DELETE',
    path: '/auth/me/chat-links/{id}',
    summary: 'Unlink a chat identity, and stop what it started',
    access: 'signed-in',
    input: { id },
    output: removed,
  }),
  redeem: operation({
    method: 'POST',
    path: '/admin/chat-links/redeem',
    summary: 'Link a sender to the user whose code they sent',
    description: 'For a channel service. Only the same caller can resolve the link.',
    access,
    status: 201,
    input: { code: chatCode, ...sender, sender_name: line(200).optional() },
    output: ChatLink.extend({ user_id: id, account_id: id, email: z.string() }),
    example: { code: '7GK2M-QX94D', ...example },
    audit: { fields: Object.keys(sender) },
  }),
  resolve: operation({
    method: 'POST',
    path: '/admin/chat-links/resolve',
    summary: 'Say who a sender is, and give a token that acts as them',
    description: `For the service that linked the sender. The token lasts ${CHAT_TOKEN_MINUTES} minutes. A sender who is not linked is a 404, and a suspended user a 409.`,
    access,
    input: sender,
    output: z.object({
      principal: z.object({
        user_id: id,
        account_id: id,
        email: z.string(),
        roles: z.array(z.string()),
        permissions: z.array(z.string()),
        credential_kind: z.string(),
        credential_id: id,
      }),
      token: z.string(),
      expires_at: timestamp,
    }),
    example,
    // It is called for every message. What is done with the token is recorded.
    audit: false,
  }),
  unlinkSender: operation({
    method: 'POST',
    path: '/admin/chat-links/unlink',
    summary: 'Unlink a sender who asks for it in the chat',
    access,
    input: sender,
    output: removed,
    example,
    audit: { fields: Object.keys(sender) },
  }),
});

export const chatLinksApi = { chatLinks };
