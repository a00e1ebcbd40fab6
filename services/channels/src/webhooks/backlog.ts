import { Database, newId, sql } from '#lib/database';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { TEST_TYPE, webhookDeliveries, webhookEndpoints } from '../api/webhooks.js';
import type { Need } from './authority.js';
import { Loop } from './loop.js';
import { WebhookMetrics } from './webhook-metrics.js';
import { WebhookSettings } from './webhooks.settings.js';

export const SWITCHED_OFF = 'The endpoint was switched off.';

export interface Message {
  type: string;
  payload: string;
  needs: Need[];
}

export interface Ref {
  id: string;
  account_id: string;
}

export const payloadOf = (type: string, at: Date, data: object): string =>
  JSON.stringify({ type, timestamp: at, data });

/** What waits for an endpoint. Call each method in a transaction that has locked the endpoint's row. */
@Injectable()
export class Backlog {
  /** The sender's. */
  readonly loop = new Loop();

  constructor(
    private readonly database: Database,
    private readonly settings: WebhookSettings,
    private readonly changes: Changes,
    private readonly metrics: WebhookMetrics,
  ) {}

  async room({ id }: Ref): Promise<number> {
    const counted = await this.database.row<{ count: number }>(sql`
      SELECT count(*) FROM webhook_deliveries WHERE endpoint_id = ${id} AND status = 'pending'`);
    return Math.max(0, this.settings.RETINUE_CHANNELS_WEBHOOK_BACKLOG - (counted?.count ?? 0));
  }

  /** Gives the deliveries' ids. Those beyond `room` have failed from the start, and so can be replayed later. */
  async add(endpoint: Ref, messages: Message[], room: number): Promise<string[]> {
    const rows = messages.map(({ type, payload, needs }, at) => ({
      id: newId(),
      type,
      payload,
      needs,
      fits: at < room,
    }));
    await this.database.execute(sql`
      INSERT INTO webhook_deliveries (id, endpoint_id, type, payload, needs, status, next_attempt_at, error)
      SELECT id, ${endpoint.id}, type, payload, needs, CASE WHEN fits THEN 'pending' ELSE 'failed' END,
        CASE WHEN fits THEN now() END, CASE WHEN NOT fits THEN 'It was not sent: too many deliveries were waiting.' END
      FROM json_to_recordset(${JSON.stringify(rows)}) AS given (id uuid, type text, payload text, needs jsonb, fits boolean)`);
    if (rows.length > room) await this.database.afterCommit(() => this.metrics.unsent('backlog', rows.length - room));
    return rows.map(({ id }) => id);
  }

  /** For an endpoint that is off. A test is still sent. */
  async giveUp({ id }: Ref): Promise<void> {
    await this.database.execute(sql`
      UPDATE webhook_deliveries SET status = 'failed', next_attempt_at = NULL, error = ${SWITCHED_OFF}
      WHERE endpoint_id = ${id} AND status = 'pending' AND type <> ${TEST_TYPE}`);
  }

  /**
   * Ends every change. An endpoint that is due keeps its place in line, and one that becomes due joins the end. With
   * `atOnce`, which is for what a person asks for, it no longer rests.
   */
  async reschedule({ id, account_id }: Ref, { atOnce = false } = {}): Promise<void> {
    const endpoint = await this.database.row<{ is_due: boolean | null }>(sql`
      UPDATE webhook_endpoints SET resting_until = CASE WHEN NOT ${atOnce} THEN resting_until END, due_at = (
        SELECT greatest(next_attempt_at, least(due_at, now()), CASE WHEN NOT ${atOnce} THEN resting_until END)
        FROM webhook_deliveries WHERE endpoint_id = ${id} AND status = 'pending' ORDER BY next_attempt_at LIMIT 1)
      WHERE id = ${id} RETURNING lease_id IS NULL AND due_at <= clock_timestamp() AS is_due`);
    if (endpoint?.is_due) await this.database.afterCommit(() => this.loop.wake());
    this.changes.tell(account_id, webhookEndpoints.list, webhookDeliveries.list);
  }
}
