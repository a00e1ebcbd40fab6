import type { Recollection } from '#lib/chat';
import type { ChatBot } from '../bots/chat-bot.entity.js';
import type { Address, Inbound, Outbound } from '../platforms/adapter.js';

/** What one sender and one bot have going on in one chat. */
export interface Talk {
  id: string;
  bot_id: string;
  chat: string;
  workspace: string;
  sender_id: string;
  is_private: boolean;
  address: Address;
  /** The replies to this address so far. */
  seq: number;
  /** The link that all below belongs to. */
  link_id: string | null;
  user_id: string | null;
  /** Work that the person starts elsewhere asks here too. */
  notify: boolean;
  recollection: Recollection | null;
}

export type MessageTask = { kind: 'message' } & Pick<Inbound, 'text' | 'address' | 'sender_name' | 'isPress'>;
export type NewsTask = { kind: 'look'; execution_id: string; adopt?: boolean } | { kind: 'notice'; text: string };
export type ReplyTask = { kind: 'reply'; address: Address } & Omit<Outbound, 'key'>;
export type Task = MessageTask | NewsTask | ReplyTask;

export interface Job<Kind extends Task = Task> {
  id: number;
  bot_id: string;
  conversation_id: string;
  /** For whoever can drop a repeat: the API, or the platform. */
  key: string;
  /** With this one. It also fences off a worker whose lease has passed on. */
  tries: number;
  age_ms: number;
  task: Kind;
}

export interface Scene {
  bot: ChatBot;
  talk: Talk;
}

export const backoffMs = ({ tries }: Job): number => Math.min(250 * 2 ** tries, 60_000);
