import { createPrivateKey, randomBytes, randomInt, randomUUID, sign } from 'node:crypto';
import { z } from 'zod';
import { StandIn, unixSeconds } from './stand-in.js';

const Reply = z.strictObject({
  // The limit is not published. This is the one that the adapter claims to keep.
  content: z.string().min(1).max(2000),
  msg_type: z.literal(0),
  msg_id: z.string().optional(),
  msg_seq: z.int().default(1),
});
const ALLOWED = { users: { replies: 4, minutes: 60 }, groups: { replies: 5, minutes: 5 } };

const refusal = (err_code, message, status = 400) => [status, { err_code, message, trace_id: randomUUID() }];

function signatureOf(secret, text) {
  const d = Buffer.from(secret.repeat(32).slice(0, 32)).toString('base64url');
  // The public half is derived from `d`, and only has to be there.
  const key = createPrivateKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', d, x: '' } });
  return sign(null, Buffer.from(text), key).toString('hex');
}

export class QqStandIn extends StandIn {
  platform = 'qq';
  credentials = { app_id: String(randomInt(1e8, 1e9)), app_secret: randomBytes(12).toString('hex') };
  person = 'E4F4AEA33253A279';
  tokens = new Set();
  tokenSeconds = 7200;
  /** Each person's message, with the numbers of the replies that it has had. */
  said = new Map();

  answer({ method, url, headers, json }) {
    if (method === 'POST' && url === '/app/getAppAccessToken') {
      const { app_id, app_secret } = this.credentials;
      if (json?.appId !== app_id || json.clientSecret !== app_secret)
        return [200, { code: 100016, message: 'invalid appid or secret' }];
      const token = randomUUID();
      this.tokens.add(`QQBot ${token}`);
      return [200, { access_token: token, expires_in: String(this.tokenSeconds) }];
    }
    if (!this.tokens.has(headers.authorization))
      return [401, { code: 11244, err_code: 40011027, message: 'token not exist or expire' }];
    if (method === 'GET' && url === '/users/@me') return [200, { id: '11586990140073229091', username: 'helper' }];

    const [, kind, openid] = /^\/v2\/(users|groups)\/(\w+)\/messages$/.exec(url) ?? [];
    if (method !== 'POST' || !kind) return refusal(404, 'not found', 404);
    const { data, error } = Reply.safeParse(json);
    if (error) return error.issues[0].code === 'too_big' ? refusal(40054007, 'too long') : refusal(40011000, 'invalid');
    const { content, msg_id, msg_seq } = data;
    if (!msg_id) return refusal(40034102, 'no permission to speak first');
    const said = this.said.get(msg_id);
    if (said?.to !== `${kind}/${openid}`) return refusal(40034024, 'invalid msg_id');
    if (said.replies.has(msg_seq)) return refusal(40054005, 'dropped as a repeat');
    if (Date.now() - said.at > ALLOWED[kind].minutes * 60_000) return refusal(40034005, 'msg_id has expired');
    if (said.replies.size >= ALLOWED[kind].replies) return refusal(40034128, 'too many replies');
    // Bare names are reported to be refused in groups.
    const link = kind === 'groups' ? /https?:\/\/|\w\.(com|md)\b/ : /https?:\/\//;
    if (link.test(content)) return refusal(40054010, 'no URL is allowed');
    said.replies.add(msg_seq);
    const hasMarkup = /<(qqbot-|@|#|emoji:)|@everyone/.test(content);
    this.sent.push({ text: content.replaceAll('\u200b', ''), commands: [], hasMarkup, to: said.to });
    return [200, { id: randomUUID(), timestamp: new Date().toISOString() }];
  }

  signed(body, { at = Date.now(), secret = this.credentials.app_secret } = {}) {
    const timestamp = unixSeconds(at);
    const proof = { 'x-signature-timestamp': timestamp, 'x-signature-ed25519': signatureOf(secret, timestamp + body) };
    return { headers: { 'content-type': 'application/json', 'x-bot-appid': this.credentials.app_id, ...proof }, body };
  }

  handshake(plain_token = randomBytes(15).toString('base64url'), event_ts = unixSeconds(Date.now())) {
    const body = JSON.stringify({ d: { plain_token, event_ts }, op: 13 });
    const signature = signatureOf(this.credentials.app_secret, event_ts + plain_token);
    return { request: { headers: { 'content-type': 'application/json' }, body }, expected: { plain_token, signature } };
  }

  dispatch(t, to, fields, { saidAt = Date.now(), ...options } = {}) {
    const id = `ROBOT1.0_${randomBytes(48).toString('base64url')}!!`;
    this.said.set(id, { to, at: saidAt, replies: new Set() });
    const timestamp = new Date(saidAt + 8 * 3_600_000).toISOString().replace(/\.\d+Z/, '+08:00');
    return this.signed(
      JSON.stringify({ op: 0, id: `${t}:${++this.count}`, t, d: { id, timestamp, ...fields } }),
      options,
    );
  }

  message(content, options = undefined) {
    const fields = { author: { user_openid: this.person }, content };
    return this.dispatch('C2C_MESSAGE_CREATE', `users/${this.person}`, fields, options);
  }

  groupMessage(text, options = undefined) {
    const fields = { author: { member_openid: this.person }, content: ` ${text}`, group_openid: 'C9F778FE' };
    return this.dispatch('GROUP_AT_MESSAGE_CREATE', 'groups/C9F778FE', fields, options);
  }

  again({ body }) {
    return this.signed(body, { at: Date.now() + 1000 });
  }

  async say(text) {
    expect(await super.say(text)).toEqual({ op: 12, d: 0 });
  }
}
