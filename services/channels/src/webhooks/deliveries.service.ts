import { conflict, notFound, type Result } from '#lib/contracts';
import { Database, historyPage, sql } from '#lib/database';
import { Background } from '#lib/runtime';
import type { Call } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { TEST_TYPE, type webhookDeliveries } from '../api/webhooks.js';
import { mayRead, mayReadSome } from './authority.js';
import { Backlog, type Message, payloadOf } from './backlog.js';
import { Endpoints } from './endpoints.service.js';
import { EventTypes } from './event-types.js';
import { WebhookSettings } from './webhooks.settings.js';

type Operations = typeof webhookDeliveries;
type Delivery = Result<Operations['test']>;
type InFull = Result<Operations['get']>;

const MAX_WAITING_TESTS = 5;
const PRUNE_MS = 600_000;
const PRUNE_SIZE = 2000;
const IS_OFF = 'The endpoint is off. Switch it on first.';

@Injectable()
export class Deliveries implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly background: Background,
    private readonly settings: WebhookSettings,
    private readonly endpoints: Endpoints,
    private readonly types: EventTypes,
    private readonly backlog: Backlog,
  ) {}

  onApplicationBootstrap(): void {
    this.background.every('pruning webhook deliveries', PRUNE_MS, () => this.prune());
  }

  async list({ principal, scope, input }: Call<Operations['list']>): Promise<Result<Operations['list']>> {
    const { id } = await this.endpoints.in(scope).get(input.id);
    const closed = (await this.types.all()).flatMap((each) =>
      mayReadSome(principal, each.permission) ? [] : each.type,
    );
    const { status = null, type = null } = input;
    const read = (offset: number, limit: number) =>
      this.database.rows<Delivery>(sql`
        SELECT id, endpoint_id, type, status, created_at, attempt_count, next_attempt_at, response_status, error
        FROM webhook_deliveries WHERE endpoint_id = ${id} AND type <> ALL (${closed})
          AND (${status}::text IS NULL OR status = ${status}) AND (${type}::text IS NULL OR type = ${type})
        ORDER BY id DESC OFFSET ${offset} LIMIT ${limit}`);
    const countUpTo = async (most: number): Promise<number> => {
      const counted = await this.database.row<{ count: number }>(sql`
        SELECT count(*) FROM (
          SELECT FROM webhook_deliveries WHERE endpoint_id = ${id} AND type <> ALL (${closed})
            AND (${status}::text IS NULL OR status = ${status}) AND (${type}::text IS NULL OR type = ${type}) LIMIT ${most}
        ) found`);
      return counted?.count ?? 0;
    };
    return historyPage(input, read, countUpTo);
  }

  async get({ principal, scope, input: { id, delivery_id } }: Call<Operations['get']>): Promise<InFull> {
    const delivery = await this.find((await this.endpoints.in(scope).get(id)).id, delivery_id);
    const attempts = await this.database.rows<InFull['attempts'][number]>(sql`
      SELECT number, started_at, duration_ms, response_status, response_body, error FROM webhook_attempts
      WHERE delivery_id = ${delivery_id} ORDER BY number DESC`);
    if (mayRead(principal, delivery.needs)) return { ...delivery, attempts };
    // An answer may quote the payload.
    return { ...delivery, payload: null, attempts: attempts.map((each) => ({ ...each, response_body: null })) };
  }

  test({ scope, input: { id } }: Call<Operations['test']>): Promise<Delivery> {
    return this.endpoints.locked(scope, id, async (endpoint) => {
      const waiting = await this.database.rows(sql`
        SELECT FROM webhook_deliveries WHERE endpoint_id = ${id} AND status = 'pending' AND type = ${TEST_TYPE}`);
      if (waiting.length >= MAX_WAITING_TESTS) throw conflict(`${MAX_WAITING_TESTS} test events are still being sent.`);
      const message = { type: TEST_TYPE, payload: payloadOf(TEST_TYPE, new Date(), { endpoint_id: id }), needs: [] };
      const [made = ''] = await this.backlog.add(endpoint, [message], 1);
      await this.backlog.reschedule(endpoint, { atOnce: true });
      return this.find(id, made);
    });
  }

  replay({ scope, input: { id, delivery_id } }: Call<Operations['replay']>): Promise<Delivery> {
    return this.endpoints.locked(scope, id, async (endpoint) => {
      const { type, status } = await this.find(id, delivery_id);
      if (!endpoint.enabled && type !== TEST_TYPE) throw conflict(IS_OFF);
      if (status !== 'pending' && (await this.backlog.room(endpoint)) === 0)
        throw conflict('Too many deliveries are waiting for this endpoint. Try again once they have been sent.');
      await this.database.execute(sql`
        UPDATE webhook_deliveries SET status = 'pending', next_attempt_at = now(), failures = 0 WHERE id = ${delivery_id}`);
      await this.backlog.reschedule(endpoint, { atOnce: true });
      return this.find(id, delivery_id);
    });
  }

  replayFailed({ scope, input }: Call<Operations['replayFailed']>): Promise<Result<Operations['replayFailed']>> {
    return this.endpoints.locked(scope, input.id, async (endpoint) => {
      if (!endpoint.enabled) throw conflict(IS_OFF);
      const room = await this.backlog.room(endpoint);
      const counts = await this.database.row<{ found: number; replayed: number }>(sql`
        WITH found AS MATERIALIZED (
          SELECT id FROM webhook_deliveries
          WHERE endpoint_id = ${endpoint.id} AND status = 'failed' AND created_at >= ${new Date(input.since)} AND type <> ${TEST_TYPE}
        ), replayed AS (
          UPDATE webhook_deliveries SET status = 'pending', next_attempt_at = now(), failures = 0
          WHERE id IN (SELECT id FROM found ORDER BY id LIMIT ${room}) RETURNING id
        ) SELECT (SELECT count(*) FROM found) AS found, (SELECT count(*) FROM replayed) AS replayed`);
      await this.backlog.reschedule(endpoint, { atOnce: true });
      const { found = 0, replayed = 0 } = counts ?? {};
      return { replayed, left: found - replayed };
    });
  }

  /** Gives 0, for no pause, if there may be more. */
  async prune(): Promise<number | undefined> {
    const count = await this.database.execute(sql`
      DELETE FROM webhook_deliveries WHERE id = ANY (ARRAY(
        SELECT id FROM webhook_deliveries WHERE status <> 'pending'
          AND created_at < now() - ${this.settings.RETINUE_CHANNELS_WEBHOOK_HISTORY} * interval '1 millisecond'
        LIMIT ${PRUNE_SIZE} FOR UPDATE SKIP LOCKED))`);
    return count === PRUNE_SIZE ? 0 : undefined;
  }

  private async find(endpointId: string, id: string): Promise<Delivery & Message> {
    const delivery = await this.database.row<Delivery & Message>(sql`
      SELECT id, endpoint_id, type, status, created_at, attempt_count, next_attempt_at, response_status, error, payload, needs
      FROM webhook_deliveries WHERE id = ${id} AND endpoint_id = ${endpointId}`);
    if (!delivery) throw notFound('delivery');
    return delivery;
  }
}
