import { validate } from '#lib/contracts';
import { Broker, type Fields, peerSubject } from '#lib/messaging';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { z } from 'zod';
import { GatewaySettings } from '../gateway.settings.js';
import { LiveLogs } from '../live/live-logs.js';
import { type Entry, LogCursor } from '../live/log.cursor.js';
import type { Caller } from './caller.js';
import { type Offer, WAIT_SECONDS } from './catalogue.js';

const CANCELLED = peerSubject('gateway', 'mcp.cancelled');
const HIGHLIGHTS = 10;
/** A wait ends this long before its credential does, so that the client renews it and hears of no error. */
const EXPIRY_MARGIN_MS = 3000;

const Terms = z.looseObject({
  timeout_seconds: z.int().min(1).max(WAIT_SECONDS.max).nullish(),
  after: z
    .string()
    .regex(/^\d{1,15}$/, 'must be the `after` of an earlier wait')
    .nullish(),
});

export interface Waiter {
  caller: Caller;
  /** Aborts when the client has cancelled or left. */
  signal: AbortSignal;
  report(message: string): void;
}

const lineOf = ({ item }: Entry): string => {
  const { agent, type = 'entry' } = item as Entry['item'] & { agent?: unknown };
  return typeof agent === 'string' ? `${agent}: ${type}` : type;
};

/** Runs the tools that wait, on the same notices as an event stream. */
@Injectable()
export class Waits implements OnModuleInit, OnModuleDestroy {
  private readonly cancellable = new Set<{ key: string; cancel(): void }>();
  private readonly enders = new Set<() => void>();
  private isStopping = false;

  constructor(
    private readonly logs: LiveLogs,
    private readonly broker: Broker,
    private readonly settings: GatewaySettings,
  ) {}

  onModuleInit(): void {
    this.broker.listen(CANCELLED, (key) => this.cancellable.forEach((each) => each.key === key && each.cancel()));
  }

  /** Each wait answers as if its time were up, and its client asks another gateway. */
  onModuleDestroy(): void {
    this.isStopping = true;
    for (const end of this.enders) end();
  }

  /** A cancellation is a request of its own, and may reach any gateway. */
  cancel(key: string): void {
    this.broker.notify(CANCELLED, key);
  }

  /** Gives the function that stops listening. */
  onCancel(key: string, cancel: () => void): () => void {
    const entry = { key, cancel };
    this.cancellable.add(entry);
    return () => this.cancellable.delete(entry);
  }

  async run({ route, wait }: Required<Pick<Offer, 'route' | 'wait'>>, given: Fields, waiter: Waiter): Promise<Fields> {
    const { caller, signal } = waiter;
    const { timeout_seconds: seconds, after: from, ...fields } = validate(Terms, given);
    const isAtRest = (thing: Fields): boolean => wait.until.values.some((value) => thing[wait.until.field] === value);
    let after = from ?? null;
    const highlights: Entry['item'][] = [];
    const note = ({ id, item }: Entry): void => {
      after = id;
      if (wait.highlights.includes(item.type ?? '') && highlights.push(item) > HIGHLIGHTS) highlights.shift();
    };
    const logFromHere = () => caller.callOf(wait.route, { id: fields.id, after });

    let thing = await caller.call(route, fields);
    if (!isAtRest(thing)) {
      await this.bounded(waiter, seconds ?? WAIT_SECONDS.default, (bound, end) => {
        const stored = async (entry: Entry): Promise<void> => {
          note(entry);
          waiter.report(lineOf(entry));
          if (wait.on.includes(entry.item.type ?? '') && isAtRest(await caller.repeat(route, fields))) end();
        };
        const accept = () => ({ stored, passing: () => undefined });
        return this.logs.follow(logFromHere(), caller.visitor.principal, { accept, signal: bound });
      });
      thing = await caller.repeat(route, fields);
    }

    // What it came to rest on, such as a plan, may be further on in the log than the follower got.
    const cursor = new LogCursor(caller.operations, logFromHere());
    for (let hasMore = isAtRest(thing); hasMore && !signal.aborted;) {
      const page = await cursor.next();
      page.entries.forEach(note);
      ({ hasMore } = page);
    }
    return { ...thing, timed_out: !isAtRest(thing), after, highlights };
  }

  /** Holds one of the user's places for streams while `follow` runs, and tells it when to stop. */
  private async bounded(
    waiter: Waiter,
    seconds: number,
    follow: (signal: AbortSignal, end: () => void) => Promise<unknown>,
  ): Promise<void> {
    const { principal, expiresAt } = waiter.caller.visitor;
    const leave = this.logs.places.take(principal.user_id);
    const following = new AbortController();
    const end = (): void => following.abort();
    const untilExpiry = (expiresAt?.getTime() ?? Infinity) - Date.now() - EXPIRY_MARGIN_MS;
    const limit = setTimeout(end, Math.max(0, Math.min(seconds * 1000, untilExpiry)));
    // A client's own time-out often starts anew with each notification, and one model call can outlast it.
    const heartbeat = setInterval(() => waiter.report('Still at work'), this.settings.RETINUE_STREAM_HEARTBEAT);
    this.enders.add(end);
    waiter.signal.addEventListener('abort', end);
    if (this.isStopping || waiter.signal.aborted) end();
    try {
      await follow(following.signal, end);
    } finally {
      clearTimeout(limit);
      clearInterval(heartbeat);
      this.enders.delete(end);
      leave();
    }
  }
}
