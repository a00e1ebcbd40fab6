import { RetinueError, unavailable } from '#lib/contracts';
import { currentRequestId, log, waitFor, turnEnd } from '#lib/runtime';
import {
  connect,
  ErrorCode,
  Events,
  headers,
  type JetStreamClient,
  type Msg,
  type MsgHdrs,
  type NatsConnection,
  NatsError,
} from 'nats';
import { type BrokerAddress, connectionOptions, explainRefusal } from './connection-options.js';
import { Inboxes } from './inboxes.js';
import { traceRequest } from './message-spans.js';
import { Silence } from './silence.js';
import { isUnder, REQUEST_ID_HEADER } from './subjects.js';

const FLUSH_LIMIT_MS = 1000;

export type Unsubscribe = () => void;

export function tracingHeaders(requestId = currentRequestId()): MsgHdrs | undefined {
  if (!requestId) return undefined;
  const made = headers();
  made.set(REQUEST_ID_HEADER, requestId);
  return made;
}

const UNSENT = new WeakSet<object>();

function unsent(error: RetinueError): RetinueError {
  UNSENT.add(error);
  return error;
}

/** Whether a request that failed with this is known to have reached nobody. */
export const wasUnsent = (error: unknown): boolean => error instanceof RetinueError && UNSENT.has(error);

/** A process's one connection to NATS. It reconnects for as long as it takes. */
export class Broker {
  /** @internal */
  readonly jetstream: JetStreamClient;
  onUnanswered?: (service: string) => void;
  private connected = true;
  private readonly inboxes: Inboxes;
  private silence?: Silence;
  private readonly watchers = new Set<(connected: boolean) => void>();

  private constructor(
    /** @internal */
    readonly connection: NatsConnection,
    readonly service: string,
  ) {
    this.jetstream = connection.jetstream();
    this.inboxes = new Inboxes(connection, service);
    void this.watchStatus();
  }

  static async connect(address: BrokerAddress, service: string): Promise<Broker> {
    const options = {
      ...connectionOptions(address, service),
      maxReconnectAttempts: -1,
      reconnectTimeWait: 250,
      pingInterval: 5000,
      ignoreAuthErrorAbort: true,
      noAsyncTraces: true,
    };
    const connection = await waitFor('NATS', () => connect(options).catch(explainRefusal));
    return new Broker(connection, service);
  }

  get isConnected(): boolean {
    return this.connected && !this.connection.isClosed();
  }

  /** Messages are missed between a `false` and the next `true`, so caches are dropped on both. */
  onConnectionChange(watcher: (connected: boolean) => void): Unsubscribe {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  /** From now on, a request fails when no replica has shown for this long that it is working on it. */
  limitSilence(ms: number): void {
    this.silence = new Silence(this.connection, this.service, ms);
  }

  /** Fails with SERVICE_UNAVAILABLE: at once if nobody is listening, after a silence, or else at the deadline. */
  async request(
    service: string,
    subject: string,
    payload: Uint8Array | string,
    timeout: number,
    sent?: MsgHdrs,
  ): Promise<Msg> {
    await turnEnd();
    if (!this.isConnected) throw unsent(unavailable('The message broker'));
    this.checkSize(payload);
    try {
      return await traceRequest(subject, sent, (all) => {
        const reply = this.inboxes.request(service, subject, payload, timeout, all);
        return this.silence?.watch(service, subject, payload, reply) ?? reply;
      });
    } catch (error) {
      this.onUnanswered?.(service);
      const failure = unavailable(`The ${service} service`, error);
      throw error instanceof NatsError && error.code === (ErrorCode.NoResponders as string) ? unsent(failure) : failure;
    }
  }

  /** Tells whoever is listening now. Nothing is stored. */
  notify(subject: string, text: string): void {
    if (this.isConnected) this.connection.publish(subject, text);
  }

  listen(subject: string, listener: (text: string, subject: string) => void): Unsubscribe {
    const subscription = this.connection.subscribe(subject, {
      callback: (error, message) => {
        try {
          if (error) throw error;
          // A consumer can have a stored event sent to any subject, and it then comes under its own.
          if (isUnder(subject, message.subject)) listener(message.string(), message.subject);
        } catch (failure) {
          log.error({ err: failure, subject }, 'A listener failed');
        }
      },
    });
    return () => subscription.unsubscribe();
  }

  checkSize(payload: Uint8Array | string): void {
    const HEADER_ROOM = 1024;
    const limit = (this.connection.info?.max_payload ?? Infinity) - HEADER_ROOM;
    const size = Buffer.byteLength(payload);
    if (size > limit)
      throw new RetinueError('PAYLOAD_TOO_LARGE', `A message of ${size} bytes is over the broker's limit of ${limit}.`);
  }

  /** Waits, briefly, until the server has all that was sent. */
  async flush(): Promise<void> {
    if (!this.isConnected) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, FLUSH_LIMIT_MS);
      const finish = (): void => {
        clearTimeout(timer);
        resolve();
      };
      this.connection.flush().then(finish, finish);
    });
  }

  async close(): Promise<void> {
    await this.flush();
    await this.connection.close();
  }

  private async watchStatus(): Promise<void> {
    for await (const { type, data, permissionContext } of this.connection.status()) {
      if (type === Events.Error) log.error({ reason: data, ...permissionContext }, 'NATS refused something');
      if (permissionContext?.operation === 'publish')
        this.inboxes.fail(ErrorCode.PermissionsViolation, permissionContext.subject);
      if (type !== Events.Disconnect && type !== Events.Reconnect) continue;
      this.connected = type === Events.Reconnect;
      log.warn(this.connected ? 'Reconnected to NATS' : 'Lost the connection to NATS');
      for (const watcher of this.watchers) watcher(this.connected);
    }
  }
}
