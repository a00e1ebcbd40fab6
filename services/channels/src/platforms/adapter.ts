import type { HttpAnswer } from '#lib/contracts';
import type { HttpRequest } from '#lib/service';
import type { z } from 'zod';

/** Where an answer goes. Only its adapter reads it, and it is stored between a message and its answers. */
export type Address = Record<string, string>;

/** What a person said to a bot. A press of a button is its `command` as `text`. */
export interface Inbound {
  /** The same for a redelivery, and for no other message to this bot. */
  id: string;
  /** The chat, or its thread, in which a conversation goes on. */
  chat: string;
  address: Address;
  /** Nobody else reads this chat. In any other, only what is addressed to the bot is reported. */
  isPrivate: boolean;
  /** What `sender_id` is unique in, if not the whole platform. */
  workspace?: string;
  sender_id: string;
  sender_name?: string;
  /** Plain text, without the bot's mention. Empty for a picture, a file or the like. */
  text: string;
  /** It is a press of a button, which anyone who reads the chat can make. */
  isPress?: boolean;
}

export interface Outbound {
  /** It is shown as it stands: it mentions nobody, and has no link but those that it spells out. */
  text: string;
  /** Buttons, where the platform has them. A command has at most 64 bytes, and the text says how to type it. */
  choices?: { label: string; command: string }[];
  /** The same for each try, for a platform that can drop a repeat. */
  key: string;
  /** Counts from 1 among the messages to this address. */
  seq: number;
}

/** One bot, as its adapter sees it. */
export interface Bot<Credentials> {
  id: string;
  credentials: Credentials;
  /** The platform's API, without a slash at its end. */
  apiBase: string;
  /** What `identify` gave. */
  self: Identity;
  /** Changes whenever the credentials or the API's address do, so it can key a cache of access tokens. */
  epoch: string;
  /** Through the egress guard, with a deadline and no redirects. It throws a PlatformError that names no URL. */
  fetch: typeof fetch;
}

export interface Identity {
  /** Unique on the platform. */
  id: string;
  /** What people find the bot by. */
  name: string;
}

export interface Received {
  /** Sent once the messages are stored. */
  answer: z.input<typeof HttpAnswer>;
  messages: Inbound[];
}

/** The platform refused or could not be reached. The message is for whoever set up the bot, and holds no credential. */
export class PlatformError extends Error {
  constructor(
    message: string,
    /** Set if another try may succeed: how long to wait at least, which may be 0. */
    readonly retryAfterMs?: number,
  ) {
    super(message);
  }
}

/** All that differs between chat platforms. Its calls throw PlatformError. */
export interface Adapter<Credentials = Record<string, string | undefined>> {
  /** What the platform gives whoever makes a bot there. Kept in the vault. */
  credentials: z.ZodType<Credentials>;
  defaultApiBase: string;
  /** What the bot tells people to start a command with. Either is understood everywhere. */
  prefix: '/' | '!';
  /** The least time between two messages to one chat. */
  pauseMs: { private: number; group: number };
  /** For a platform on which a bot can only answer, and only so often for one message. */
  maxReplies?: { private: number; group: number };
  /** The lower-case headers that `receive` reads. */
  headers: readonly string[];
  /** Whether the text can be sent as one message, with buttons. If it can, so can any start of it. */
  fits(text: string): boolean;
  /** Tries the credentials. */
  identify(bot: Omit<Bot<Credentials>, 'self'>): Promise<Identity>;
  /** Reads a request to the bot's webhook. Throws UNAUTHENTICATED unless it is provably the platform's, and fresh. */
  receive(bot: Bot<Credentials>, request: HttpRequest): Promise<Received> | Received;
  /** For a platform that can be asked for messages, so that an instance needs no public address. */
  poll?(
    bot: Bot<Credentials>,
    cursor: string | null,
    signal: AbortSignal,
  ): Promise<{ messages: Inbound[]; cursor: string | null }>;
  /** For a platform that is told the webhook's address through its API. Without `url`, the bot is to be polled. */
  register?(bot: Bot<Credentials>, url?: string): Promise<void>;
  send(bot: Bot<Credentials>, address: Address, message: Outbound): Promise<void>;
}
