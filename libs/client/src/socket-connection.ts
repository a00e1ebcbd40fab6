import { type Failure, LIVE_SOCKET_PATH, type SocketMessage, type SocketRequest, statusOf } from '#lib/contracts';
import { ApiError } from './api-error.js';
import type { Attempt } from './follow.js';
import { Inbox } from './inbox.js';
import { type ClientOptions, renewed, tokenOf } from './transport.js';

/** What the standard WebSocket and that of the `ws` package have in common. */
interface Socket {
  readonly readyState: number;
  send(text: string): void;
  close(): void;
  addEventListener(type: string, listener: (event: { data?: unknown }) => void): void;
}
type HasSocket = { WebSocket: new (url: string) => Socket };

const OPEN = 1;
const OPENING_LIMIT_MS = 30_000;
const MISSED_HEARTBEATS = 3;
/** A WebSocket cannot be paused, so a subscription with this many events unread is ended, and taken up again later. */
const MAX_UNREAD = 1000;

async function newSocket(baseUrl: string): Promise<Socket> {
  const { WebSocket: standard, location } = globalThis as Partial<HasSocket & { location: { href: string } }>;
  // Node 20 has none of its own. The name is in a variable so that a bundler leaves the package out of a page.
  const fallback = 'ws';
  const Socket = standard ?? ((await import(/* @vite-ignore */ fallback)) as HasSocket).WebSocket;
  const { href } = new URL(baseUrl.replace(/\/$/, '') + LIVE_SOCKET_PATH, location?.href);
  return new Socket(href.replace(/^http/, 'ws'));
}

const refusalOf = ({ code, error, details, meta }: Failure): ApiError =>
  new ApiError(statusOf(code), code, error, details, meta.request_id);

/** One WebSocket, from its opening until it closes or falls silent. */
export class SocketConnection {
  readonly closed: Promise<void>;
  /** Undefined says that nothing more will come. */
  private readonly inboxes = new Map<string, Inbox<SocketMessage | undefined>>();
  private readonly greeting = new Inbox<SocketMessage | undefined>();
  private onClosed?: () => void;
  private isClosed = false;
  private lastId = 0;
  private silence?: ReturnType<typeof setTimeout>;
  private silenceLimitMs = OPENING_LIMIT_MS;

  private constructor(
    private readonly client: ClientOptions,
    private readonly socket: Socket,
    private token: string | undefined,
  ) {
    this.closed = new Promise((resolve) => (this.onClosed = resolve));
    socket.addEventListener('open', () => this.send({ type: 'authenticate', token, acting: client.cookie?.acting }));
    socket.addEventListener('message', ({ data }) => this.hear(String(data)));
    for (const type of ['error', 'close']) socket.addEventListener(type, () => this.close());
    this.awaitMessage();
  }

  /** Resolves once the credential is accepted. */
  static async open(client: ClientOptions): Promise<SocketConnection> {
    const token = await tokenOf(client);
    return SocketConnection.openWith(client, token).catch(async (error: unknown) => {
      if (error instanceof ApiError && (await renewed(client, error.status, token)))
        return SocketConnection.openWith(client, await tokenOf(client));
      throw error;
    });
  }

  private static async openWith(client: ClientOptions, token: string | undefined): Promise<SocketConnection> {
    if (!token && !client.cookie) throw new ApiError(401, 'UNAUTHENTICATED', 'Following needs a credential.');
    const connection = new SocketConnection(client, await newSocket(client.baseUrl), token);
    const answer = await connection.greeting.take();
    if (answer?.type === 'authenticated') return connection;
    connection.close();
    throw answer?.type === 'error' ? refusalOf(answer) : new Error('The WebSocket could not be opened.');
  }

  async *subscribe<Event>(path: string, after: number, signal?: AbortSignal): Attempt<Event> {
    if (this.isClosed) return;
    const id = String(++this.lastId);
    const inbox = new Inbox<SocketMessage | undefined>();
    this.inboxes.set(id, inbox);
    this.send({ type: 'subscribe', id, path, after });
    try {
      for (let message; (message = await inbox.take(signal));) {
        if (message.type === 'error') throw refusalOf(message);
        if (message.type === 'subscribed') yield 'open';
        if (message.type === 'event') yield message.event as Event;
        if (message.type === 'end') yield 'end';
      }
    } finally {
      this.unsubscribe(id);
    }
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.silence);
    this.socket.close();
    this.onClosed?.();
    for (const inbox of [this.greeting, ...this.inboxes.values()]) inbox.put(undefined);
  }

  private hear(text: string): void {
    if (this.isClosed) return;
    let message;
    try {
      message = JSON.parse(text) as SocketMessage;
    } catch {
      return this.close();
    }
    if (message.type === 'authenticated')
      this.silenceLimitMs = Math.max(OPENING_LIMIT_MS, MISSED_HEARTBEATS * message.heartbeat_ms);
    this.awaitMessage();
    // If this fails, the gateway closes the socket at the expiry, and opening the next one reports why.
    if (message.type === 'expiring') this.renewCredential().catch(() => undefined);
    else if ('id' in message && message.id) this.deliver(message.id, message);
    else if (message.type !== 'heartbeat' && this.greeting.size === 0) this.greeting.put(message);
  }

  private deliver(id: string, message: SocketMessage): void {
    const inbox = this.inboxes.get(id);
    inbox?.put(message);
    if (message.type === 'end' || message.type === 'error') this.inboxes.delete(id);
    else if (inbox && inbox.size >= MAX_UNREAD) this.unsubscribe(id);
  }

  private unsubscribe(id: string): void {
    this.inboxes.get(id)?.put(undefined);
    if (this.inboxes.delete(id)) this.send({ type: 'unsubscribe', id });
  }

  private async renewCredential(): Promise<void> {
    if (this.client.cookie?.isFinal) return;
    if (this.client.cookie) {
      // A cookie is sent only in the handshake, so the followers go on over a new socket.
      await this.client.renew?.();
      return this.close();
    }
    let token = await tokenOf(this.client);
    if (token === this.token && (await renewed(this.client, 401, token))) token = await tokenOf(this.client);
    if (token && token !== this.token) this.send({ type: 'authenticate', token: (this.token = token) });
  }

  private awaitMessage(): void {
    clearTimeout(this.silence);
    this.silence = setTimeout(() => this.close(), this.silenceLimitMs);
  }

  private send(request: SocketRequest): void {
    // The gateway may have begun to close it, and a browser logs an error for what is sent then.
    if (this.socket.readyState === OPEN) this.socket.send(JSON.stringify(request));
  }
}
