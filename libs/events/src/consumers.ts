import { hasCode } from '#lib/contracts';
import { Database, isOutage, newId, sql } from '#lib/database';
import { backlogOf, Broker, consumeEvents, Declarations, type Delivery, Presence } from '#lib/messaging';
import { decode } from '#lib/protocol';
import { Background, currentSpan, Health, log, messageOf } from '#lib/runtime';
import type { DescMessage, MessageShape } from '@bufbuild/protobuf';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DiscoveryService, MetadataScanner } from '@nestjs/core';

const CONSUMES = Symbol('consumes');
const RETRY_DELAYS_MS = [100, 500, 2000, 5000];
const OUTAGE_RETRY_MS = 2000;
const PRUNE_MS = 3_600_000;

/** What is known of every event, whatever it holds. */
export interface Envelope {
  id: string;
  /** When its sender's outbox took it. Undefined if it did not come through one. */
  emittedAt?: Date;
}

/** An outbox gives each event a UUID of version 7, which starts with the time. */
function envelopeOf(id: string): Envelope {
  const time = /^[\da-f]{8}-[\da-f]{4}(?=-7)/.exec(id)?.[0];
  return { id, emittedAt: time ? new Date(parseInt(time.replace('-', ''), 16)) : undefined };
}

/**
 * Makes a method of a controller the durable consumer of an event. It runs in a transaction that also records the
 * event as handled, so its writes happen once. Events may come in any order.
 */
export function Consumes<Schema extends DescMessage>(schema: Schema) {
  return <Method extends (event: MessageShape<Schema>, envelope: Envelope) => Promise<void>>(
    _target: object,
    _key: string,
    { value }: TypedPropertyDescriptor<Method>,
  ): void => {
    Reflect.defineMetadata(CONSUMES, schema, value as object);
  };
}

interface Consumer {
  schema: DescMessage;
  handle: (event: unknown, envelope: Envelope) => Promise<void>;
}

@Injectable()
export class Consumers implements OnApplicationBootstrap {
  private readonly byType = new Map<string, Consumer>();

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
    private readonly database: Database,
    private readonly broker: Broker,
    private readonly background: Background,
    private readonly health: Health,
    private readonly presence: Presence,
    private readonly declared: Declarations,
  ) {}

  onApplicationBootstrap(): void {
    for (const consumer of this.discover()) this.start(consumer);
    // Longer than the stream keeps an event, so none can come again after its record is gone.
    const prune = sql`DELETE FROM handled_events WHERE handled_at < now() - interval '35 days'`;
    this.background.every('pruning handled events', PRUNE_MS, async () => void (await this.database.execute(prune)));
  }

  /** Does nothing if the event has been handled before. */
  async handleOnce(type: string, id: string, payload: string): Promise<void> {
    const consumer = this.byType.get(type);
    if (!consumer) throw new Error(`This service does not consume ${type}.`);
    await this.database.transaction(async () => {
      const isNew = await this.database.execute(
        sql`INSERT INTO handled_events (id) VALUES (${id}) ON CONFLICT DO NOTHING`,
      );
      if (isNew) await consumer.handle(decode(consumer.schema, payload), envelopeOf(id));
    });
  }

  private discover(): Consumer[] {
    return this.discovery.getControllers().flatMap(({ instance }: { instance: Record<string, Consumer['handle']> }) =>
      this.scanner.getAllMethodNames(Object.getPrototypeOf(instance) as object).flatMap((name) => {
        const method = instance[name];
        const schema = method && (Reflect.getMetadata(CONSUMES, method) as DescMessage | undefined);
        return method && schema ? [{ schema, handle: method.bind(instance) }] : [];
      }),
    );
  }

  private start(consumer: Consumer): void {
    const { schema } = consumer;
    const { service } = this.broker;
    if (!this.declared.consumes.includes(schema))
      throw new Error(`${service} is not declared a consumer of ${schema.typeName}, in proto/ or in its manifest.`);
    if (this.byType.has(schema.typeName)) throw new Error(`${schema.name} has two consumers in ${service}.`);
    this.byType.set(schema.typeName, consumer);

    const name = `${schema.name} events`;
    this.health.check(name, () => false);
    this.presence.queue(() => backlogOf(this.broker, schema));
    const receive = (delivery: Delivery) => this.receive(schema.typeName, delivery);
    const onConsuming = () => this.health.check(name, () => true);
    this.background.run(name, () => consumeEvents(this.broker, schema, receive, this.background.signal, onConsuming));
  }

  private async receive(type: string, { id, payload, attempt }: Delivery): Promise<number | undefined> {
    try {
      await this.handleOnce(type, id, payload);
      return undefined;
    } catch (error) {
      currentSpan()?.fail(error);
      log.warn({ err: error, type, attempt }, 'An event could not be handled');
      // An outage says nothing about the event, so it is never a reason to park one.
      if (isOutage(error) || hasCode(error, 'SERVICE_UNAVAILABLE')) return OUTAGE_RETRY_MS;
      const delay = RETRY_DELAYS_MS[attempt - 1];
      if (delay === undefined) await this.park(type, id, payload, messageOf(error));
      return delay;
    }
  }

  private async park(type: string, eventId: string, payload: string, error: string): Promise<void> {
    const storable = (text: string): string => text.replaceAll('\0', '\\u0000');
    await this.database.execute(sql`
      INSERT INTO parked_events (id, event_id, type, payload, error)
      VALUES (${newId()}, ${eventId}, ${type}, ${storable(payload)}, ${storable(error)}) ON CONFLICT DO NOTHING`);
    log.error({ type, event_id: eventId }, 'An event was parked');
  }
}
