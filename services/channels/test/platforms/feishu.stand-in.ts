import { createCipheriv, createHash, randomBytes, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { StandIn, unixSeconds } from './stand-in.js';

const Send = z.strictObject({
  receive_id: z.string().optional(),
  msg_type: z.enum(['text', 'post', 'interactive']),
  content: z.string(),
  uuid: z.string().max(50).optional(),
});
const Post = z.partialRecord(
  z.enum(['zh_cn', 'en_us']),
  z.strictObject({ content: z.array(z.array(z.strictObject({ tag: z.literal('text'), text: z.string().min(1) }))) }),
);
const PlainText = z.strictObject({ tag: z.literal('plain_text'), content: z.string().min(1) });
const Callback = z.strictObject({ type: z.literal('callback'), value: z.record(z.string(), z.unknown()) });
const Card = z.strictObject({
  schema: z.literal('2.0'),
  config: z.strictObject({ enable_forward: z.boolean() }).optional(),
  body: z.strictObject({
    elements: z.array(
      z.discriminatedUnion('tag', [
        z.strictObject({ tag: z.literal('div'), text: PlainText }),
        z.strictObject({ tag: z.literal('button'), text: PlainText, behaviors: z.tuple([Callback]) }),
      ]),
    ),
  }),
});

/** What a reader sees, and the buttons' values. It throws for content that Feishu would refuse. */
function render(type, content) {
  if (type === 'text') return [z.object({ text: z.string() }).parse(content).text, []];
  if (type === 'post') {
    const [{ content: lines }] = Object.values(Post.parse(content));
    return [lines.map((parts) => parts.map(({ text }) => text).join('')).join('\n'), []];
  }
  const { elements } = Card.parse(content).body;
  const texts = elements.filter(({ tag }) => tag === 'div').map(({ text }) => text.content);
  return [texts.join('\n'), elements.flatMap(({ behaviors = [] }) => behaviors.map(({ value }) => value))];
}

const refusal = (code, msg) => [400, { code, msg }];
const sha256 = (text) => createHash('sha256').update(text);

export class FeishuStandIn extends StandIn {
  platform = 'feishu';
  credentials = {
    app_id: `cli_${randomBytes(8).toString('hex')}`,
    app_secret: randomUUID(),
    verification_token: randomUUID(),
    encrypt_key: randomUUID(),
  };
  botUser = `ou_${randomBytes(16).toString('hex')}`;
  person = 'ou_person';
  tokens = new Set();
  tokenSeconds = 7200;
  /** The chat of each message that can be replied to. */
  chats = new Map();
  recalled = new Set();
  uuids = new Set();

  answer({ method, url, headers, body, json }) {
    if (method === 'POST' && url === '/open-apis/auth/v3/tenant_access_token/internal') {
      if (json?.app_id !== this.credentials.app_id) return [200, { code: 10003, msg: 'invalid param' }];
      if (json.app_secret !== this.credentials.app_secret) return [200, { code: 10014, msg: 'app secret invalid' }];
      const token = `t-${randomUUID()}`;
      this.tokens.add(`Bearer ${token}`);
      return [200, { code: 0, msg: 'ok', tenant_access_token: token, expire: this.tokenSeconds }];
    }
    if (!headers.authorization) return refusal(99991661, 'Missing access token');
    if (!this.tokens.has(headers.authorization)) return refusal(99991663, 'Invalid access token');
    if (method === 'GET' && url === '/open-apis/bot/v3/info')
      return [200, { code: 0, msg: 'ok', bot: { activate_status: 2, app_name: 'helper', open_id: this.botUser } }];

    const replyTo = /^\/open-apis\/im\/v1\/messages\/(\w+)\/reply$/.exec(url)?.[1];
    if (method !== 'POST' || (!replyTo && url !== '/open-apis/im/v1/messages?receive_id_type=chat_id'))
      return [404, 'page not found'];
    const { data } = Send.safeParse(json);
    const chat = replyTo ? this.chats.get(replyTo) : data?.receive_id;
    if (!data || !['oc_direct', 'oc_group'].includes(chat)) return refusal(230001, 'Invalid request parameter');
    if (this.recalled.has(replyTo)) return refusal(230011, 'The message is recalled');
    if (Buffer.byteLength(body) > (data.msg_type === 'text' ? 150_000 : 30_000)) return refusal(230025, 'Too long');
    return this.take(data, chat, replyTo);
  }

  take({ msg_type, content, uuid = randomUUID() }, chat, replyTo) {
    let text, values;
    try {
      [text, values] = render(msg_type, JSON.parse(content));
    } catch {
      return refusal(msg_type === 'interactive' ? 230099 : 230001, 'Invalid content');
    }
    const message_id = this.nextMessageId(chat);
    const hasMarkup = msg_type === 'text' || /<at\b/.test(text);
    const commands = values.map(({ command }) => command);
    const seen = { text: text.replaceAll('\u200b', ''), commands, hasMarkup, values, chat, replyTo, message_id };
    if (!this.uuids.has(uuid)) this.sent.push(seen);
    this.uuids.add(uuid);
    return [200, { code: 0, msg: 'success', data: { message_id } }];
  }

  nextMessageId(chat) {
    const id = `om_${++this.count}`;
    this.chats.set(id, chat);
    return id;
  }

  sealed(content, key = this.credentials.encrypt_key) {
    const iv = randomBytes(16);
    const cipher = createCipheriv('aes-256-cbc', sha256(key).digest(), iv);
    const encrypt = Buffer.concat([iv, cipher.update(JSON.stringify(content)), cipher.final()]).toString('base64');
    return { headers: { 'content-type': 'application/json; charset=utf-8' }, body: JSON.stringify({ encrypt }) };
  }

  signed({ headers, body }, { at = Date.now(), secret = this.credentials.encrypt_key } = {}) {
    const [timestamp, nonce] = [unixSeconds(at), randomUUID()];
    const signature = sha256(timestamp + nonce + secret + body).digest('hex');
    const proof = {
      'x-lark-request-timestamp': timestamp,
      'x-lark-request-nonce': nonce,
      'x-lark-signature': signature,
    };
    return { headers: { ...headers, ...proof }, body };
  }

  handshake(token = this.credentials.verification_token) {
    const challenge = randomUUID();
    return { request: this.sealed({ challenge, token, type: 'url_verification' }), expected: { challenge } };
  }

  event(event_type, event, { at = Date.now(), secret = undefined, ...other } = {}) {
    const { app_id, verification_token: token } = this.credentials;
    const header = { event_id: randomUUID(), event_type, create_time: String(at), token, app_id, tenant_key: 'tenant' };
    return this.signed(this.sealed({ schema: '2.0', header: { ...header, ...other }, event }, secret), { at, secret });
  }

  received({ chat_id = 'oc_direct', sender_type = 'user', ...fields }, options = undefined) {
    const chat_type = chat_id === 'oc_direct' ? 'p2p' : 'group';
    const message = { message_id: this.nextMessageId(chat_id), chat_id, chat_type, message_type: 'text', ...fields };
    const sender = { sender_type, sender_id: { open_id: this.person, user_id: null } };
    return this.event('im.message.receive_v1', { sender, message }, options);
  }

  message(text, options = undefined) {
    return this.received({ content: JSON.stringify({ text }) }, options);
  }

  groupMessage(text, fields = {}) {
    const mentions = [{ key: '@_user_1', id: { open_id: this.botUser }, name: 'helper' }];
    const content = JSON.stringify({ text: `@_user_1 ${text}` });
    return this.received({ chat_id: 'oc_group', content, mentions, ...fields });
  }

  again(request) {
    return this.signed(request);
  }

  pressing(command, inChat = undefined) {
    const { values, commands, chat, message_id } = this.sent.findLast((each) => each.commands.includes(command));
    const event = {
      operator: { tenant_key: 'tenant', open_id: this.person },
      token: `c-${randomUUID()}`,
      action: { tag: 'button', value: values[commands.indexOf(command)] },
      host: 'im_message',
      context: { open_message_id: message_id, open_chat_id: inChat ?? chat },
    };
    return this.event('card.action.trigger', event, { create_time: `${Date.now()}000` });
  }

  press(command) {
    return this.deliver(this.pressing(command));
  }
}
