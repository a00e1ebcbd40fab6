import type { Principal } from '#lib/authz';
import { groupOf, type Operation } from '#lib/contracts';
import { Database } from '#lib/database';
import { Broker, notifyOfChanges } from '#lib/messaging';
import { Injectable } from '@nestjs/common';

const GATHER_MS = 200;

const byBroker = new WeakMap<Broker, Changes>();

/** Tells those who watch, such as the console, what is worth reading again. */
@Injectable()
export class Changes {
  private readonly gathered = new Map<string, Set<string>>();

  constructor(
    private readonly database: Database,
    private readonly broker: Broker,
  ) {
    byBroker.set(broker, this);
  }

  /**
   * For a change that no operation of that group made. `audience` is an account, a user or EVERYONE, and each reader
   * stands for its group. In a transaction, it waits for the commit.
   */
  tell(audience: string, ...readers: Operation[]): void {
    void this.database.afterCommit(() => {
      if (this.gathered.size === 0) setTimeout(() => this.send(), GATHER_MS).unref();
      const groups = this.gathered.get(audience) ?? new Set();
      for (const reader of readers) groups.add(groupOf(reader));
      this.gathered.set(audience, groups);
    });
  }

  private send(): void {
    for (const [audience, groups] of this.gathered) notifyOfChanges(this.broker, audience, groups);
    this.gathered.clear();
  }
}

/** An operation that changes something tells its caller's account, or only the caller if it needs no permission. */
export function tellOf(operation: Operation, principal: Principal | undefined, broker: Broker): void {
  if (!principal || operation.method === 'GET' || operation.audit === false) return;
  byBroker.get(broker)?.tell(operation.access === 'signed-in' ? principal.user_id : principal.account_id, operation);
}
