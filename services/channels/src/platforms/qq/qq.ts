import { z } from 'zod';
import { PLATFORM_HEADERS } from '../../api/platforms.js';
import { AccessTokens } from '../access-tokens.js';
import { type Adapter, type Bot, PlatformError } from '../adapter.js';
import { exchange, type Exchanged, inert, issued, told, waitAfter } from '../wire.js';
import { read } from './events.js';

/** QQ publishes no figure. */
const MAX_TEXT = 2000;
const MAX_REPLIES = { private: 4, group: 5 };
const REPLY_MINUTES = { private: 60, group: 5 };

const TOKEN_REFUSED = [11243, 11244];
/** A token or a friendship that could not be checked, too many messages, and faults of QQ's own. */
const PASSING = [11242, 40054006, 22009, 50055001, 50055002];
const LINK_REFUSED = [304003, 40054010];
const ALREADY_SENT = [40054005];
/** A try without links has a number of its own, in case the refusal used up the first. */
const SECOND_TRY_SEQ = 100;

const credentials = z.strictObject({ app_id: issued, app_secret: issued });
type Credentials = z.output<typeof credentials>;
type App = Omit<Bot<Credentials>, 'self'>;

const Failure = z.object({ code: z.int().optional(), err_code: z.int().optional(), message: z.string().default('') });
const Token = z.object({ access_token: issued, expires_in: z.coerce.number() });
const Self = z.object({ username: z.string() });
const Sent = z.object({ id: z.string() });

/** QQ numbers its errors in two ways, and an answer has either number or both. */
function codesOf({ body }: Exchanged): number[] {
  const { code, err_code } = Failure.safeParse(body).data ?? {};
  return [...new Set([code, err_code])].flatMap((each) => (each ? [each] : []));
}

const isAmong = (codes: number[], answer: Exchanged): boolean => codesOf(answer).some((code) => codes.includes(code));

function refusal(answer: Exchanged, secret: string): PlatformError {
  const failure = Failure.safeParse(answer.body).data;
  const codes = codesOf(answer).join(', ');
  const words = failure && codes ? `${failure.message} (${codes})` : `an unknown answer (HTTP ${answer.status})`;
  return new PlatformError(`QQ refused: ${told(words, [secret])}.`, waitAfter(answer, isAmong(PASSING, answer)));
}

/** QQ's older API and its sandbox have their tokens from another host. Any other address is asked for both. */
export const tokenHostOf = (apiBase: string): string =>
  /^https:\/\/(sandbox\.)?api\.sgroup\.qq\.com$/.test(apiBase) ? 'https://bots.qq.com' : apiBase;

const tokens = new AccessTokens(async (app: App) => {
  const { app_id: appId, app_secret: clientSecret } = app.credentials;
  const url = `${tokenHostOf(app.apiBase)}/app/getAppAccessToken`;
  const answer = await exchange(app, url, { json: { appId, clientSecret } });
  const token = Token.safeParse(answer.body).data;
  if (!token) throw refusal(answer, clientSecret);
  return { value: token.access_token, seconds: token.expires_in };
});

async function call(app: App, path: string, json?: object): Promise<Exchanged & { token: string }> {
  return tokens.use(
    app,
    async (token) => ({
      ...(await exchange(app, app.apiBase + path, { json, authorization: `QQBot ${token}` })),
      token,
    }),
    (answer) => answer.status === 401 || isAmong(TOKEN_REFUSED, answer),
  );
}

const shown = (text: string): string => inert(text, /<(?=qqbot-|[@#]|emoji:)|@(?=everyone)/gi);

/** Nothing is left out, since a person may approve a call by what they read. `notes.md` counts as a link too. */
const withoutLinks = (text: string): string =>
  text.replaceAll('://', ': //').replace(/(?<=[\p{L}\d])\.(?=[a-z]{2})/giu, '·');

export const qq: Adapter<Credentials> = {
  credentials,
  defaultApiBase: 'https://api.bot.qq.com',
  prefix: '/',
  pauseMs: { private: 200, group: 200 },
  maxReplies: MAX_REPLIES,
  headers: PLATFORM_HEADERS.qq,

  // These count twice: whether a character is put after one depends on what follows it.
  fits: (text) => text.replace(/[<@:]/g, '$&$&').length <= MAX_TEXT,

  async identify(app) {
    const answer = await call(app, '/users/@me');
    const self = Self.safeParse(answer.body).data;
    if (!self) throw refusal(answer, answer.token);
    return { id: app.credentials.app_id, name: self.username };
  },

  receive: (bot, request) => read(request, bot.credentials, new Date()),

  // Buttons need a template that QQ has approved, so a choice is typed.
  async send(bot, { kind, openid = '', msg_id, said_at = '' }, { text, seq }) {
    const place = kind === 'users' ? 'private' : 'group';
    if (seq > MAX_REPLIES[place])
      throw new PlatformError(`QQ takes only ${MAX_REPLIES[place]} replies to one message.`);
    if (Date.now() - Date.parse(said_at) > REPLY_MINUTES[place] * 60_000)
      throw new PlatformError(`QQ takes a reply only within ${REPLY_MINUTES[place]} minutes of the person's message.`);

    const path = `/v2/${kind}/${encodeURIComponent(openid)}/messages`;
    const reply = (words: string, msg_seq: number) =>
      call(bot, path, { msg_type: 0, content: shown(words), msg_id, msg_seq });
    let answer = await reply(text, seq);
    if (isAmong(LINK_REFUSED, answer)) answer = await reply(withoutLinks(text), seq + SECOND_TRY_SEQ);
    const isSent = answer.status < 300 && Sent.safeParse(answer.body).success;
    if (!isSent && !isAmong(ALREADY_SENT, answer)) throw refusal(answer, answer.token);
  },
};
