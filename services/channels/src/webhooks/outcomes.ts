import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { Backlog } from './backlog.js';
import type { Attempt } from './courier.js';
import { pauseAfter, restAfter } from './retries.js';
import { type Judged, SwitchOff } from './switch-off.js';
import { WebhookMetrics } from './webhook-metrics.js';
import { WebhookSettings } from './webhooks.settings.js';

const KEPT_ATTEMPTS = 50;
const GONE = 410;

export type Leased = Judged & { lease_id: string; failing_since: Date | null };

export interface Outcome {
  id: string;
  isTest: boolean;
  /** There is none if the owner may no longer read the event. */
  attempt?: Attempt;
}

/** What follows from a turn, for its deliveries and for the endpoint. */
@Injectable()
export class Outcomes {
  constructor(
    private readonly database: Database,
    private readonly settings: WebhookSettings,
    private readonly backlog: Backlog,
    private readonly switchOff: SwitchOff,
    private readonly metrics: WebhookMetrics,
  ) {}

  /** Ends the lease. If another replica has the endpoint by now, or it is removed, nothing is stored. */
  async store(endpoint: Leased, outcomes: Outcome[], restMs: number): Promise<void> {
    for (const { attempt } of outcomes) {
      if (attempt) this.metrics.attempted(attempt);
      else this.metrics.unsent('withheld');
    }
    await this.database.transaction(async () => {
      const now = await this.database.row<{ url: string }>(sql`
        UPDATE webhook_endpoints SET lease_id = NULL, lease_until = NULL, due_at = NULL,
          resting_until = now() + ${restMs} * interval '1 millisecond'
        WHERE id = ${endpoint.id} AND lease_id = ${endpoint.lease_id} RETURNING url`);
      if (!now) return;
      const isMoved = now.url !== endpoint.url;
      for (const outcome of outcomes) await this.ofDelivery(outcome, isMoved);
      if (!isMoved) await this.ofEndpoint(endpoint, outcomes);
      await this.backlog.reschedule(endpoint);
    });
  }

  private async ofDelivery({ id, isTest, attempt }: Outcome, isMoved: boolean): Promise<void> {
    if (!attempt) {
      await this.database.execute(sql`
        UPDATE webhook_deliveries SET status = 'withheld', next_attempt_at = NULL,
          error = 'The owner of the endpoint may no longer read this event.'
        WHERE id = ${id} AND status = 'pending'`);
      return;
    }
    const { started_at, duration_ms, response_status, response_body, error, askedMs } = attempt;
    const before = await this.database.row<{ failures: number; status: string }>(sql`
      SELECT failures, status FROM webhook_deliveries WHERE id = ${id} FOR NO KEY UPDATE`);
    if (!before) return;
    const failures = before.failures + Number(error !== null);
    // One that is no longer pending was given up while this attempt was under way.
    const goesOn = error !== null && !isTest && before.status === 'pending' && (isMoved || response_status !== GONE);
    const pauseMs = goesOn ? pauseAfter(this.settings.RETINUE_CHANNELS_WEBHOOK_RETRIES, failures, askedMs) : undefined;
    const status = error === null ? 'succeeded' : pauseMs === undefined ? 'failed' : 'pending';
    await this.database.execute(sql`
      WITH counted AS (
        UPDATE webhook_deliveries SET status = ${status}, failures = ${failures}, attempt_count = attempt_count + 1,
          next_attempt_at = now() + ${pauseMs ?? null}::float8 * interval '1 millisecond',
          response_status = ${response_status}, error = ${error}
        WHERE id = ${id} RETURNING id, attempt_count, response_status, error
      ), trimmed AS (
        DELETE FROM webhook_attempts USING counted WHERE delivery_id = counted.id AND number <= attempt_count - ${KEPT_ATTEMPTS}
      )
      INSERT INTO webhook_attempts (delivery_id, number, started_at, duration_ms, response_status, response_body, error)
      SELECT id, attempt_count, ${started_at}, ${duration_ms}, response_status, ${response_body}, error FROM counted`);
  }

  private async ofEndpoint(endpoint: Leased, outcomes: Outcome[]): Promise<void> {
    const { RETINUE_CHANNELS_WEBHOOK_RETRIES: schedule, RETINUE_CHANNELS_WEBHOOK_OFF_AFTER: offAfterMs } =
      this.settings;
    const attempts = outcomes.flatMap(({ attempt }) => attempt ?? []);
    // A failed test is not tried again, so nothing might ever show that the endpoint has recovered.
    const failed = outcomes.flatMap(({ isTest, attempt }) => (!isTest && attempt?.error ? attempt : []));
    const hasSucceeded = attempts.some(({ error }) => error === null);
    if (attempts.length === 0) return;

    const restMs = Math.max(0, ...failed.map((each) => restAfter(schedule, each.response_status, each.askedMs)));
    const health = await this.database.row<{ failing_since: Date | null; is_lasting: boolean | null }>(sql`
      UPDATE webhook_endpoints SET resting_until = now() + ${restMs} * interval '1 millisecond',
        last_success_at = CASE WHEN ${hasSucceeded} THEN now() ELSE last_success_at END,
        failing_since = CASE WHEN NOT ${hasSucceeded} THEN coalesce(failing_since, CASE WHEN ${failed.length > 0} THEN now() END) END
      WHERE id = ${endpoint.id}
      RETURNING failing_since, failing_since <= now() - ${offAfterMs} * interval '1 millisecond' AS is_lasting`);

    if (attempts.some(({ response_status }) => response_status === GONE)) {
      await this.switchOff.apply(endpoint, 'gone', 'It answered 410 Gone, which asks for no more events.');
    } else if (failed[0] && health?.is_lasting && health.failing_since) {
      const since = health.failing_since.toUTCString();
      await this.switchOff.apply(
        endpoint,
        'failing',
        `Every attempt has failed since ${since}. ${failed[0].error ?? ''}`,
      );
    }
  }
}
