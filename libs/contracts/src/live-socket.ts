import { z } from 'zod';
import type { Failure } from './envelope.js';
import { API_PREFIX } from './operation.js';

// What is said on the WebSocket that carries many live logs. docs/live-events.md describes it.

export const LIVE_SOCKET_PATH = `${API_PREFIX}/live`;
/** Subscribed to like a log, though it has no past. Its events are `Changed`. */
export const CHANGES_PATH = `${LIVE_SOCKET_PATH}/changes`;
/** In place of a group, when anything may have changed. */
export const ANYTHING = '*';
export const MAX_SUBSCRIPTIONS = 100;

export const subscriptionId = z.string().regex(/^[\w.:-]{1,100}$/, 'must be 1 to 100 letters, digits, _, ., : or -');

export const SocketRequest = z.discriminatedUnion(
  'type',
  [
    z.strictObject({
      type: z.literal('authenticate'),
      token: z.string().min(1).optional(),
      acting: z.string().max(100).optional(),
    }),
    z.strictObject({
      type: z.literal('subscribe'),
      id: subscriptionId,
      path: z.string().regex(/^\/[^?#]{0,999}$/, 'must be a path of at most 1,000 characters, with no query'),
      after: z.union([z.string().max(100), z.int()], 'must be a cursor').optional(),
    }),
    z.strictObject({ type: z.literal('unsubscribe'), id: subscriptionId }),
  ],
  'must be authenticate, subscribe or unsubscribe',
);
export type SocketRequest = z.output<typeof SocketRequest>;

/** These groups of operations may now answer differently. */
export interface Changed {
  type: 'changed';
  groups: string[];
}

export type SocketMessage =
  | { type: 'authenticated'; user_id: string; expires_at: string | null; heartbeat_ms: number }
  | { type: 'expiring'; expires_at: string }
  | { type: 'heartbeat' }
  | { type: 'subscribed' | 'unsubscribed' | 'end'; id: string }
  /** Only a stored event has a cursor. */
  | { type: 'event'; id: string; cursor?: string; event: object }
  /** With an id, that subscription is over. */
  | ({ type: 'error'; id?: string } & Failure);
