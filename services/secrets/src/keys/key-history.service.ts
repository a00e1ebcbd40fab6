import type { Input, KeyAction, KeyKindName, keys, Result } from '#lib/contracts';
import { api } from '#lib/contracts';
import { Database, logPageOf, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { EVERYONE } from '#lib/messaging';
import { KeyChangedSchema } from '#lib/protocol';
import { Audit, Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import type { Cause } from './key-kind.js';

export interface KeyChange {
  kind: KeyKindName;
  owner: string;
  /** The version's `id`. */
  keyId?: string;
  action: KeyAction;
  detail?: string;
}

type History = Result<typeof keys.history>;

const AUDITED_AS: Partial<Record<KeyAction, string>> = {
  created: 'keys.succeed',
  activated: 'keys.activate',
  retired: 'keys.retire',
  failed: 'keys.fail',
};

@Injectable()
export class KeyHistory {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly audit: Audit,
    private readonly changes: Changes,
  ) {}

  /** Joins the transaction. Its event wakes every replica's scheduler. */
  async record({ kind, owner, keyId, action, detail }: KeyChange, { by, actor, reason }: Cause): Promise<void> {
    await this.database.execute(sql`
      INSERT INTO key_history (kind, owner, key_id, action, by, actor_id, actor_email, reason, detail)
      VALUES (${kind}, ${owner}, ${keyId}, ${action}, ${by}, ${actor?.user_id}, ${actor?.email}, ${reason}, ${detail})`);
    await this.outbox.emit(KeyChangedSchema, { kind, owner, action, keyId });
    this.changes.tell(EVERYONE, api.keys.list);
    // An operator's call has a record of its own.
    if (by !== 'scheduler') return;
    await this.audit.record({
      action: AUDITED_AS[action] ?? `keys.${action}`,
      outcome: action === 'failed' ? 'failure' : 'success',
      actor_id: null,
      target_id: owner,
      details: { kind, key: keyId },
    });
  }

  async read({ kind, owner, action, after, per_page }: Input<typeof keys.history>): Promise<History> {
    const rows = await this.database.rows<History['items'][number]>(sql`
      SELECT seq, at, kind, owner, key_id, action, by, actor_id, actor_email, reason, detail FROM key_history
      WHERE (${kind}::text IS NULL OR kind = ${kind}) AND (${owner}::text IS NULL OR owner = ${owner})
        AND (${action}::text IS NULL OR action = ${action}) AND (${after}::bigint IS NULL OR seq < ${after})
      ORDER BY seq DESC LIMIT ${per_page + 1}`);
    return logPageOf(rows, per_page);
  }
}
