import type { billing, Input, Result } from '#lib/contracts';
import { Database, logPageOf, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';

type Page = Result<typeof billing.ledger>;
type Head = Record<'seq' | 'available' | 'held' | 'owed', number>;

@Injectable()
export class Entries {
  constructor(private readonly database: Database) {}

  async head(accountId: string): Promise<Head> {
    const last = await this.database.row<Head>(sql`
      SELECT seq, available_after AS available, held_after AS held, owed_after AS owed
      FROM entries WHERE account_id = ${accountId} ORDER BY seq DESC LIMIT 1`);
    return last ?? { seq: 0, available: 0, held: 0, owed: 0 };
  }

  async page(accountId: string, { after, per_page, execution_id, order }: Input<typeof billing.ledger>): Promise<Page> {
    const [rising, falling] = [order === 'oldest', order === 'newest'];
    const from = after ?? (rising ? 0 : Number.MAX_SAFE_INTEGER);
    // One branch runs. As a single condition with an OR, the prepared plan could not use the execution's index.
    const rows = await this.database.rows<Page['items'][number]>(sql`
      SELECT seq, kind, available + held AS amount, spent AS charged, held AS held_change, available_after, held_after,
        owed AS owed_change, owed_after, included AS included_change,
        hold_key, input_tokens, output_tokens, estimated, reason, created_at,
        (SELECT fields FROM attributions WHERE id = attribution_id) AS attribution
      FROM (
        (SELECT * FROM entries WHERE account_id = ${accountId} AND seq > ${from} AND ${rising && !execution_id}
         ORDER BY seq LIMIT ${per_page + 1})
        UNION ALL
        (SELECT * FROM entries WHERE account_id = ${accountId} AND seq < ${from} AND ${falling && !execution_id}
         ORDER BY seq DESC LIMIT ${per_page + 1})
        UNION ALL
        (SELECT own.* FROM attributions a, LATERAL (
           (SELECT * FROM entries WHERE attribution_id = a.id AND seq > ${from} AND ${rising}
            ORDER BY seq LIMIT ${per_page + 1})
           UNION ALL
           (SELECT * FROM entries WHERE attribution_id = a.id AND seq < ${from} AND ${falling}
            ORDER BY seq DESC LIMIT ${per_page + 1})
         ) own WHERE a.account_id = ${accountId} AND a.fields ->> 'execution_id' = ${execution_id}
         ORDER BY seq * ${rising ? 1 : -1} LIMIT ${per_page + 1})
      ) page ORDER BY seq * ${rising ? 1 : -1}`);
    return logPageOf(rows, per_page);
  }
}
