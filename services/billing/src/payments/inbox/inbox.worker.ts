import type { PaymentEventStatus } from '#lib/contracts';
import { api } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { EVERYONE, Presence } from '#lib/messaging';
import { Background, log } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { PaymentSettings } from '../payments.settings.js';
import type { Delivery } from '../provider.js';
import { Providers } from '../providers.js';
import { Takings } from '../takings.service.js';
import { isRefusal, providerNamed, reasonOf, verified } from './verification.js';

const LANES = 3;
const LONGEST_POLL_MS = 2000;
const LONGEST_DELAY_MS = 3_600_000;
// A replica that dies with an event in hand keeps it this long. One that is only slow does no harm: facts may repeat.
const LEASE_SECONDS = 20;

interface Claimed extends Delivery {
  id: string;
  provider: string;
  event_id: string | null;
  attempts: number;
  lease: string;
}

/** Brings stored events to effect. Every replica takes part, and all that it knows is in the table. */
@Injectable()
export class InboxWorker implements OnApplicationBootstrap {
  private lanes = 0;

  constructor(
    private readonly database: Database,
    private readonly background: Background,
    private readonly providers: Providers,
    private readonly takings: Takings,
    private readonly settings: PaymentSettings,
    private readonly changes: Changes,
    private readonly presence: Presence,
  ) {}

  onApplicationBootstrap(): void {
    const interval = Math.min(this.settings.RETINUE_PAYMENT_RETRY_DELAY, LONGEST_POLL_MS);
    this.background.every('looking for payment events', interval, () => Promise.resolve(this.wake()));
    this.presence.queue(() =>
      this.database.row(sql`
        SELECT 'payment events' AS name, 'jobs' AS kind, count(*) AS waiting, min(received_at) AS oldest_at
        FROM payment_events WHERE next_attempt_at IS NOT NULL`),
    );
  }

  wake(): void {
    if (this.lanes >= LANES || this.background.signal.aborted) return;
    this.lanes++;
    this.background.run('processing payment events', () => this.drain().finally(() => this.lanes--));
  }

  /** Retries at once the provider's waiting events that mention `ref`, now that more is known of it. */
  async hurry(provider: string, ref: string): Promise<void> {
    const hurried = await this.database.execute(sql`
      UPDATE payment_events SET next_attempt_at = now()
      WHERE next_attempt_at > now() AND provider = ${provider} AND lease IS NULL
        AND position(${Buffer.from(ref)}::bytea IN body) > 0`);
    if (hurried) this.wake();
  }

  private async drain(): Promise<void> {
    while (!this.background.signal.aborted) {
      const event = await this.claim();
      if (!event) return;
      await this.process(event).catch((error: unknown) => this.postpone(event, error));
    }
  }

  private claim(): Promise<Claimed | undefined> {
    return this.database.row(sql`
      UPDATE payment_events
      SET attempts = attempts + 1, lease = ${newId()}, next_attempt_at = now() + make_interval(secs => ${LEASE_SECONDS})
      WHERE id = (SELECT id FROM payment_events WHERE next_attempt_at <= now()
                  ORDER BY next_attempt_at LIMIT 1 FOR UPDATE SKIP LOCKED)
      RETURNING id, provider, event_id, body, headers, received_at, attempts, lease`);
  }

  private async process(event: Claimed): Promise<void> {
    if (event.event_id === null && !(await this.verify(event))) return;
    const facts = await providerNamed(this.providers, event.provider).read(event);
    if (facts.length > 0) await this.takings.apply(event.provider, facts);
    await this.finish(event, facts.length > 0 ? 'processed' : 'ignored');
  }

  /** For an event that could not be checked when it came. Resolves to whether it is genuine and new. */
  private async verify(event: Claimed): Promise<boolean> {
    const named = await verified(providerNamed(this.providers, event.provider), event).catch(async (error: unknown) => {
      if (!isRefusal(error)) throw error;
      await this.finish(event, 'rejected', reasonOf(error));
    });
    if (!named) return false;
    const isNew = await this.database.execute(sql`
      UPDATE payment_events SET event_id = ${named.id}, type = ${named.type}, status = 'pending' WHERE id = ${event.id}
        AND NOT EXISTS (SELECT FROM payment_events WHERE provider = ${event.provider} AND event_id = ${named.id})`);
    if (!isNew)
      await this.database.execute(sql`DELETE FROM payment_events WHERE id = ${event.id} AND event_id IS NULL`);
    return isNew > 0;
  }

  private async postpone(event: Claimed, error: unknown): Promise<void> {
    const { RETINUE_PAYMENT_ATTEMPTS, RETINUE_PAYMENT_RETRY_DELAY } = this.settings;
    const isLast = event.attempts >= RETINUE_PAYMENT_ATTEMPTS;
    const reason = reasonOf(error);
    log[isLast ? 'error' : 'warn']({ id: event.id, attempts: event.attempts, reason }, 'A payment event failed');
    if (isLast) return this.finish(event, 'failed', reason);
    const seconds = Math.min(RETINUE_PAYMENT_RETRY_DELAY * 2 ** (event.attempts - 1), LONGEST_DELAY_MS) / 1000;
    await this.database.execute(sql`
      UPDATE payment_events SET error = ${reason}, lease = NULL, next_attempt_at = now() + make_interval(secs => ${seconds})
      WHERE id = ${event.id} AND lease = ${event.lease}`);
  }

  private async finish({ id, lease }: Claimed, status: PaymentEventStatus, error?: string): Promise<void> {
    await this.database.execute(sql`
      UPDATE payment_events SET status = ${status}, error = ${error}, next_attempt_at = NULL, finished_at = now()
      WHERE id = ${id} AND lease = ${lease}`);
    this.changes.tell(EVERYONE, api.paymentEvents.list);
  }
}
