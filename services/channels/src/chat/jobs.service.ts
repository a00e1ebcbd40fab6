import { Database, newId, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import type { Job, Talk, Task } from './job.js';

export const LEASE_SECONDS = 15;

interface Marks {
  /** The platform's id of a message. A second job with it is dropped. */
  message_id?: string;
  /** Shared by the parts of one reply. */
  batch?: string;
  /** The request that a reply puts. */
  asks?: string;
}

/**
 * The inbox and the outbox. Each chat has one lane in each direction, and only a lane's oldest job can be taken. A job
 * that is done keeps no text, only what is needed to know a redelivery.
 */
@Injectable()
export class Jobs {
  /** Hurries the worker, which would otherwise find a new job within a second. */
  wake = (): void => undefined;

  constructor(private readonly database: Database) {}

  /** Joins the transaction. */
  async add(talk: Pick<Talk, 'id' | 'bot_id' | 'chat'>, task: Task, marks: Marks = {}): Promise<void> {
    const lane = `${task.kind === 'reply' ? 'out' : 'in'} ${talk.bot_id} ${talk.chat}`;
    const { message_id = null, batch = null, asks = null } = marks;
    // So that a lane's jobs commit in the order of their ids.
    await this.database.lock(lane);
    await this.database.execute(sql`
      INSERT INTO chat_jobs (bot_id, conversation_id, lane, key, task, message_id, batch, asks)
      VALUES (${talk.bot_id}, ${talk.id}, ${lane}, ${newId()}, ${task}, ${message_id}, ${batch}, ${asks})
      ON CONFLICT (bot_id, message_id) DO NOTHING`);
    await this.database.afterCommit(() => this.wake());
  }

  take(busyBots: string[]): Promise<Job | undefined> {
    return this.database.row(sql`
      UPDATE chat_jobs SET tries = tries + 1, begun_at = now(), leased_until = now() + ${LEASE_SECONDS} * interval '1 s'
      WHERE id = (
        SELECT id FROM chat_jobs job
        WHERE task IS NOT NULL AND due_at <= now() AND coalesce(leased_until <= now(), true) AND bot_id <> ALL(${busyBots})
          AND NOT EXISTS (SELECT FROM chat_jobs WHERE lane = job.lane AND frees_at > now() AND id < job.id)
        ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED)
      RETURNING id, bot_id, conversation_id, key, tries, task,
        extract(epoch FROM now() - created_at)::float8 * 1000 AS age_ms`);
  }

  async renew(jobs: Job[]): Promise<void> {
    await this.database.execute(sql`
      UPDATE chat_jobs SET leased_until = now() + ${LEASE_SECONDS} * interval '1 s'
      WHERE id = ANY(${jobs.map(({ id }) => id)}) AND leased_until IS NOT NULL`);
  }

  /** False if the job is no longer this worker's. The lane's next job waits for `pauseMs`. */
  async finish({ id, tries }: Job, pauseMs = 0): Promise<boolean> {
    const finished = await this.database.execute(sql`
      UPDATE chat_jobs SET task = NULL, leased_until = NULL, frees_at = now() + ${pauseMs} * interval '1 ms'
      WHERE id = ${id} AND tries = ${tries} AND task IS NOT NULL`);
    if (pauseMs) this.wakeAfter(pauseMs);
    return finished > 0;
  }

  async retry({ id, tries }: Job, waitMs: number): Promise<void> {
    await this.database.execute(sql`
      UPDATE chat_jobs SET begun_at = NULL, leased_until = NULL, due_at = now() + ${waitMs} * interval '1 ms'
      WHERE id = ${id} AND tries = ${tries}`);
    this.wakeAfter(waitMs);
  }

  /** The later parts of its reply go with it, or buttons could arrive without what they decide on. */
  async drop({ id, conversation_id }: Job): Promise<void> {
    await this.database.execute(sql`
      UPDATE chat_jobs SET task = NULL, begun_at = NULL, leased_until = NULL, frees_at = now()
      WHERE conversation_id = ${conversation_id} AND task IS NOT NULL
        AND (id = ${id} OR batch = (SELECT batch FROM chat_jobs WHERE id = ${id}))`);
  }

  /** The requests that had gone out to a conversation when this job came in. */
  async askedBefore({ id, conversation_id }: Job): Promise<string[]> {
    const rows = await this.database.rows<{ asks: string }>(sql`
      SELECT asks FROM chat_jobs WHERE conversation_id = ${conversation_id} AND asks IS NOT NULL
        AND begun_at <= (SELECT created_at FROM chat_jobs WHERE id = ${id})`);
    return rows.map(({ asks }) => asks);
  }

  private wakeAfter(ms: number): void {
    setTimeout(() => this.wake(), ms + 1).unref();
  }
}
