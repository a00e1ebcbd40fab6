import type { SignedRequest } from '#lib/service';
import { z } from 'zod';
import type { Inbound, Received } from '../adapter.js';
import { jsonAnswer, jsonIn, parsed, platformId, unreadable } from '../wire.js';
import { checkSigned, proofOf } from './signature.js';

const OP = { dispatch: 0, heartbeat: 1, heartbeatAck: 11, callbackAck: 12, validation: 13 };

const Payload = z.object({ op: z.int(), t: z.string().nullish(), d: z.unknown().optional() });
const Validation = z.object({
  op: z.literal(OP.validation),
  d: z.object({ plain_token: z.string(), event_ts: z.string() }),
});

const Said = z.object({
  id: platformId,
  content: z.string().default(''),
  timestamp: z.iso.datetime({ offset: true }),
  group_openid: platformId.optional(),
  author: z.object({
    user_openid: platformId.optional(),
    member_openid: platformId.optional(),
    bot: z.literal(false).optional(),
  }),
});

const Face = z.object({ text: z.string() });

/** One of QQ's own emoji is a tag, with its name as JSON in base64. A sticker has no name, and counts as a picture. */
function faceNamed(tag: string): string {
  const encoded = /ext="([^"]*)"/.exec(tag)?.[1] ?? '';
  const name = parsed(Face, Buffer.from(encoded, 'base64').toString())?.text.replace(/^\[|\]$/g, '');
  return name ? `[${name}]` : '';
}

function messagesIn({ op, t: type, d }: z.output<typeof Payload>, appId: string): Inbound[] {
  const said = Said.safeParse(d).data;
  const isPrivate = type === 'C2C_MESSAGE_CREATE';
  if (op !== OP.dispatch || !said || (!isPrivate && type !== 'GROUP_AT_MESSAGE_CREATE')) return [];
  const sender_id = isPrivate ? said.author.user_openid : said.author.member_openid;
  const openid = isPrivate ? sender_id : said.group_openid;
  if (!sender_id || !openid) return [];
  const kind = isPrivate ? 'users' : 'groups';
  return [
    {
      id: said.id,
      chat: `${kind}:${openid}`,
      address: { kind, openid, msg_id: said.id, said_at: said.timestamp },
      isPrivate,
      // A person has another open id for each bot.
      workspace: appId,
      sender_id,
      text: said.content.replace(/<faceType=[^<>]*>/g, faceNamed).trim(),
    },
  ];
}

export function read(request: SignedRequest, app: { app_id: string; app_secret: string }, now: Date): Received {
  const body = jsonIn(request.body.toString());
  const validation = Validation.safeParse(body).data?.d;
  if (validation) {
    const { plain_token, event_ts } = validation;
    const signature = proofOf(plain_token, event_ts, app.app_secret, now);
    return { answer: jsonAnswer({ plain_token, signature }), messages: [] };
  }

  checkSigned(request, app.app_secret, now);
  const payload = Payload.safeParse(body).data;
  if (!payload) throw unreadable('QQ');
  const ack = payload.op === OP.heartbeat ? { op: OP.heartbeatAck, d: payload.d } : { op: OP.callbackAck, d: 0 };
  return { answer: jsonAnswer(ack), messages: messagesIn(payload, app.app_id) };
}
