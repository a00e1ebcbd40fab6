import { z } from 'zod';
import type { Identity, Inbound } from '../adapter.js';
import { parsed, platformId } from '../wire.js';
import type { Event } from './envelope.js';

const Mention = z.object({ key: z.string(), name: z.string(), id: z.object({ open_id: z.string().nullish() }) });

const Said = z.object({
  sender: z.object({ sender_type: z.literal('user'), sender_id: z.object({ open_id: platformId }) }),
  message: z.object({
    message_id: platformId,
    chat_id: platformId,
    thread_id: z.string().nullish(),
    chat_type: z.string(),
    message_type: z.string(),
    content: z.string(),
    mentions: z.array(Mention).nullish(),
  }),
});
type Message = z.output<typeof Said>['message'];

/** A press says nothing of its chat but the id, so each button carries the rest. */
const ButtonValue = z.object({
  command: z.string(),
  chat_id: z.string(),
  chat_type: z.string(),
  thread_id: z.string(),
});
export type ButtonValue = z.output<typeof ButtonValue>;

const Pressed = z.object({
  operator: z.object({ open_id: platformId }),
  action: z.object({ value: ButtonValue }),
  context: z.object({ open_message_id: platformId, open_chat_id: platformId }),
});

const Text = z.object({ text: z.string() });
const Part = z.object({ tag: z.string(), text: z.string(), href: z.string(), user_id: z.string() }).partial();
const Post = z.object({ title: z.string().nullish(), content: z.array(z.array(Part)) });

function spelled({ tag, text = '', href, user_id = '' }: z.output<typeof Part>): string {
  if (tag === 'at') return user_id;
  return href && href !== text ? `${text} (${href})` : text;
}

/** A mention is a placeholder such as `@_user_1`. A list or a block of code makes a message a `post`. */
function textOf({ message_type, content, mentions }: Message, self: Identity): string {
  const post = message_type === 'post' ? parsed(Post, content) : undefined;
  const lines = post && [post.title ?? '', ...post.content.map((parts) => parts.map(spelled).join(''))];
  const text = message_type === 'text' ? parsed(Text, content)?.text : lines?.join('\n');
  const named = (key: string): string => {
    const mention = mentions?.find((each) => each.key === key);
    if (!mention) return key;
    return mention.id.open_id === self.id ? '' : `@${mention.name}`;
  };
  return (text ?? '').replace(/@_user_\d+/g, named).trim();
}

function placeOf(message_id: string, { chat_id, chat_type, thread_id }: Omit<ButtonValue, 'command'>) {
  return {
    chat: thread_id ? `${chat_id}:${thread_id}` : chat_id,
    address: { message_id, chat_id, chat_type, thread_id },
    isPrivate: chat_type === 'p2p',
  };
}

export function messagesIn({ header, event }: Event, self: Identity): Inbound[] {
  // A person has another open id in each app.
  const workspace = header.app_id;

  if (header.event_type === 'card.action.trigger') {
    const press = Pressed.safeParse(event).data;
    // A card that was carried into another chat does not speak for its own.
    if (!press || press.action.value.chat_id !== press.context.open_chat_id) return [];
    const { value } = press.action;
    const place = placeOf(press.context.open_message_id, value);
    return [
      {
        id: header.event_id,
        ...place,
        workspace,
        sender_id: press.operator.open_id,
        text: value.command,
        isPress: true,
      },
    ];
  }

  const said = header.event_type === 'im.message.receive_v1' ? Said.safeParse(event).data : undefined;
  if (!said) return [];
  const { sender, message } = said;
  const place = placeOf(message.message_id, { ...message, thread_id: message.thread_id ?? '' });
  if (!place.isPrivate && !message.mentions?.some(({ id }) => id.open_id === self.id)) return [];
  // Not the event's id: a message can be pushed again under a new one.
  return [
    { id: message.message_id, ...place, workspace, sender_id: sender.sender_id.open_id, text: textOf(message, self) },
  ];
}
