import { slackJsonOf } from '#lib/service';
import { z } from 'zod';
import type { Identity, Inbound, Received } from '../adapter.js';
import { jsonAnswer, jsonIn, platformId, unreadable } from '../wire.js';
import { typed } from './text.js';

const Challenge = z.object({ type: z.literal('url_verification'), challenge: z.string().max(1000) });

/** What a person wrote. Edits, deletions, joins and whatever a bot posts have another subtype, or a `bot_id`. */
const Said = z.object({
  type: z.literal('event_callback'),
  event: z.object({
    type: z.enum(['message', 'app_mention']),
    subtype: z.enum(['file_share', 'thread_broadcast']).optional(),
    bot_id: z.null().optional(),
    channel: platformId,
    channel_type: z.string().optional(),
    user: platformId,
    user_profile: z.object({ real_name: z.string() }).optional().catch(undefined),
    text: z.string().default(''),
    ts: platformId,
    thread_ts: platformId.optional(),
  }),
});

const Pressed = z.object({
  type: z.literal('block_actions'),
  user: z.object({ id: platformId, username: z.string().optional() }),
  channel: z.object({ id: platformId }),
  message: z.object({ thread_ts: platformId.optional() }),
  actions: z.tuple([z.object({ value: z.string(), action_ts: platformId })]),
});

const isDirect = (channel: string): boolean => channel.startsWith('D');

function placeOf(channel: string, thread_ts: string | undefined): Pick<Inbound, 'chat' | 'address'> {
  return thread_ts
    ? { chat: `${channel}:${thread_ts}`, address: { channel, thread_ts } }
    : { chat: channel, address: { channel } };
}

function messagesIn(payload: unknown, self: Identity): Inbound[] {
  // A bot is in one workspace, whereas events name a person's differently in shared channels and organisations.
  const [workspace, botUser = ''] = self.id.split('/');

  const press = Pressed.safeParse(payload).data;
  if (press) {
    const { user, channel, message, actions } = press;
    const [{ value: text, action_ts }] = actions;
    const sender = { workspace, sender_id: user.id, sender_name: user.username };
    const place = { ...placeOf(channel.id, message.thread_ts), isPrivate: isDirect(channel.id) };
    return [{ id: `${channel.id}:${user.id}:${action_ts}`, ...place, ...sender, text, isPress: true }];
  }

  const event = Said.safeParse(payload).data?.event;
  if (!event || event.user === botUser) return [];
  const { channel, ts, thread_ts, user, user_profile } = event;
  const isPrivate = event.channel_type ? event.channel_type === 'im' : isDirect(channel);
  if (!isPrivate && event.type !== 'app_mention') return [];
  return [
    {
      // Not the event's id: one message can come as two events.
      id: `${channel}:${ts}`,
      ...placeOf(channel, isPrivate ? thread_ts : (thread_ts ?? ts)),
      isPrivate,
      workspace,
      sender_id: user,
      sender_name: user_profile?.real_name,
      text: typed(event.text, botUser),
    },
  ];
}

/** For a request that is verified. What is of no use is acknowledged too, or Slack would stop sending. */
export function read(body: Buffer, self: Identity): Received {
  const payload = jsonIn(slackJsonOf(body));
  if (payload === undefined) throw unreadable('Slack');
  const challenge = Challenge.safeParse(payload).data?.challenge;
  if (challenge !== undefined) return { answer: jsonAnswer({ challenge }), messages: [] };
  return { answer: { status: 200 }, messages: messagesIn(payload, self) };
}
