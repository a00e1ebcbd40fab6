import { Database, sql } from '#lib/database';
import { Presence } from '#lib/messaging';
import { Metrics } from '#lib/runtime';
import { Injectable } from '@nestjs/common';
import { OFF_CAUSES, type OffCause } from '../api/webhooks.js';

const UNSENT = ['backlog', 'withheld', 'unannounced'] as const;
const OUTCOMES = ['succeeded', 'refused', 'unreached'];
const SECONDS = [0.05, 0.25, 1, 5, 15, 60];

@Injectable()
export class WebhookMetrics {
  private readonly attempts;
  private readonly seconds;
  private readonly notSent;
  private readonly switches;

  constructor(metrics: Metrics, presence: Presence, database: Database) {
    this.attempts = metrics.counter('retinue_webhook_attempts_total', 'Requests to webhook endpoints.', ['outcome']);
    this.seconds = metrics.histogram('retinue_webhook_attempt_seconds', 'How long those requests took.', [], SECONDS);
    this.notSent = metrics.counter('retinue_webhook_unsent_total', 'Webhooks that were not attempted.', ['cause']);
    this.switches = metrics.counter('retinue_webhook_switch_offs_total', 'Endpoints that were switched off.', [
      'cause',
    ]);
    // From zero, so that the first one shows as an increase.
    for (const outcome of OUTCOMES) this.attempts.inc({ outcome }, 0);
    for (const cause of UNSENT) this.notSent.inc({ cause }, 0);
    for (const cause of OFF_CAUSES) this.switches.inc({ cause }, 0);

    presence.queue(() =>
      database.row(sql`
        SELECT 'webhook events' AS name, 'jobs' AS kind, count(*) AS waiting, min(created_at) AS oldest_at
        FROM webhook_events`),
    );
    // By endpoints' turns, so that an account's slow receiver does not look like a queue that nobody serves.
    presence.queue(() =>
      database.row(sql`
        SELECT 'webhook endpoints' AS name, 'jobs' AS kind, count(*) FILTER (WHERE NOT is_held) AS waiting,
          count(*) FILTER (WHERE is_held) AS active, min(due_at) FILTER (WHERE NOT is_held) AS oldest_at
        FROM (SELECT due_at, coalesce(lease_until > now(), false) AS is_held FROM webhook_endpoints WHERE due_at <= now()) due`),
    );
  }

  attempted(attempt: { error: string | null; response_status: number | null; duration_ms: number }): void {
    const failure = attempt.response_status === null ? 'unreached' : 'refused';
    this.attempts.inc({ outcome: attempt.error === null ? 'succeeded' : failure });
    this.seconds.observe(attempt.duration_ms / 1000);
  }

  unsent(cause: (typeof UNSENT)[number], count = 1): void {
    this.notSent.inc({ cause }, count);
  }

  switchedOff(cause: OffCause): void {
    this.switches.inc({ cause });
  }
}
