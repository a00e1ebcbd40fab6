import { type Principal, reachFor } from '#lib/authz';
import { ANYTHING, groupOf } from '#lib/contracts';
import { Broker, EVERYONE, hearChanges, type Unsubscribe } from '#lib/messaging';
import { Injectable } from '@nestjs/common';
import { once } from 'node:events';
import { RouteTable } from '../routing/route-table.js';

export interface ChangeReader {
  /** Whose credential it has now. */
  principal(): Principal | undefined;
  /** Tells when what its credential may do could have changed. */
  onAuthority(watcher: () => void): Unsubscribe;
  /** Resolves when the reader can take more, or has gone. */
  changed(groups: string[]): Promise<void>;
}

/** Passes on which groups of operations have changed, to those who may read something of them. */
@Injectable()
export class ChangeFeeds {
  constructor(
    private readonly broker: Broker,
    private readonly table: RouteTable,
  ) {}

  /** Until the signal aborts. What comes while the reader is behind is joined, so a slow one misses nothing. */
  async follow({ account_id, user_id }: Principal, reader: ChangeReader, signal: AbortSignal): Promise<void> {
    const unsent = new Set<string>();
    let isSending = false;
    const send = async (): Promise<void> => {
      isSending = true;
      while (unsent.size > 0 && !signal.aborted) {
        const groups = [...unsent];
        unsent.clear();
        await reader.changed(groups);
      }
      isSending = false;
    };
    const hear = (groups: string[]): void => {
      const principal = reader.principal();
      for (const group of groups) if (principal && this.mayRead(principal, group)) unsent.add(group);
      if (!isSending) void send();
    };

    const cleanups = [
      ...[account_id, user_id, EVERYONE].map((audience) => hearChanges(this.broker, audience, hear)),
      // Every account's principals are forgotten at a reconnect, which is also when notices may have been missed.
      reader.onAuthority(() => hear([ANYTHING])),
      this.table.onChange(() => hear([ANYTHING])),
    ];
    if (!signal.aborted) await once(signal, 'abort');
    for (const cleanup of cleanups) cleanup();
  }

  private mayRead(principal: Principal, group: string): boolean {
    if (group === ANYTHING) return true;
    return this.table.routes.some(
      (route) =>
        route.method === 'GET' &&
        groupOf(route) === group &&
        (route.access === 'public' || route.access === 'signed-in' || reachFor(principal, route.access)),
    );
  }
}
