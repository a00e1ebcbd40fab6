import { createHmac, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { StandIn, unixSeconds } from './stand-in.js';

const plainText = (max) =>
  z.strictObject({ type: z.literal('plain_text'), text: z.string().min(1).max(max), emoji: z.boolean().optional() });
const Button = z.strictObject({
  type: z.literal('button'),
  action_id: z.string().max(255),
  text: plainText(75),
  value: z.string().max(2000),
});
const Block = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('section'), text: plainText(3000) }),
  z.strictObject({
    type: z.literal('actions'),
    elements: z
      .array(Button)
      .min(1)
      .max(25)
      .refine((all) => new Set(all.map(({ action_id }) => action_id)).size === all.length),
  }),
]);
const PostMessage = z.strictObject({
  channel: z.string(),
  text: z.string().min(1).max(4000),
  blocks: z.array(Block).max(50).optional(),
  thread_ts: z
    .string()
    .regex(/^\d+\.\d{6}$/)
    .optional(),
  parse: z.enum(['full', 'none']).default('none'),
  link_names: z.boolean().default(false),
  mrkdwn: z.boolean().default(true),
  unfurl_links: z.boolean().default(false),
  unfurl_media: z.boolean().default(true),
});

const SYMBOLS = { amp: '&', lt: '<', gt: '>' };
const decode = (text) => text.replace(/&(amp|lt|gt);/g, (_, name) => SYMBOLS[name]);
const encode = (text) =>
  text.replace(/[&<>]/g, (symbol) => `&${Object.keys(SYMBOLS).find((name) => SYMBOLS[name] === symbol)};`);
const refusal = (error) => [200, { ok: false, error }];

export class SlackStandIn extends StandIn {
  platform = 'slack';
  credentials = { bot_token: `xoxb-${randomUUID()}`, signing_secret: randomUUID() };
  team = 'T0TEAM';
  botUser = `U${randomUUID().slice(0, 8).toUpperCase()}`;
  person = 'U0PERSON';

  get apiBase() {
    return `${this.server.url}/api`;
  }

  answer({ method, url, headers, json }) {
    if (!headers.authorization) return refusal('not_authed');
    if (headers.authorization !== `Bearer ${this.credentials.bot_token}`) return refusal('invalid_auth');
    if (url === '/api/auth.test')
      return [200, { ok: true, team_id: this.team, user_id: this.botUser, user: 'helper', bot_id: 'B0BOT' }];
    if (method !== 'POST' || url !== '/api/chat.postMessage') return refusal('unknown_method');

    const { data, error } = PostMessage.safeParse(json);
    if (error) return refusal(error.issues[0].path[0] === 'blocks' ? 'invalid_blocks' : 'invalid_arguments');
    const { channel, thread_ts, text, blocks } = data;
    if (!['D0DIRECT', 'C0CHANNEL'].includes(channel)) return refusal('channel_not_found');
    const linksNames = data.link_names || data.parse === 'full';
    this.sent.push({
      text: decode(blocks?.[0].text.text ?? text),
      commands: blocks?.flatMap(({ elements = [] }) => elements.map(({ value }) => value)) ?? [],
      hasMarkup: /<[^>]*>/.test(text) || data.mrkdwn || linksNames || data.unfurl_links || data.unfurl_media,
      channel,
      thread_ts,
    });
    return [200, { ok: true, channel, ts: this.nextTs() }];
  }

  nextTs() {
    return `${unixSeconds(Date.now())}.${String(++this.count).padStart(6, '0')}`;
  }

  signed(body, { at = Date.now(), secret = this.credentials.signing_secret, type = 'application/json' } = {}) {
    const timestamp = unixSeconds(at);
    const digest = createHmac('sha256', secret).update(['v0', timestamp, body].join(':')).digest('hex');
    const headers = {
      'content-type': type,
      'x-slack-request-timestamp': timestamp,
      'x-slack-signature': `v0=${digest}`,
    };
    return { headers, body };
  }

  handshake() {
    const challenge = randomUUID();
    const request = this.signed(JSON.stringify({ token: 'deprecated', type: 'url_verification', challenge }));
    return { request, expected: { challenge } };
  }

  event(event, options = undefined) {
    const envelope = { type: 'event_callback', team_id: this.team, api_app_id: 'A0APP', event_id: `Ev${++this.count}` };
    const said = { type: 'message', channel: 'D0DIRECT', channel_type: 'im', user: this.person, ts: this.nextTs() };
    return this.signed(JSON.stringify({ ...envelope, event: { ...said, ...event } }), options);
  }

  message(text, options = undefined) {
    return this.event({ text: encode(text) }, options);
  }

  groupMessage(text, event = {}) {
    const mention = { type: 'app_mention', channel: 'C0CHANNEL', channel_type: undefined };
    return this.event({ ...mention, text: `<@${this.botUser}> ${encode(text)}`, ...event });
  }

  /** A retry has the same body, and is signed anew. */
  again({ body }) {
    const { headers } = this.signed(body, { at: Date.now() + 1000 });
    return { headers: { ...headers, 'x-slack-retry-num': '1', 'x-slack-retry-reason': 'http_timeout' }, body };
  }

  pressing(command) {
    const { channel, thread_ts } = this.sent.findLast(({ commands }) => commands.includes(command));
    const payload = {
      type: 'block_actions',
      team: { id: this.team, domain: 'example' },
      user: { id: this.person, username: 'person', team_id: this.team },
      channel: { id: channel, name: 'somewhere' },
      message: { type: 'message', ts: this.nextTs(), thread_ts },
      actions: [{ type: 'button', action_id: 'any', block_id: 'any', value: command, action_ts: this.nextTs() }],
    };
    const form = new URLSearchParams({ payload: JSON.stringify(payload) });
    return this.signed(form.toString(), { type: 'application/x-www-form-urlencoded' });
  }

  press(command) {
    return this.deliver(this.pressing(command));
  }
}
