import { api, type FiringOutcome, type Page, type Result } from '#lib/contracts';
import { Database, newId, type PageRequest, sql } from '#lib/database';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import type { Trigger } from './trigger.entity.js';

/** For each outcome, so that a flood of one kind cannot push the others out of the log. */
export const FIRINGS_KEPT = 100;

type Firing = Result<typeof api.triggers.firings>['items'][number];

export type NewFiring = Pick<Firing, 'outcome' | 'reason'> & Partial<Omit<Firing, 'id' | 'created_at'>>;

/** What became of each time that a trigger was due, or was sent something. */
@Injectable()
export class Firings {
  constructor(
    private readonly database: Database,
    private readonly changes: Changes,
  ) {}

  /** The caller holds the triggers' lock. */
  async record({ id: triggerId, account_id }: Pick<Trigger, 'id' | 'account_id'>, firing: NewFiring): Promise<void> {
    this.changes.tell(account_id, api.triggers.firings);
    const { outcome, reason, execution_id, due_at, event, delivery_id } = firing;
    await this.database.execute(sql`
      INSERT INTO firings (id, trigger_id, outcome, reason, execution_id, due_at, event, delivery_id)
      VALUES (${newId()}, ${triggerId}, ${outcome}, ${reason}, ${execution_id}, ${due_at}, ${event}, ${delivery_id})`);
    await this.database.execute(sql`
      DELETE FROM firings WHERE id IN (
        SELECT id FROM firings WHERE trigger_id = ${triggerId} AND outcome = ${outcome}
        ORDER BY id DESC OFFSET ${FIRINGS_KEPT})`);
  }

  async hasRecent(triggerId: string, { outcome, reason }: NewFiring): Promise<boolean> {
    const found = await this.database.row(sql`
      SELECT FROM firings WHERE trigger_id = ${triggerId} AND outcome = ${outcome} AND reason = ${reason}
        AND created_at > now() - interval '1 minute' LIMIT 1`);
    return found !== undefined;
  }

  async page(triggerId: string, { page, per_page }: PageRequest, outcome?: FiringOutcome): Promise<Page<Firing>> {
    const items = await this.database.rows<Firing>(sql`
      SELECT id, created_at, outcome, reason, execution_id, due_at, event, delivery_id FROM firings
      WHERE trigger_id = ${triggerId} AND outcome = coalesce(${outcome}, outcome)
      ORDER BY id DESC LIMIT ${per_page} OFFSET ${(page - 1) * per_page}`);
    const all = await this.database.row<{ count: number }>(sql`
      SELECT count(*) FROM firings WHERE trigger_id = ${triggerId} AND outcome = coalesce(${outcome}, outcome)`);
    return { items, total: all?.count ?? 0 };
  }
}
