import { unauthenticated } from '#lib/contracts';
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import { PLATFORM_HEADERS } from '../../api/platforms.js';
import { type Adapter, type Bot, PlatformError } from '../adapter.js';
import { jsonAnswer, parsed, unreadable } from '../wire.js';
import { inboundOf, Update } from './updates.js';

const [SECRET_HEADER] = PLATFORM_HEADERS.telegram;
const MAX_CHARACTERS = 4096;
const POLL_SECONDS = 25;
const MAX_ENTITIES = 50;
const allowed_updates = ['message', 'callback_query'];

const Credentials = z.strictObject({
  token: z
    .string()
    .trim()
    .regex(
      /^\d{1,20}:[\w-]{1,200}$/,
      'must be a token as BotFather gives it: digits, a colon, then letters and digits',
    ),
});
type Credentials = z.output<typeof Credentials>;
type Caller = Omit<Bot<Credentials>, 'self'>;

const Answer = z.object({
  ok: z.boolean(),
  result: z.unknown().optional(),
  description: z.string().optional(),
  parameters: z.object({ retry_after: z.number().optional() }).optional(),
});

/** The token is in the URL, which therefore goes in no error. */
async function call<Result>(
  bot: Caller,
  method: string,
  input: object,
  result: z.ZodType<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  const response = await bot.fetch(`${bot.apiBase}/bot${bot.credentials.token}/${method}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(input),
    signal,
  });
  const { status } = response;
  const answer = Answer.safeParse(await response.json().catch(() => undefined)).data;
  const read = answer?.ok ? result.safeParse(answer.result) : undefined;
  if (read?.success) return read.data;
  const why = (!answer?.ok && answer?.description) || "the answer is not the Bot API's";
  const wait = status === 429 || status >= 500 ? (answer?.parameters?.retry_after ?? 0) * 1000 : undefined;
  throw new PlatformError(`Telegram answered ${method} with ${status}: ${why}`, wait);
}

/** Telegram signs nothing. It sends back the secret that it was given with the webhook's address. */
const secretOf = ({ credentials, epoch }: Caller): string =>
  createHmac('sha256', credentials.token).update(epoch).digest('hex');

const hashOf = (text: string): Buffer => createHash('sha256').update(text).digest();

/** A tap on a command sends it without its arguments, and so for whichever request is the latest. Code is copied. */
const decisionsIn = (text: string) =>
  [...text.matchAll(/\/(approve|reject|answer)\b( r\d+( (happened|again|fail)\b)?)?/gi)]
    .slice(-MAX_ENTITIES)
    .map(({ 0: { length }, index: offset }) => ({ type: 'code', offset, length }));

export const telegram: Adapter<Credentials> = {
  credentials: Credentials,
  defaultApiBase: 'https://api.telegram.org',
  prefix: '/',
  pauseMs: { private: 1000, group: 3000 },
  headers: PLATFORM_HEADERS.telegram,
  fits: (text) => text.length <= MAX_CHARACTERS,

  async identify(bot) {
    const { id, username } = await call(bot, 'getMe', {}, z.object({ id: z.int(), username: z.string() }));
    return { id: String(id), name: `@${username}` };
  },

  async register(bot, url) {
    // With one connection, updates arrive in their order.
    const webhook = { url, secret_token: secretOf(bot), allowed_updates, max_connections: 1 };
    await call(bot, url ? 'setWebhook' : 'deleteWebhook', url ? webhook : {}, z.unknown());
  },

  receive(bot, { headers, body }) {
    if (!timingSafeEqual(hashOf(headers[SECRET_HEADER] ?? ''), hashOf(secretOf(bot))))
      throw unauthenticated("The request lacks the webhook's secret.");
    const update = parsed(Update, body.toString());
    if (!update) throw unreadable('Telegram');
    // A button spins until its press is answered, which the webhook's own answer can do.
    const press = update.callback_query && {
      method: 'answerCallbackQuery',
      callback_query_id: update.callback_query.id,
    };
    return {
      answer: jsonAnswer(press ?? {}),
      messages: inboundOf(update, bot.self),
    };
  },

  async poll(bot, cursor, signal) {
    const query = { offset: cursor === null ? undefined : Number(cursor), timeout: POLL_SECONDS, allowed_updates };
    const updates = await call(bot, 'getUpdates', query, z.array(Update).max(100), signal);
    const presses = updates.flatMap(({ callback_query }) => callback_query?.id ?? []);
    await Promise.allSettled(
      presses.map((callback_query_id) => call(bot, 'answerCallbackQuery', { callback_query_id }, z.unknown(), signal)),
    );
    // An offset is dropped once it has confirmed its updates: after a quiet week, ids start again from anywhere.
    const last = updates.at(-1);
    return {
      messages: updates.flatMap((update) => inboundOf(update, bot.self)),
      cursor: last ? String(last.update_id + 1) : null,
    };
  },

  async send(bot, { chat_id, topic }, { text, choices }) {
    const buttons = choices?.map(({ label, command }) => ({ text: label, callback_data: command }));
    const message = {
      chat_id,
      message_thread_id: topic && Number(topic),
      text,
      entities: decisionsIn(text),
      // A preview would have Telegram fetch an address that a model chose.
      link_preview_options: { is_disabled: true },
      reply_markup: buttons && { inline_keyboard: [buttons] },
    };
    await call(bot, 'sendMessage', message, z.unknown());
  },
};
