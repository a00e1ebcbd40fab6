import { Database, newId, sql } from '#lib/database';
import { Broker, eventSubject, Presence, publishEvent, type StoredEvent } from '#lib/messaging';
import { encode } from '#lib/protocol';
import { Background, currentRequestId, currentSpan } from '#lib/runtime';
import type { DescMessage, MessageInitShape } from '@bufbuild/protobuf';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';

const SWEEP_MS = 1000;
const SWEEP_SIZE = 200;

/** An event that is stored, and can still be changed. */
export interface HeldEvent<Message> {
  revise(message: Message): Promise<void>;
  /** Sends it now, as `message`. If it has gone already, `message` follows as an event of its own. */
  release(message: Message): Promise<void>;
  drop(): Promise<void>;
}

/** An event is stored in the transaction that makes it true, and so is sent if and only if that commits. */
@Injectable()
export class Outbox implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly broker: Broker,
    private readonly background: Background,
    private readonly presence: Presence,
  ) {}

  /**
   * Call it inside the transaction. The event is sent right after the commit and before the caller is answered, so that
   * a cache which it drops is gone by the caller's next request.
   */
  async emit<Schema extends DescMessage>(schema: Schema, message: MessageInitShape<Schema>): Promise<void> {
    const event = this.eventOf(schema, message);
    await this.database.execute(sql`
      INSERT INTO outbox (id, subject, payload, request_id, traceparent)
      VALUES (${event.id}, ${event.subject}, ${event.payload}, ${event.request_id}, ${event.traceparent})`);
    await this.database.afterCommit(() => this.relay(event));
  }

  /** Stores an event that is sent after `ms`, by any replica, unless it is released or dropped before. */
  async hold<Schema extends DescMessage>(
    schema: Schema,
    message: MessageInitShape<Schema>,
    ms: number,
  ): Promise<HeldEvent<MessageInitShape<Schema>>> {
    const { id, subject, payload, request_id, traceparent } = this.eventOf(schema, message);
    await this.database.execute(sql`
      INSERT INTO outbox (id, subject, payload, request_id, traceparent, held_until)
      VALUES (${id}, ${subject}, ${payload}, ${request_id}, ${traceparent},
        clock_timestamp() + ${ms} * interval '1 millisecond')`);
    const rewrite = (next: MessageInitShape<Schema>, stillHeld: boolean) =>
      this.database.row<StoredEvent>(sql`
        UPDATE outbox SET payload = ${this.eventOf(schema, next).payload}, created_at = clock_timestamp(),
          held_until = CASE WHEN ${stillHeld} THEN held_until END
        WHERE id = ${id} AND held_until > clock_timestamp() RETURNING id, subject, payload, request_id, traceparent`);
    return {
      revise: async (next) => void (await rewrite(next, true)),
      release: async (next) => {
        const event = await rewrite(next, false);
        await (event ? this.database.afterCommit(() => this.relay(event)) : this.emit(schema, next));
      },
      drop: () => this.forget(id),
    };
  }

  /** For a caller that inserts the row into `outbox` in a statement of its own, and then calls `hurry`. */
  eventOf<Schema extends DescMessage>(schema: Schema, message: MessageInitShape<Schema>): StoredEvent {
    const payload = encode(schema, message);
    this.broker.checkSize(payload);
    const cause = { request_id: currentRequestId() ?? null, traceparent: currentSpan()?.traceparent ?? null };
    return { id: newId(), subject: eventSubject(schema, this.broker.service), payload, ...cause };
  }

  /** Sends committed events, in order, with nobody waiting. Whatever fails here is left to the sweep. */
  hurry(events: readonly StoredEvent[]): void {
    if (events.length === 0 || !this.broker.isConnected) return;
    this.background.run('sending events', async () => {
      for (const event of events) await this.relay(event);
    });
  }

  onApplicationBootstrap(): void {
    this.background.every('the outbox', SWEEP_MS, () => this.sweep());
    this.presence.queue(() =>
      this.database.row(sql`
        SELECT 'outbox' AS name, 'outbox' AS kind, count(*) AS waiting, min(coalesce(held_until, created_at)) AS oldest_at
        FROM outbox WHERE coalesce(held_until, created_at) <= now()`),
    );
  }

  /** Sends what a crash or an outage left behind. Two replicas may send one event, and its id makes that harmless. */
  private async sweep(): Promise<number> {
    if (!this.broker.isConnected) return SWEEP_MS;
    const left = await this.database.rows<StoredEvent>(sql`
      SELECT id, subject, payload, request_id, traceparent FROM outbox
      WHERE coalesce(held_until, created_at) < now() - interval '500 milliseconds' ORDER BY id LIMIT ${SWEEP_SIZE}`);
    for (const event of left) await this.relay(event);
    return left.length === SWEEP_SIZE ? 0 : SWEEP_MS;
  }

  private async relay(event: StoredEvent): Promise<void> {
    await publishEvent(this.broker, event);
    await this.forget(event.id);
  }

  private async forget(id: string): Promise<void> {
    await this.database.execute(sql`DELETE FROM outbox WHERE id = ${id}`);
  }
}
