import { log, turnEnd } from '#lib/runtime';
import { type CustomTransportStrategy, ServerNats } from '@nestjs/microservices';
import { headers, type Msg, type NatsConnection, type Subscription } from 'nats';
import { isObservable, lastValueFrom } from 'rxjs';
import type { CountAnswer } from './broker-metrics.js';
import type { Broker } from './broker.js';
import { InHand } from './in-hand.js';
import { traceAnswer } from './message-spans.js';
import { isUnder, REQUEST_ID_HEADER } from './subjects.js';

export interface Incoming {
  subject: string;
  data: Uint8Array;
  requestId?: string;
}

export interface Outgoing {
  data: Uint8Array | string;
  headers?: Record<string, string>;
  /** That of the error, if it is a refusal. */
  code?: string;
}

/** Turns a request into a handler's argument, and what the handler returns or throws into the reply. */
export type Endpoint = (
  request: Incoming,
  handler: (argument: unknown) => Promise<unknown>,
  broker: Broker,
) => Promise<Outgoing>;

/**
 * Nest's NATS transport with three changes: it shares the process's connection, speaks without Nest's envelope so that
 * any NATS client can call it, and on closing finishes exactly the requests that it has taken.
 */
export class BrokerServer extends ServerNats implements CustomTransportStrategy {
  private readonly listening: Subscription[] = [];
  private inHand?: InHand;

  constructor(
    private readonly broker: Broker,
    private readonly count: CountAnswer,
  ) {
    super({});
  }

  /** The subjects that have a handler. */
  get subjects(): string[] {
    return [...this.getHandlers().keys()];
  }

  override createNatsClient(): Promise<NatsConnection> {
    return Promise.resolve(this.broker.connection);
  }

  override handleStatusUpdates(): Promise<void> {
    return Promise.resolve();
  }

  override bindEvents(connection: NatsConnection): void {
    const inHand = (this.inHand = new InHand(connection, this.broker.service));
    for (const subject of this.subjects) {
      const report = (err: unknown): void => log.error({ err, subject }, 'A request could not be answered');
      const callback = (error: Error | null, message: Msg): void =>
        error ? report(error) : inHand.take(message, () => this.handleMessage(subject, message).catch(report));
      this.listening.push(connection.subscribe(subject, { queue: this.broker.service, callback }));
    }
  }

  override async handleMessage(pattern: string, message: Msg): Promise<void> {
    // A requester picks where the reply goes, and a consumer where its events go. Either could aim at a subject that it
    // may not publish to, so only replies to an inbox are sent, and only messages published to this subject are read.
    if (!message.reply?.startsWith('_INBOX') || !isUnder(pattern, message.subject)) return;

    const handler = this.getHandlers().get(pattern);
    const endpoint = handler?.extras?.endpoint as Endpoint | undefined;
    if (!handler || !endpoint) throw new Error(`The handler of ${pattern} was not declared with @Handles or @Answers.`);

    const request = {
      subject: message.subject,
      data: message.data,
      requestId: message.headers?.get(REQUEST_ID_HEADER),
    };
    const call = async (argument: unknown): Promise<unknown> => {
      const result: unknown = await handler(argument);
      return isObservable(result) ? lastValueFrom(result) : result;
    };
    const began = performance.now();
    const reply = await traceAnswer(message, () => endpoint(request, call, this.broker));
    this.count(pattern, reply.code, (performance.now() - began) / 1000);

    const replyHeaders = reply.headers && headers();
    for (const [name, value] of Object.entries(reply.headers ?? {})) replyHeaders?.set(name, value);
    await turnEnd();
    message.respond(reply.data, { headers: replyHeaders });
  }

  override async close(): Promise<void> {
    const subscriptions = this.listening.splice(0);
    // Draining asks the server to stop sending, and still takes what is already on its way.
    for (const subscription of subscriptions) subscription.drain().catch(() => undefined);
    await this.broker.flush();
    await this.inHand?.finish();
  }
}
