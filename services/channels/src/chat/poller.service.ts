import { Database, newId, sql } from '#lib/database';
import { Background, log, pause } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { ChatBot } from '../bots/chat-bot.entity.js';
import { Platforms } from '../bots/platforms.service.js';
import { PlatformError } from '../platforms/adapter.js';
import { Inbox } from './inbox.service.js';

const ROUND_MS = 5000;
const LEASE_SECONDS = 20;
const POLL_DEADLINE_MS = 40_000;
/** For a server that answers at once when it has nothing. */
const REST_MS = { least: 20, most: 1000 };
const LONGEST_BACKOFF_MS = 60_000;

interface Loop {
  epoch: string;
  stop: AbortController;
}

/** Asks platforms for messages. A lease on each bot keeps that to one replica. */
@Injectable()
export class Poller implements OnApplicationBootstrap {
  private readonly replica = newId();
  private readonly loops = new Map<string, Loop>();

  constructor(
    private readonly database: Database,
    private readonly platforms: Platforms,
    private readonly inbox: Inbox,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    this.background.every('finding chat bots to poll', ROUND_MS, () => this.takeLeases());
    this.background.signal.addEventListener('abort', () => {
      for (const { stop } of this.loops.values()) stop.abort();
      this.background.run('handing over chat bots', () =>
        this.database.execute(sql`UPDATE chat_bots SET polled_until = NULL WHERE poller = ${this.replica}`),
      );
    });
  }

  /** After a change to a bot. Another replica notices it at its next round. */
  restart(id: string): void {
    this.halt(id);
    this.background.run('finding chat bots to poll', () => this.takeLeases());
  }

  private halt(id: string): void {
    this.loops.get(id)?.stop.abort();
    this.loops.delete(id);
  }

  private async takeLeases(): Promise<void> {
    const held = await this.database.rows<{ id: string; epoch: string; cursor: string | null }>(sql`
      UPDATE chat_bots SET poller = ${this.replica}, polled_until = now() + ${LEASE_SECONDS} * interval '1 s'
      WHERE enabled AND polling AND (poller = ${this.replica} OR coalesce(polled_until <= now(), true))
      RETURNING id, epoch, cursor`);
    const epochs = new Map(held.map(({ id, epoch }) => [id, epoch]));
    for (const [id, { epoch }] of this.loops) if (epochs.get(id) !== epoch) this.halt(id);
    for (const { id, epoch, cursor } of held) {
      if (this.loops.has(id) || this.background.signal.aborted) continue;
      const loop = { epoch, stop: new AbortController() };
      this.loops.set(id, loop);
      this.background.run('polling a chat bot', () =>
        this.keepPolling(id, loop, cursor).finally(() => this.loops.get(id) === loop && this.loops.delete(id)),
      );
    }
  }

  private async keepPolling(id: string, { epoch, stop: { signal } }: Loop, cursor: string | null): Promise<void> {
    const bot = await this.database.unscoped(ChatBot).findOneBy({ id, epoch });
    const isStopped = (): boolean => signal.aborted;
    let [restMs, failures] = [REST_MS.least, bot?.is_failing ? 1 : 0];
    while (bot && !isStopped()) {
      try {
        const polled = await this.poll(bot, cursor, signal);
        // The next poll confirms these to the platform, so they are stored first.
        await this.inbox.store(bot, polled.messages);
        if (polled.cursor !== cursor)
          await this.database.execute(
            sql`UPDATE chat_bots SET cursor = ${polled.cursor} WHERE id = ${id} AND epoch = ${epoch}`,
          );
        cursor = polled.cursor;
        if (failures > 0) await this.platforms.note(bot, null);
        failures = 0;
        restMs = polled.messages.length > 0 ? REST_MS.least : Math.min(restMs * 1.25, REST_MS.most);
        await pause(restMs, signal);
      } catch (error) {
        if (isStopped()) return;
        if (error instanceof PlatformError) await this.platforms.note(bot, error.message);
        else log.warn({ err: error, bot_id: id }, 'A chat bot could not be polled');
        const asked = error instanceof PlatformError ? (error.retryAfterMs ?? 0) : 0;
        await pause(Math.min(Math.max(asked, 500 * 2 ** ++failures), LONGEST_BACKOFF_MS), signal);
      }
    }
  }

  private async poll(row: ChatBot, cursor: string | null, stop: AbortSignal) {
    const ending = new AbortController();
    const end = (): void => ending.abort();
    const timer = setTimeout(end, POLL_DEADLINE_MS);
    stop.addEventListener('abort', end);
    try {
      const polled = await this.platforms.use(row, (adapter, bot) => adapter.poll?.(bot, cursor, ending.signal));
      return polled ?? { messages: [], cursor };
    } finally {
      clearTimeout(timer);
      stop.removeEventListener('abort', end);
    }
  }
}
