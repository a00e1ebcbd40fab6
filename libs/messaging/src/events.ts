import type { QueueReading } from '#lib/contracts';
import { ANY_EXTENSION, decode } from '#lib/protocol';
import { requestIdFrom, traced, withRequestId } from '#lib/runtime';
import { isJson } from '#lib/text';
import type { DescMessage, MessageShape } from '@bufbuild/protobuf';
import { AckPolicy, type ConsumerMessages, DeliverPolicy, type JsMsg, nanos } from 'nats';
import { type Broker, tracingHeaders, type Unsubscribe } from './broker.js';
import { keepReading } from './keep-reading.js';
import { carryingSpan, messageSpan, parentIn } from './message-spans.js';
import { consumerName, EVENT_STREAM, eventSubject, REQUEST_ID_HEADER } from './subjects.js';

export interface StoredEvent {
  id: string;
  subject: string;
  payload: string;
  request_id: string | null;
  traceparent?: string | null;
}

/** Resolves once the stream has the event. The stream drops a repeat of the same id within two minutes. */
export async function publishEvent(broker: Broker, event: StoredEvent): Promise<void> {
  if (!broker.isConnected) throw new Error('NATS is not connected.');
  const span = () => ({ ...messageSpan('nats', 'send', event.subject, event.id), parent: event.traceparent ?? null });
  await traced(span, () => {
    const headers = carryingSpan(tracingHeaders(event.request_id ?? undefined));
    return broker.jetstream.publish(event.subject, event.payload, { msgID: event.id, headers });
  });
}

/** Hears an event on this replica, while it is connected. For dropping caches, and nothing that must not be missed. */
export function listenTo<Schema extends DescMessage>(
  broker: Broker,
  schema: Schema,
  listener: (event: MessageShape<Schema>) => void,
): Unsubscribe {
  return broker.listen(eventSubject(schema), (text) => listener(decode(schema, text)));
}

export interface Delivery {
  id: string;
  payload: string;
  /** Counts from 1. */
  attempt: number;
}

/** Resolves to nothing when it is done with the event, or to the milliseconds after which it wants it again. */
export type DeliveryHandler = (delivery: Delivery) => Promise<number | undefined>;

const ACK_WAIT_MS = 10_000;
const PULL_MS = 5000;
const PULL_SIZE = 16;

/** Whatever an extension has written as `sender`, the subject is what the broker vouches for. */
function payloadOf(message: JsMsg): string {
  const [, , owner, ...rest] = message.subject.split('.');
  const text = message.string();
  return owner === ANY_EXTENSION && isJson(text)
    ? JSON.stringify({ ...Object(JSON.parse(text)), sender: rest.at(-1) })
    : text;
}

async function deliver(message: JsMsg, handle: DeliveryHandler): Promise<void> {
  const id = message.headers?.get('Nats-Msg-Id') || `${message.info.stream}:${message.seq}`;
  const delivery = { id, payload: payloadOf(message), attempt: message.info.deliveryCount };
  const span = () => ({
    ...messageSpan('nats', 'process', message.subject, id, {
      'messaging.consumer.group.name': message.info.consumer,
      'retinue.event.attempt': delivery.attempt,
    }),
    parent: parentIn(message.headers),
  });
  const retryAfter = await withRequestId(requestIdFrom(message.headers?.get(REQUEST_ID_HEADER)), () =>
    traced(span, () => handle(delivery)),
  );
  if (retryAfter === undefined) message.ack();
  else message.nak(retryAfter);
}

async function ensureConsumer(broker: Broker, schema: DescMessage): Promise<string> {
  const name = consumerName(broker.service, schema);
  const manager = await broker.connection.jetstreamManager({ checkAPI: false });
  await manager.consumers.add(EVENT_STREAM, {
    name,
    durable_name: name,
    filter_subject: eventSubject(schema),
    deliver_policy: DeliverPolicy.All,
    ack_policy: AckPolicy.Explicit,
    ack_wait: nanos(ACK_WAIT_MS),
  });
  return name;
}

/** How many events of one type this service has yet to handle. */
export async function backlogOf(broker: Broker, schema: DescMessage): Promise<QueueReading> {
  const manager = await broker.connection.jetstreamManager({ checkAPI: false });
  const info = await manager.consumers.info(EVENT_STREAM, consumerName(broker.service, schema));
  const name = schema.typeName.replace('retinue.', '');
  return { name, kind: 'events', waiting: info.num_pending, active: info.num_ack_pending };
}

/** Hands each event of one type to one replica of this service, at least once, until the signal aborts. */
export async function consumeEvents(
  broker: Broker,
  schema: DescMessage,
  handle: DeliveryHandler,
  signal: AbortSignal,
  onConsuming: () => void,
): Promise<void> {
  const open = async (): Promise<ConsumerMessages> => {
    const consumer = await broker.jetstream.consumers.get(EVENT_STREAM, await ensureConsumer(broker, schema));
    const messages = await consumer.consume({
      max_messages: PULL_SIZE,
      expires: PULL_MS,
      abort_on_missing_resource: true,
    });
    onConsuming();
    return messages;
  };
  await keepReading(broker, `${schema.name} events`, open, (message) => deliver(message, handle), signal);
}
