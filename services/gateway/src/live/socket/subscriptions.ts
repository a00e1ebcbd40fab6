import {
  type Changed,
  CHANGES_PATH,
  conflict,
  invalid,
  MAX_SUBSCRIPTIONS,
  notFound,
  RetinueError,
  type SocketRequest,
  unavailable,
} from '#lib/contracts';
import type { Call } from '../../operations/operations.js';
import type { RequestRates } from '../../rates/request-rates.js';
import type { Match, RouteTable } from '../../routing/route-table.js';
import type { ChangeFeeds } from '../change-feeds.js';
import type { LiveLogs } from '../live-logs.js';
import type { LogReader } from '../log.follower.js';
import type { SocketCredential } from './socket.credential.js';
import type { SocketWriter } from './socket.writer.js';
import { takingTurns } from './turns.js';

/** However many subscriptions are behind, a socket holds no more pages than this. */
const PAGES_AT_ONCE = 2;

interface Parts {
  table: RouteTable;
  logs: LiveLogs;
  changes: ChangeFeeds;
  rates: RequestRates;
  writer: SocketWriter;
  credential: SocketCredential;
  requestId: string;
  refuse(error: unknown, id: string): void;
}

/** The logs that one socket follows, by the ids that its client gave them. */
export class Subscriptions {
  private readonly open = new Map<string, AbortController>();
  private readonly inTurn = takingTurns(PAGES_AT_ONCE);

  constructor(private readonly parts: Parts) {}

  has(id: string): boolean {
    return this.open.has(id);
  }

  add({ id, path, after }: Extract<SocketRequest, { type: 'subscribe' }>): void {
    if (this.open.has(id)) throw conflict(`The id ${id} is in use on this socket.`);
    if (this.open.size >= MAX_SUBSCRIPTIONS)
      throw new RetinueError('RATE_LIMITED', `One socket may have ${MAX_SUBSCRIPTIONS} subscriptions at once.`);
    if (path === CHANGES_PATH) return this.addChanges(id);
    const { route, params } = this.logAt(path);
    const { credential, rates, requestId } = this.parts;
    rates.admit(route, credential.current?.principal);
    const following = new AbortController();
    this.open.set(id, following);
    void this.follow(id, following.signal, {
      route,
      request: { request_id: requestId, params, query: { after: after?.toString() } },
      get credential() {
        return credential.current?.token;
      },
    });
  }

  remove(id: string): void {
    if (!this.open.has(id)) throw notFound('subscription');
    this.open.get(id)?.abort();
    this.open.delete(id);
    void this.parts.writer.send({ type: 'unsubscribed', id });
  }

  removeAll(): void {
    for (const following of this.open.values()) following.abort();
    this.open.clear();
  }

  private addChanges(id: string): void {
    const { changes, credential, writer } = this.parts;
    const principal = () => credential.current?.principal;
    const changed = (groups: string[]) =>
      writer.send({ type: 'event', id, event: { type: 'changed', groups } satisfies Changed });
    const onAuthority = (told: () => void) => credential.onAuthority(told);
    const watcher = principal();
    if (!watcher) return;
    const following = new AbortController();
    this.open.set(id, following);
    void changes.follow(watcher, { principal, onAuthority, changed }, following.signal);
    void writer.send({ type: 'subscribed', id });
  }

  private logAt(path: string): Match {
    const { table } = this.parts;
    const match = table.find('GET', path);
    if (match?.route.live) return match;
    if (!match && table.awaited) throw unavailable(`The ${table.awaited} service`);
    throw invalid('path', 'must be that of a live log, such as /api/v1/executions/{id}/events');
  }

  private async follow(id: string, signal: AbortSignal, call: Call): Promise<void> {
    const { logs, writer, credential } = this.parts;
    const accept = (): LogReader => {
      void writer.send({ type: 'subscribed', id });
      return {
        stored: (entry) => writer.send({ type: 'event', id, cursor: entry.id, event: entry.item }),
        passing: (event) => writer.offer({ type: 'event', id, event }),
      };
    };
    const onNewCredential = credential.onReplaced.bind(credential);
    // After an unsubscribe nothing more is said, since the id may already be another subscription's.
    const wasOpen = (): boolean => !signal.aborted && this.open.delete(id);
    try {
      await logs.follow(call, credential.current?.principal, { accept, signal, inTurn: this.inTurn, onNewCredential });
      if (wasOpen()) void writer.send({ type: 'end', id });
    } catch (error) {
      if (wasOpen()) this.parts.refuse(error, id);
    }
  }
}
