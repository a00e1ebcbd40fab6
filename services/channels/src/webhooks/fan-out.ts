import { Database, newId, sql } from '#lib/database';
import { Background, log } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { mayRead, type Need, Owners } from './authority.js';
import { Backlog, type Message, payloadOf } from './backlog.js';
import type { WebhookEndpoint } from './endpoint.entity.js';
import { EventTypes, patternsOf, thingOf } from './event-types.js';
import { Loop } from './loop.js';
import { type Judged, SwitchOff } from './switch-off.js';
import { WebhookMetrics } from './webhook-metrics.js';

const POLL_MS = 1000;
const BATCH = 200;

export interface Occurrence {
  accountId: string;
  type: string;
  extension?: string;
  /** Without a time it cannot be shown to be later than any endpoint, so none is told. */
  at: Date | undefined;
  data: object;
  needs: Need[];
}

interface Waiting extends Message {
  id: string;
  account_id: string;
  extension: string | null;
  occurred_at: Date;
  is_fresh: boolean;
}

type Subscriber = Judged & Pick<WebhookEndpoint, 'event_types' | 'created_at'>;

const wants = ({ event_types, created_at }: Subscriber, { type, occurred_at }: Waiting): boolean =>
  created_at <= occurred_at && patternsOf(type).some((pattern) => event_types.includes(pattern));

/** The ids in `ticket.closed` are a ticket's. Judged as another resource's, they would slip past a deny on that one. */
function needsOf({ type, needs }: Waiting, permission: string): Need[] {
  const isAboutIt = permission.startsWith(`${thingOf(type)}:`);
  return needs.map(({ resource }) => ({ permission, resource: isAboutIt ? resource : {} }));
}

/**
 * Makes deliveries of events. Asking identity cannot be done in a consumer's transaction, so events wait in a table.
 * What an owner may not read becomes no delivery, since even its line in the history would tell of it.
 */
@Injectable()
export class FanOut implements OnApplicationBootstrap {
  private readonly loop = new Loop();

  constructor(
    private readonly database: Database,
    private readonly background: Background,
    private readonly types: EventTypes,
    private readonly owners: Owners,
    private readonly backlog: Backlog,
    private readonly switchOff: SwitchOff,
    private readonly metrics: WebhookMetrics,
  ) {}

  onApplicationBootstrap(): void {
    this.loop.start(this.background, 'making webhook deliveries', POLL_MS, () => this.round());
  }

  /** In the consumer's transaction. An event that no endpoint asks for is not stored. */
  async take({ accountId, type, extension, at, data, needs }: Occurrence): Promise<void> {
    if (!at) return;
    const isStored = await this.database.execute(sql`
      INSERT INTO webhook_events (id, account_id, type, extension, occurred_at, payload, needs)
      SELECT ${newId()}, ${accountId}::uuid, ${type}, ${extension ?? null}, ${at}::timestamptz, ${payloadOf(type, at, data)},
        ${JSON.stringify(needs)}
      WHERE EXISTS (
        SELECT FROM webhook_endpoints
        WHERE account_id = ${accountId} AND enabled AND created_at <= ${at} AND event_types && ${patternsOf(type)})`);
    if (isStored) await this.database.afterCommit(() => this.loop.wake());
  }

  private async round(): Promise<boolean> {
    // Putting them off is both the lease and, should anything fail, the pause before the next try.
    const taken = await this.database.rows<Waiting>(sql`
      WITH due AS MATERIALIZED (
        SELECT id FROM webhook_events WHERE due_at <= now() ORDER BY due_at LIMIT ${BATCH} FOR UPDATE SKIP LOCKED
      ), put_off AS (
        UPDATE webhook_events SET due_at = now() + interval '5 seconds' WHERE id IN (SELECT id FROM due)
        RETURNING id, account_id, type, extension, occurred_at, payload, needs, created_at > now() - interval '1 minute' AS is_fresh
      ) SELECT id, account_id, type, extension, occurred_at, payload, needs, is_fresh FROM put_off ORDER BY occurred_at, id`);
    const events = await this.announced(taken);
    for (const accountId of new Set(events.map(({ account_id }) => account_id))) {
      if (this.background.signal.aborted) break;
      const own = events.filter(({ account_id }) => account_id === accountId);
      await this.spread(accountId, own).catch((error: unknown) =>
        log.warn({ err: error, account_id: accountId }, 'Events could not be made into webhook deliveries yet'),
      );
    }
    return taken.length === BATCH;
  }

  /** The core's events, and those whose sender announced them. Others get a minute for the announcement to arrive. */
  private async announced(events: Waiting[]): Promise<Waiting[]> {
    const types = events.some(({ extension }) => extension) ? await this.types.all() : [];
    const known: Waiting[] = [];
    for (const event of events) {
      const { id, type, extension, is_fresh } = event;
      const { permission } = types.find((each) => each.type === type && each.extension === extension) ?? {};
      if (!extension) known.push(event);
      else if (permission) known.push({ ...event, needs: needsOf(event, permission) });
      else if (!is_fresh) {
        await this.database.execute(sql`DELETE FROM webhook_events WHERE id = ${id}`);
        this.metrics.unsent('unannounced');
        log.warn({ extension, type }, 'An extension sent an event of a type that is not its own');
      }
    }
    return known;
  }

  private async spread(accountId: string, events: Waiting[]): Promise<void> {
    const subscribers = await this.database.rows<Subscriber>(sql`
      SELECT id, account_id, url, owner, event_types, created_at FROM webhook_endpoints
      WHERE account_id = ${accountId} AND enabled`);
    const told = new Map<string, Waiting[]>();
    for (const endpoint of subscribers) {
      const wanted = events.filter((event) => wants(endpoint, event));
      if (wanted.length === 0) continue;
      const standing = await this.owners.standingOf(endpoint);
      if ('refusal' in standing) await this.switchOff.apply(endpoint, 'owner', standing.refusal);
      else
        told.set(
          endpoint.id,
          wanted.filter(({ needs }) => mayRead(standing.principal, needs)),
        );
    }

    await this.database.transaction(async () => {
      // If the lease ran out, only one of two replicas deletes an event.
      const deleted = await this.database.rows<{ id: string }>(sql`
        DELETE FROM webhook_events WHERE id = ANY (${events.map(({ id }) => id)}) RETURNING id`);
      const mine = new Set(deleted.map(({ id }) => id));
      const locked = await this.database.rows<{ id: string; account_id: string }>(sql`
        SELECT id, account_id FROM webhook_endpoints WHERE id = ANY (${[...told.keys()]}) AND enabled
        ORDER BY id FOR NO KEY UPDATE`);
      for (const endpoint of locked) {
        const messages = told.get(endpoint.id)?.filter(({ id }) => mine.has(id)) ?? [];
        if (messages.length === 0) continue;
        await this.backlog.add(endpoint, messages, await this.backlog.room(endpoint));
        await this.backlog.reschedule(endpoint);
      }
    });
  }
}
