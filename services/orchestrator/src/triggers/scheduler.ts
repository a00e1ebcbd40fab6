import { wholeAccount } from '#lib/authz';
import { Database, sql } from '#lib/database';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Sweeps } from '../starters/sweeps.js';
import { Firings, type NewFiring } from './firings.js';
import { dueOf, nextRun } from './schedule.js';
import { TriggerStarts } from './starts.js';
import { Trigger } from './trigger.entity.js';

type Named = Pick<Trigger, 'id' | 'account_id'>;

const DUE = sql`SELECT id, account_id FROM triggers WHERE next_run_at <= now() ORDER BY next_run_at LIMIT 500`;

/** Fires schedules. The start, its log entry and the next due time are one transaction, so a run happens once. */
@Injectable()
export class CronScheduler implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly sweeps: Sweeps,
    private readonly starts: TriggerStarts,
    private readonly firings: Firings,
  ) {}

  onApplicationBootstrap(): void {
    this.sweeps.every<Named>('firing schedules', DUE, (trigger) => this.fireIfDue(trigger));
  }

  async fireIfDue({ id, account_id }: Named): Promise<void> {
    const seen = await this.database.scoped(Trigger, wholeAccount(account_id)).get(id);
    await this.starts.fire(seen, async ({ cron, next_run_at }, start) => {
      // The database's clock, on which every replica agrees.
      const clock = await this.database.row<{ now: Date }>(sql`SELECT clock_timestamp() AS now`);
      if (!cron || !next_run_at || !clock || next_run_at > clock.now) return;

      const { runFor, missed } = dueOf(cron, next_run_at, clock.now);
      if (missed) await this.firings.record(seen, { outcome: 'missed', reason: missed, due_at: next_run_at });
      if (runFor) {
        const overlap = cron.overlap === 'skip' ? await this.overlapOf(seen) : undefined;
        await this.firings.record(seen, { ...(overlap ?? (await start())), due_at: runFor });
      }
      await this.database.execute(sql`UPDATE triggers SET next_run_at = ${nextRun(cron, clock.now)} WHERE id = ${id}`);
    });
  }

  private async overlapOf({ id, account_id }: Named): Promise<NewFiring | undefined> {
    const running = await this.database.row<{ id: string }>(sql`
      SELECT id FROM executions WHERE account_id = ${account_id} AND ended_at IS NULL AND origin->>'id' = ${id} LIMIT 1`);
    return (
      running && { outcome: 'overlapped', reason: 'An earlier run was still under way.', execution_id: running.id }
    );
  }
}
