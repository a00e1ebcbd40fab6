import { z } from 'zod';
import type { Identity, Inbound } from '../adapter.js';

const User = z.object({
  id: z.int(),
  is_bot: z.boolean().default(false),
  first_name: z.string().optional(),
  last_name: z.string().optional(),
  username: z.string().optional(),
});

const Place = z.object({
  chat: z.object({ id: z.int(), type: z.string() }),
  message_thread_id: z.int().optional(),
  is_topic_message: z.boolean().optional(),
});

const Message = Place.extend({
  from: User,
  text: z.string().default(''),
  sender_chat: z.unknown().optional(),
  forward_origin: z.unknown().optional(),
  reply_to_message: z.object({ from: User.optional() }).optional(),
});

/** An update of another kind, or one that cannot be read, has only its id, and is passed over. */
export const Update = z.object({
  update_id: z.int(),
  message: Message.optional().catch(undefined),
  callback_query: z
    .object({ id: z.string(), from: User, message: Place, data: z.string() })
    .optional()
    .catch(undefined),
});
export type Update = z.output<typeof Update>;

function originOf(id: number, place: z.output<typeof Place>, from: z.output<typeof User>): Omit<Inbound, 'text'> {
  const chat_id = String(place.chat.id);
  const topic = place.is_topic_message ? place.message_thread_id : undefined;
  return {
    id: String(id),
    chat: topic === undefined ? chat_id : `${chat_id}:${topic}`,
    address: topic === undefined ? { chat_id } : { chat_id, topic: String(topic) },
    isPrivate: place.chat.type === 'private',
    sender_id: String(from.id),
    sender_name: [from.first_name, from.last_name].filter(Boolean).join(' ') || from.username,
  };
}

export function inboundOf({ update_id, message, callback_query: press }: Update, self: Identity): Inbound[] {
  if (press) return [{ ...originOf(update_id, press.message, press.from), text: press.data, isPress: true }];
  // Those who write in a group's or a channel's name all have one and the same sender.
  if (!message || message.from.is_bot || message.sender_chat) return [];

  const origin = originOf(update_id, message, message.from);
  const isOurs = (mention: string): boolean => mention.toLowerCase() === self.name.toLowerCase();
  const [, command, bot] = /^(\/\w+)(@\w+)?/.exec(message.text) ?? [];
  if (bot && !isOurs(bot)) return [];
  const text = message.text.replace(/@\w+/g, (mention) => (isOurs(mention) ? '' : mention));
  const isReply = String(message.reply_to_message?.from?.id) === self.id;
  if (!origin.isPrivate && !command && text === message.text && !isReply) return [];
  // Somebody else's words are never the sender's command.
  return [{ ...origin, text: message.forward_origin && text ? `Forwarded: ${text.trim()}` : text.trim() }];
}
