import { type Principal, type Scope, wholeAccount } from '#lib/authz';
import type { Operation } from '#lib/contracts';
import { Database, type EntityClass, type Owned } from '#lib/database';
import type { CallingAgent } from '#lib/messaging';
import { Idempotency } from '#lib/service';
import { Injectable } from '@nestjs/common';

/** Who makes a change. A call is one, and is then made once for each idempotency key. */
export interface Writer {
  principal: Principal;
  scope: Scope;
  agent?: CallingAgent;
  operation?: Operation;
  input?: unknown;
  idempotencyKey?: string;
}

@Injectable()
export class Once {
  constructor(
    private readonly database: Database,
    private readonly idempotency: Idempotency,
  ) {}

  /** One transaction. A repeat does nothing, and gets the row as it now stands, so no long text is kept for the key. */
  async change<Row extends Owned>(entity: EntityClass<Row>, writer: Writer, work: () => Promise<Row>): Promise<Row> {
    const { operation, input, scope } = writer;
    if (!operation?.idempotent) return this.database.transaction(work);
    const done: { row?: Row } = {};
    const { id } = await this.idempotency.once({ ...writer, operation, input }, async () => {
      done.row = await work();
      return { id: done.row.id };
    });
    return done.row ?? this.database.scoped(entity, wholeAccount(scope.account_id)).get(id);
  }
}
