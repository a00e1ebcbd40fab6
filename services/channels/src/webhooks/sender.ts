import { Database, newId, sql } from '#lib/database';
import { Background, log } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { TEST_TYPE } from '../api/webhooks.js';
import { mayRead, Owners } from './authority.js';
import { Backlog, type Message } from './backlog.js';
import { Courier } from './courier.js';
import { type Leased, type Outcome, Outcomes } from './outcomes.js';
import { SigningSecrets } from './signing-secrets.js';
import { SwitchOff } from './switch-off.js';
import { WebhookSettings } from './webhooks.settings.js';

const POLL_MS = 1000;
/** Far more than one account can have, so that its slow endpoints take no other's place. */
const ENDPOINTS_AT_ONCE = 500;
/** Keeps a wave of turns from queueing for the database's connections all together. */
const CLAIM_SIZE = 25;
const DELIVERIES_A_TURN = 5;
/** Beyond the request's own limit, for asking identity and the vault and for storing the outcome. */
const LEASE_MARGIN_MS = 45_000;
const OUTAGE_REST_MS = 3000;

/**
 * Endpoints take turns. A replica leases one, makes a few of its attempts side by side, and puts it at the end of the
 * line. If the replica dies, the lease runs out and those attempts are made again.
 */
@Injectable()
export class Sender implements OnApplicationBootstrap {
  private turns = 0;

  constructor(
    private readonly database: Database,
    private readonly background: Background,
    private readonly settings: WebhookSettings,
    private readonly backlog: Backlog,
    private readonly owners: Owners,
    private readonly secrets: SigningSecrets,
    private readonly courier: Courier,
    private readonly outcomes: Outcomes,
    private readonly switchOff: SwitchOff,
  ) {}

  onApplicationBootstrap(): void {
    this.backlog.loop.start(this.background, 'sending webhooks', POLL_MS, () => this.claim());
  }

  private async claim(): Promise<boolean> {
    const most = Math.min(CLAIM_SIZE, ENDPOINTS_AT_ONCE - this.turns);
    if (most === 0) return false;
    const leaseMs = this.settings.RETINUE_CHANNELS_WEBHOOK_TIMEOUT + LEASE_MARGIN_MS;
    const leased = await this.database.rows<Leased>(sql`
      WITH due AS MATERIALIZED (
        SELECT id FROM webhook_endpoints WHERE due_at <= now() AND coalesce(lease_until <= now(), true)
        ORDER BY due_at LIMIT ${most} FOR NO KEY UPDATE SKIP LOCKED
      )
      UPDATE webhook_endpoints SET lease_id = ${newId()}, lease_until = now() + ${leaseMs} * interval '1 millisecond'
      WHERE id IN (SELECT id FROM due) RETURNING id, account_id, url, owner, failing_since, lease_id`);
    for (const endpoint of leased) {
      this.turns++;
      this.background.run('sending webhooks', () =>
        this.turn(endpoint).finally(() => this.turns-- === ENDPOINTS_AT_ONCE && this.backlog.loop.wake()),
      );
    }
    return leased.length === most;
  }

  private async turn(endpoint: Leased): Promise<void> {
    // An outage of ours is no attempt, and counts against no endpoint.
    const outcomes = await this.attempt(endpoint).catch((error: unknown) => {
      log.warn({ err: error, endpoint_id: endpoint.id }, 'Webhooks could not be sent yet');
    });
    await this.outcomes.store(endpoint, outcomes ?? [], outcomes ? 0 : OUTAGE_REST_MS);
  }

  private async attempt(endpoint: Leased): Promise<Outcome[]> {
    const standing = await this.owners.standingOf(endpoint);
    if ('refusal' in standing) await this.switchOff.apply(endpoint, 'owner', standing.refusal);
    const secrets = await this.secrets.of(endpoint);
    // None if it has had a new address or owner meanwhile: the next turn then judges those.
    const due = await this.database.rows<Message & { id: string }>(sql`
      SELECT d.id, type, payload, needs FROM webhook_deliveries d JOIN webhook_endpoints e ON e.id = endpoint_id
      WHERE endpoint_id = ${endpoint.id} AND status = 'pending' AND next_attempt_at <= now()
        AND lease_id = ${endpoint.lease_id} AND url = ${endpoint.url} AND owner = ${JSON.stringify(endpoint.owner)}
      ORDER BY type = ${TEST_TYPE} DESC, next_attempt_at, d.id LIMIT ${endpoint.failing_since ? 1 : DELIVERIES_A_TURN}`);

    const made = due.map(async ({ id, type, payload, needs }): Promise<Outcome[]> => {
      const isTest = type === TEST_TYPE;
      if (!isTest && !('principal' in standing && mayRead(standing.principal, needs))) return [{ id, isTest }];
      const attempt = await this.courier.post(endpoint.url, secrets, id, payload);
      return attempt ? [{ id, isTest, attempt }] : [];
    });
    return (await Promise.all(made)).flat();
  }
}
