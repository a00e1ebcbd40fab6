import { api, type Changed, CHANGES_PATH, MAX_SUBSCRIPTIONS } from '#lib/contracts';
import { ApiError } from './api-error.js';
import { type Attempt, type FollowOptions, type LiveEvent, resuming } from './follow.js';
import { SocketConnection } from './socket-connection.js';
import { type ClientOptions, requestFor } from './transport.js';

/** Follows many executions over one WebSocket, which is open for as long as any is followed. */
export class Live {
  private connecting?: Promise<SocketConnection>;
  private followers = 0;

  constructor(private readonly client: ClientOptions) {}

  async *follow(id: string, options: FollowOptions = {}): AsyncGenerator<LiveEvent> {
    yield* this.subscribe<LiveEvent>(requestFor(api.executions.events, { id }).path, options);
  }

  /** Says what is worth reading again. Nothing is replayed, so read all again when `onConnection` says it is up. */
  changes(options: Omit<FollowOptions, 'after'> = {}): AsyncGenerator<Changed> {
    return this.subscribe<Changed>(CHANGES_PATH, options);
  }

  private async *subscribe<Event extends object>(path: string, options: FollowOptions): AsyncGenerator<Event> {
    if (this.followers >= MAX_SUBSCRIPTIONS)
      throw new ApiError(429, 'RATE_LIMITED', `One client may follow ${MAX_SUBSCRIPTIONS} executions at once.`);
    this.followers++;
    try {
      yield* resuming((after) => this.attempt<Event>(path, after, options.signal), options);
    } finally {
      if (--this.followers === 0) this.disconnect();
    }
  }

  private async *attempt<Event>(path: string, after: number, signal?: AbortSignal): Attempt<Event> {
    const connection = await (this.connecting ?? this.connect());
    yield* connection.subscribe<Event>(path, after, signal);
  }

  private connect(): Promise<SocketConnection> {
    const connecting = SocketConnection.open(this.client);
    const forget = (): void => {
      if (this.connecting === connecting) this.connecting = undefined;
    };
    connecting.then(({ closed }) => closed).then(forget, forget);
    return (this.connecting = connecting);
  }

  private disconnect(): void {
    this.connecting?.then((connection) => connection.close()).catch(() => undefined);
    this.connecting = undefined;
  }
}
