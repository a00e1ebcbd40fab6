import { checkSlackSignature } from '#lib/service';
import { z } from 'zod';
import { PLATFORM_HEADERS } from '../../api/platforms.js';
import { type Adapter, type Bot, type Outbound, PlatformError } from '../adapter.js';
import { exchange, issued, told, waitAfter } from '../wire.js';
import { read } from './events.js';
import { escaped } from './text.js';

/** That of a section, in which the text goes when there are buttons. */
const MAX_TEXT = 3000;
const MAX_LABEL = 75;
/** Slack sends this form unsigned, and only wants a 200. */
const CERTIFICATE_CHECK = /^(token=\w*&)?ssl_check=1(&|$)/;
const PASSING = [
  'ratelimited',
  'rate_limited',
  'internal_error',
  'fatal_error',
  'service_unavailable',
  'request_timeout',
];

const credentials = z.strictObject({
  bot_token: issued.regex(/^xoxb-/, 'must be the Bot User OAuth Token, which starts with xoxb-'),
  signing_secret: issued,
});
type Credentials = z.output<typeof credentials>;

const Outcome = z.object({ ok: z.boolean(), error: z.string().optional() });
const Self = z.object({ team_id: issued, user_id: issued, user: z.string() });

async function call(bot: Omit<Bot<Credentials>, 'self'>, method: string, json: object): Promise<unknown> {
  const token = bot.credentials.bot_token;
  const answer = await exchange(bot, `${bot.apiBase}/${method}`, { json, authorization: `Bearer ${token}` });
  const { ok, error = `HTTP ${answer.status}` } = Outcome.safeParse(answer.body).data ?? {};
  if (ok) return answer.body;
  throw new PlatformError(`Slack refused: ${told(error, [token])}.`, waitAfter(answer, PASSING.includes(error)));
}

function blocksOf({ text, choices = [] }: Outbound): object[] | undefined {
  if (choices.length === 0) return undefined;
  const plain = (words: string) => ({ type: 'plain_text', text: words, emoji: false });
  const elements = choices.map(({ label, command }, index) => ({
    type: 'button',
    action_id: `choice_${index}`,
    text: plain(escaped(label).slice(0, MAX_LABEL).toWellFormed()),
    value: command,
  }));
  return [
    { type: 'section', text: plain(escaped(text)) },
    { type: 'actions', elements },
  ];
}

export const slack: Adapter<Credentials> = {
  credentials,
  defaultApiBase: 'https://slack.com/api',
  // Slack keeps a message that starts with a slash for itself.
  prefix: '!',
  pauseMs: { private: 1000, group: 1000 },
  headers: PLATFORM_HEADERS.slack,

  fits: (text) => escaped(text).length <= MAX_TEXT,

  async identify(bot) {
    const self = Self.safeParse(await call(bot, 'auth.test', {})).data;
    if (!self) throw new PlatformError('Slack did not say whose token this is.');
    return { id: `${self.team_id}/${self.user_id}`, name: self.user };
  },

  receive(bot, request) {
    if (CERTIFICATE_CHECK.test(request.body.toString())) return { answer: { status: 200 }, messages: [] };
    checkSlackSignature(request, bot.credentials.signing_secret, new Date());
    return read(request.body, bot.self);
  },

  async send(bot, { channel, thread_ts }, message) {
    await call(bot, 'chat.postMessage', {
      channel,
      thread_ts,
      text: escaped(message.text),
      blocks: blocksOf(message),
      mrkdwn: false,
      parse: 'none',
      link_names: false,
      unfurl_links: false,
      unfurl_media: false,
    });
  },
};
