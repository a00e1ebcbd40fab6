import { createHash } from 'node:crypto';
import { z } from 'zod';
import { PLATFORM_HEADERS } from '../../api/platforms.js';
import { AccessTokens } from '../access-tokens.js';
import { type Adapter, type Address, type Bot, type Outbound, PlatformError } from '../adapter.js';
import { exchange, type Exchanged, inert, issued, jsonAnswer, told, waitAfter } from '../wire.js';
import { open } from './envelope.js';
import { type ButtonValue, messagesIn } from './events.js';

/** Of a request's 30 KB, in which the text is JSON within JSON. The rest is for the card and its buttons. */
const MAX_TEXT_BYTES = 20_000;

const TOKEN_REFUSED = [99991661, 99991663];
/** The app's rate, the chat's rate, and an earlier try that is still being sent. */
const PASSING = [99991400, 230020, 230049];
const RECALLED = 230011;

const credentials = z.strictObject({
  app_id: issued,
  app_secret: issued,
  verification_token: issued,
  // Without one, Feishu signs nothing.
  encrypt_key: issued,
});
type Credentials = z.output<typeof credentials>;
type App = Omit<Bot<Credentials>, 'self'>;

const Outcome = z.object({ code: z.int(), msg: z.string().default('') });
const Token = z.object({ code: z.literal(0), tenant_access_token: issued, expire: z.number() });
const Self = z.object({ code: z.literal(0), bot: z.object({ open_id: issued, app_name: z.string() }) });

const codeOf = ({ body }: Exchanged): number => Outcome.safeParse(body).data?.code ?? -1;

function refusal(answer: Exchanged, secret: string): PlatformError {
  const outcome = Outcome.safeParse(answer.body).data;
  const words = outcome?.code ? `${outcome.msg} (${outcome.code})` : `an unknown answer (HTTP ${answer.status})`;
  const wait = waitAfter(answer, PASSING.includes(codeOf(answer)), 'x-ogw-ratelimit-reset');
  return new PlatformError(`Feishu refused: ${told(words, [secret])}.`, wait);
}

const tokens = new AccessTokens(async (app: App) => {
  const { app_id, app_secret } = app.credentials;
  const url = `${app.apiBase}/open-apis/auth/v3/tenant_access_token/internal`;
  const answer = await exchange(app, url, { json: { app_id, app_secret } });
  const token = Token.safeParse(answer.body).data;
  if (!token) throw refusal(answer, app_secret);
  return { value: token.tenant_access_token, seconds: token.expire };
});

async function call(app: App, path: string, json?: object): Promise<Exchanged & { token: string }> {
  const url = `${app.apiBase}/open-apis/${path}`;
  return tokens.use(
    app,
    async (token) => ({ ...(await exchange(app, url, { json, authorization: `Bearer ${token}` })), token }),
    (answer) => TOKEN_REFUSED.includes(codeOf(answer)),
  );
}

const shown = (text: string): string => inert(text.toWellFormed(), /<(?=\/?at\b)/gi);

/** Never the type `text`, in which Feishu reads mentions, styles and links with labels. */
function contentOf({ chat_id = '', chat_type = '', thread_id = '' }: Address, { text, choices = [] }: Outbound) {
  if (choices.length === 0) {
    const post = { en_us: { content: [[{ tag: 'text', text: shown(text) }]] } };
    return { msg_type: 'post', content: JSON.stringify(post) };
  }
  const plain = (words: string) => ({ tag: 'plain_text', content: shown(words) });
  const buttons = choices.map(({ label, command }) => ({
    tag: 'button',
    text: plain(label),
    behaviors: [{ type: 'callback', value: { command, chat_id, chat_type, thread_id } satisfies ButtonValue }],
  }));
  const elements = [{ tag: 'div', text: plain(text) }, ...buttons];
  const card = { schema: '2.0', config: { enable_forward: false }, body: { elements } };
  return { msg_type: 'interactive', content: JSON.stringify(card) };
}

export const feishu: Adapter<Credentials> = {
  credentials,
  defaultApiBase: 'https://open.feishu.cn',
  prefix: '/',
  pauseMs: { private: 200, group: 200 },
  headers: PLATFORM_HEADERS.feishu,

  fits: (text) => Buffer.byteLength(JSON.stringify(JSON.stringify(shown(text)))) <= MAX_TEXT_BYTES,

  async identify(app) {
    const answer = await call(app, 'bot/v3/info');
    const bot = Self.safeParse(answer.body).data?.bot;
    if (!bot) throw refusal(answer, answer.token);
    return { id: bot.open_id, name: bot.app_name };
  },

  receive(bot, request) {
    const opened = open(request, bot.credentials, new Date());
    if ('challenge' in opened) return { answer: jsonAnswer(opened), messages: [] };
    return { answer: jsonAnswer({}), messages: messagesIn(opened, bot.self) };
  },

  async send(bot, address, message) {
    const { message_id = '', chat_id, chat_type, thread_id } = address;
    const uuid = createHash('sha256').update(message.key).digest('base64url');
    const content = { ...contentOf(address, message), uuid };
    const toChat = () => call(bot, 'im/v1/messages?receive_id_type=chat_id', { receive_id: chat_id, ...content });
    // A reply stays in its thread, and shows a group whom it answers.
    const isReply = chat_type !== 'p2p' || Boolean(thread_id);
    let answer = await (isReply
      ? call(bot, `im/v1/messages/${encodeURIComponent(message_id)}/reply`, content)
      : toChat());
    if (codeOf(answer) === RECALLED) answer = await toChat();
    if (codeOf(answer) !== 0) throw refusal(answer, answer.token);
  },
};
