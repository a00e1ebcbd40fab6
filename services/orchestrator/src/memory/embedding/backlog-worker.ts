import { api } from '#lib/contracts';
import { Database } from '#lib/database';
import { Background, pause } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { MAX_EMBEDDED_TEXTS } from '../../models/models.service.js';
import { OrchestratorSettings } from '../../settings.js';
import { Workforce } from '../../workforces/workforce.entity.js';
import { tidy } from '../chunks.js';
import { Backlog, type Job } from './backlog.js';
import { EmbeddingCalls, type OpenCall } from './embedding-calls.js';
import { type Failure, PaidEmbedding } from './paid-embedding.js';
import { Spaces } from './spaces.js';

const BATCHES_PER_TURN = 20;
const WORKFORCES_AT_ONCE = 8;
const LOOK_MS = 1000;
const HURRY_MS = 3000;
const LONGEST_WAIT_MS = { account: 15_000, provider: 300_000, asked: 3_600_000 };

type Batch = { id: string; text: string }[];

/** Embeds what waits: one batch of a workforce at a time, on whichever replica gets to it. */
@Injectable()
export class BacklogWorker implements OnApplicationBootstrap {
  private readonly turns = new Map<string, Promise<void>>();

  constructor(
    private readonly database: Database,
    private readonly backlog: Backlog,
    private readonly spaces: Spaces,
    private readonly calls: EmbeddingCalls,
    private readonly embedding: PaidEmbedding,
    private readonly background: Background,
    private readonly settings: OrchestratorSettings,
    private readonly changes: Changes,
  ) {}

  onApplicationBootstrap(): void {
    this.background.every('looking for entries to embed', LOOK_MS, async () => {
      for (const id of await this.backlog.dueWorkforces(WORKFORCES_AT_ONCE))
        if (this.turns.size < WORKFORCES_AT_ONCE && !this.turns.has(id)) void this.start(id);
    });
  }

  /** Starts now, and waits a little, so that what someone has just added is usually found by their next request. */
  async hurry(workforceId: string): Promise<void> {
    const done = new AbortController();
    void this.start(workforceId).then(() => done.abort());
    await pause(HURRY_MS, done.signal);
  }

  /** Takes a turn after any that this replica is taking already. Never rejects. */
  start(workforceId: string): Promise<void> {
    const turn = (this.turns.get(workforceId) ?? Promise.resolve()).then(() => this.turn(workforceId));
    const ended = turn
      .catch(() => undefined)
      .then(() => void (this.turns.get(workforceId) === ended && this.turns.delete(workforceId)));
    this.turns.set(workforceId, ended);
    this.background.run('embedding memory', () => turn);
    return ended;
  }

  private async turn(id: string): Promise<void> {
    for (let done = 0; done < BATCHES_PER_TURN && !this.background.signal.aborted; done++) {
      if (!(await this.backlog.dueJob(id))) return;
      const workforce = await this.database.unscoped(Workforce).findOneBy({ id });
      if (!workforce || !(await this.calls.open(workforce.account_id, id, (call) => this.batch(call, workforce))))
        return;
    }
  }

  /** Reads what waits only once it has the call, since another replica may just have done it. True if it had a job. */
  private async batch(call: OpenCall, workforce: Workforce): Promise<boolean> {
    const { id } = workforce;
    const job = await this.backlog.dueJob(id);
    if (!job) return false;
    const batch = await this.backlog.batchOf(job, job.batch_size ?? MAX_EMBEDDED_TEXTS);
    if (batch.length === 0) return this.spaces.locked(id, () => this.backlog.drop(job)).then(() => true);

    const outcome = await this.embedding.make(call, {
      workforce,
      asker: job.starter,
      permissions: ['workforce:update'],
      texts: batch.map(({ text }) => text),
      timeoutMs: this.settings.RETINUE_MODEL_TIMEOUT,
      keep: async (space, vectors) => {
        const paired = batch.map((entry, index) => ({ id: entry.id, values: vectors[index] ?? [] }));
        await this.spaces.store(id, space, paired);
        await this.spaces.report(space, null);
        const batch_size = job.batch_size && Math.min(MAX_EMBEDDED_TEXTS, 2 * job.batch_size);
        await this.backlog.reschedule({ ...job, failures: 0, batch_size }, 0);
        await this.backlog.dropIfDone(job);
      },
    });
    if (outcome.is !== 'embedded' && !this.background.signal.aborted) await this.failed(id, job, batch, outcome);
    this.changes.tell(workforce.account_id, api.memory.list);
    return true;
  }

  private async failed(workforceId: string, job: Job, batch: Batch, failure: Failure): Promise<void> {
    await this.spaces.locked(workforceId, async (space) => {
      // Someone has chosen another model or asked again, so this failure says nothing of the present.
      if (!space || !(await this.backlog.has(job))) return;
      const isRefusal = failure.is === 'permanent' || failure.is === 'context';
      // The provider may take fewer texts at once, or object to one of them: halving finds out which.
      if (isRefusal && batch.length > 1)
        return this.backlog.reschedule({ ...job, batch_size: Math.ceil(batch.length / 2) }, 0);

      await this.spaces.report(space.id, tidy(failure.reason));
      const ids = batch.map(({ id }) => id);
      if (failure.is === 'authority') return this.backlog.drop(job);
      if (failure.is === 'context') return this.backlog.remove(workforceId, ids);
      if (!isRefusal) return this.backlog.postponeAll(workforceId, this.delayAfter(job, failure));
      await this.backlog.putLast(ids);
      await this.backlog.reschedule({ ...job, failures: job.failures + 1 }, this.delayAfter(job, failure));
    });
  }

  private delayAfter({ failures }: Job, { is, retryAfterMs = 0 }: Failure): number {
    const longest = LONGEST_WAIT_MS[is === 'account' ? 'account' : 'provider'];
    const backoff = Math.min(longest, this.settings.RETINUE_RETRY_DELAY * 2 ** failures);
    return Math.max(backoff, Math.min(retryAfterMs, LONGEST_WAIT_MS.asked));
  }
}
