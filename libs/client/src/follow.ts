import { api, type ExecutionEvent, type TokenDelta } from '#lib/contracts';
import { EventSourceParserStream } from 'eventsource-parser/stream';
import { ApiError } from './api-error.js';
import { type ClientOptions, send } from './transport.js';

export type LiveEvent = ExecutionEvent | TokenDelta;

export interface FollowOptions {
  /** The `seq` of the last event already seen. */
  after?: number;
  signal?: AbortSignal;
  /** Told when the stream opens, and when it breaks and will be opened again. */
  onConnection?: (connected: boolean) => void;
}

/** What one connection gives. If it stops short of `end`, it broke. */
export type Attempt<Event = LiveEvent> = AsyncGenerator<'open' | Event | 'end', void, undefined>;

const RECONNECT_MS = 1000;
const MAX_FAILURES_IN_A_ROW = 60;

function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const timer = setTimeout(finish, signal?.aborted ? 0 : ms);
    signal?.addEventListener('abort', finish);
  });
}

/** Yields a log's events until it has ended. After a break, the next attempt starts where that was. */
export async function* resuming<Event extends object>(
  attempt: (after: number) => Attempt<Event>,
  { after = 0, signal, onConnection }: FollowOptions,
): AsyncGenerator<Event> {
  for (let failures = 0; ; failures++) {
    let secondsOverRate: number | undefined;
    try {
      signal?.throwIfAborted();
      for await (const item of attempt(after)) {
        if (item === 'end') return;
        if (item === 'open') {
          failures = 0;
          onConnection?.(true);
          continue;
        }
        if ('seq' in item) after = Number(item.seq);
        yield item;
      }
    } catch (error) {
      secondsOverRate = error instanceof ApiError ? error.limit?.retry_after_seconds : undefined;
      const isFinal = error instanceof ApiError && error.status < 500 && error.status !== 429 && !secondsOverRate;
      if (isFinal || signal?.aborted || failures >= MAX_FAILURES_IN_A_ROW) throw error;
    }
    onConnection?.(false);
    await pause(secondsOverRate ? secondsOverRate * 1000 : RECONNECT_MS, signal);
  }
}

async function* eventStream(client: ClientOptions, id: string, after: number, signal?: AbortSignal): Attempt {
  const headers = { accept: 'text/event-stream', 'last-event-id': String(after) };
  const { body } = await send(client, api.executions.events, { id }, { signal, headers });
  if (!body) return yield 'end';
  const reader = body.pipeThrough(new TextDecoderStream()).pipeThrough(new EventSourceParserStream()).getReader();
  try {
    yield 'open';
    for (let next = await reader.read(); !next.done && next.value.event !== 'error'; next = await reader.read())
      yield next.value.event === 'end' ? 'end' : (JSON.parse(next.value.data) as LiveEvent);
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}

/** Follows an execution over an event stream of its own. */
export const followExecution = (client: ClientOptions, id: string, options: FollowOptions = {}) =>
  resuming((after) => eventStream(client, id, after, options.signal), options);
