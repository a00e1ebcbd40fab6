import { api, notFound } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { CreditsAvailableSchema } from '#lib/protocol';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { Alerts } from './alerts.service.js';
import { idOf } from './ledger.statements.js';
import { type Grant, type Posting, Purse, type Standing } from './purse.js';

export interface BalanceRow extends Standing {
  is_waiting: boolean;
  has_budgets: boolean;
  has_expiry: boolean;
  low_threshold: number;
  now: Date;
}

const BLANK = {
  ...{ issued: 0, available: 0, held: 0, spent: 0, expired: 0, owed: 0, included: 0 },
  ...{ input_tokens: 0, output_tokens: 0, estimated: false },
};

/** Every movement of credits but the usual hold and settlement goes through here. */
@Injectable()
export class Books {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly alerts: Alerts,
    private readonly changes: Changes,
  ) {}

  /**
   * Runs `work` while nobody else moves the account's credits, then stores what it did to the purse and announces what
   * follows from that. It joins the caller's transaction. The purse has the grant `grantKey`, if there is one.
   */
  change<Result>(
    accountId: string,
    work: (purse: Purse, before: BalanceRow) => Result | Promise<Result>,
    grantKey?: string,
  ): Promise<Result> {
    return this.database.transaction(async () => {
      const before = await this.lock(accountId);
      // A grant that the usual settlements have used up still has its expiry set, until it is brought up to date here.
      const grants =
        before.included > 0 || before.has_expiry || grantKey ? await this.grantsOf(accountId, grantKey) : [];
      const stored = JSON.stringify(grants);
      const purse = new Purse({ ...before }, grants, before.now);
      const result = await work(purse, before);
      if (purse.postings.length > 0) await this.post(accountId, purse.postings);
      if (JSON.stringify(purse.grants) !== stored) await this.saveGrants(accountId, purse);
      await this.announce(accountId, before, purse);
      return result;
    });
  }

  /** The clock is read once the lock is held. */
  async lock(accountId: string): Promise<BalanceRow> {
    const balance = await this.database.row<BalanceRow>(sql`
      WITH locked AS MATERIALIZED (
        SELECT available, held, owed, included, last_seq, is_waiting, has_budgets, low_threshold,
          next_expiry < 'infinity' AS has_expiry
        FROM balances WHERE account_id = ${accountId} FOR NO KEY UPDATE
      ) SELECT *, clock_timestamp() AS now FROM locked`);
    if (!balance) throw notFound('account');
    return balance;
  }

  private grantsOf(accountId: string, key = ''): Promise<Grant[]> {
    return this.database.rows(sql`
      SELECT key, source, amount, remaining, expired, taken_back, taken_unused, expires_at, expired_seq, held_over
      FROM (
        SELECT * FROM grants WHERE account_id = ${accountId} AND remaining > 0
        UNION SELECT * FROM grants WHERE account_id = ${accountId} AND key = ${key}
      ) wanted`);
  }

  private async post(accountId: string, postings: Posting[]): Promise<void> {
    this.changes.tell(accountId, api.billing.balance);
    const rows = postings.map(({ attribution = {}, attribution_id = idOf(accountId, attribution), ...posting }) => ({
      ...BLANK,
      ...posting,
      account_id: accountId,
      attribution_id,
      attribution,
    }));
    await this.database.execute(sql`
      WITH given AS (
        SELECT * FROM json_to_recordset(${JSON.stringify(rows)}) AS given (
          account_id uuid, kind text, issued bigint, available bigint, held bigint, spent bigint, expired bigint,
          owed bigint, included bigint, hold_key text, grant_key text, input_tokens bigint, output_tokens bigint,
          estimated boolean, reason text, attribution_id uuid, attribution jsonb)
      ), attributed AS (
        INSERT INTO attributions SELECT attribution_id, account_id, attribution FROM given ON CONFLICT DO NOTHING
      )
      INSERT INTO entries (account_id, kind, issued, available, held, spent, expired, owed, included, hold_key,
        grant_key, input_tokens, output_tokens, estimated, reason, attribution_id)
      SELECT account_id, kind, issued, available, held, spent, expired, owed, included, hold_key,
        grant_key, input_tokens, output_tokens, estimated, reason, attribution_id FROM given`);
  }

  private async saveGrants(accountId: string, { grants, live, kept }: Purse): Promise<void> {
    const rows = JSON.stringify(grants.map((grant) => ({ ...grant, account_id: accountId })));
    const nextExpiry = live.find(({ remaining }) => remaining > 0)?.expires_at ?? 'infinity';
    await this.database.execute(sql`
      WITH saved AS (
        INSERT INTO grants SELECT * FROM json_populate_recordset(NULL::grants, ${rows})
        ON CONFLICT (account_id, key) DO UPDATE SET remaining = excluded.remaining, expired = excluded.expired,
          taken_back = excluded.taken_back, taken_unused = excluded.taken_unused, expires_at = excluded.expires_at,
          expired_seq = excluded.expired_seq, held_over = excluded.held_over
      )
      UPDATE balances SET allotted_seq = last_seq, next_expiry = ${nextExpiry}, keeps_expired = ${kept.length > 0}
      WHERE account_id = ${accountId}`);
  }

  private async announce(accountId: string, before: BalanceRow, { standing, postings, total }: Purse): Promise<void> {
    const threshold = before.low_threshold;
    if (before.available + before.held >= threshold && total < threshold)
      await this.alerts.raise(accountId, { seq: standing.last_seq, balance: total, threshold });

    const hasRisen = postings.some(({ available = 0 }) => available > 0);
    const isClear = standing.owed === 0 && (before.owed > 0 || standing.available > 0);
    if (before.is_waiting && hasRisen && isClear) {
      await this.database.execute(sql`UPDATE balances SET is_waiting = false WHERE account_id = ${accountId}`);
      await this.outbox.emit(CreditsAvailableSchema, { accountId });
    }
  }
}
