import {
  type Input,
  invalid,
  MAX_USAGE_EXPORT_ROWS,
  type Page,
  type usage,
  USAGE_FIELDS,
  type UsageDimension,
  type UsageRow,
  type UsageSeries,
  UsageSums,
} from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { spreadsheetCsv } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { setImmediate as breathe } from 'node:timers/promises';
import { Lanes } from '../lanes.js';
import { DAY_MS } from '../subscriptions/periods.js';
import { type DayRange, dayRange } from './ranges.js';
import { UsageTally } from './usage.tally.js';

type Selection = Input<typeof usage.total>;
type Grouping = Selection & { by: UsageDimension[] };

const CSV_ROWS_AT_ONCE = 500;
const NOTHING: UsageSums = { credits: 0, charges: 0, estimated_charges: 0, input_tokens: 0, output_tokens: 0 };

const columnsOf = (by: UsageDimension[]) => [...by.map((name) => USAGE_FIELDS[name]), ...UsageSums.keyof().options];

/** In parts, since this process answers holds too. */
async function csvOf(rows: UsageRow[], columns: string[]): Promise<string> {
  let content = '';
  for (let at = 0; at === 0 || at < rows.length; at += CSV_ROWS_AT_ONCE) {
    content += spreadsheetCsv(rows.slice(at, at + CSV_ROWS_AT_ONCE), columns, { isFirstPart: at === 0 });
    await breathe();
  }
  return content;
}

@Injectable()
export class Usage {
  private readonly lanes = new Lanes(2, 'usage reports');

  constructor(
    private readonly database: Database,
    private readonly tally: UsageTally,
  ) {}

  async page(accountId: string, { page, per_page, ...grouping }: Input<typeof usage.list>): Promise<Page<UsageRow>> {
    const offset = (page - 1) * per_page;
    const { items, total } = await this.lanes.run(accountId, () => this.sums(accountId, grouping, per_page, offset));
    const columns = columnsOf(grouping.by);
    const pick = (row: UsageRow) => Object.fromEntries(columns.map((column) => [column, row[column]])) as UsageRow;
    return { items: items.map(pick), total };
  }

  async total(accountId: string, selection: Selection): Promise<UsageSums & DayRange> {
    const range = dayRange(selection);
    const { items } = await this.page(accountId, { ...selection, ...range, by: [], page: 1, per_page: 1 });
    return { ...range, ...(items[0] ?? NOTHING) };
  }

  async series(accountId: string, asked: Input<typeof usage.series>): Promise<UsageSeries> {
    const range = dayRange(asked);
    const points = await this.lanes.run(accountId, () => this.points(accountId, { ...asked, ...range }));
    const zeros = () => Array<number>((Date.parse(range.to) - Date.parse(range.from)) / DAY_MS).fill(0);
    const series: UsageSeries['series'] = [];
    const others = { count: 0, values: zeros() };
    for (const { place, key, at, amount } of points) {
      const { values } = place > asked.top ? others : (series[place - 1] ??= { key, values: zeros() });
      values[at] = amount;
      others.count = Math.max(others.count, place - asked.top);
    }
    return { ...range, series, others };
  }

  csv(accountId: string, grouping: Grouping): Promise<{ filename: string; content: string }> {
    const range = dayRange(grouping);
    return this.lanes.run(accountId, async () => {
      const { items, total } = await this.sums(accountId, { ...grouping, ...range }, MAX_USAGE_EXPORT_ROWS);
      if (total > items.length)
        throw invalid(
          'by',
          `gives ${total} rows, and a file takes ${MAX_USAGE_EXPORT_ROWS}; ask for fewer days or groups`,
        );
      return { filename: `usage-${range.from}-${range.to}.csv`, content: await csvOf(items, columnsOf(grouping.by)) };
    });
  }

  /** A row for each day of each of the largest groups. The rest share one, which has the last of their places. */
  private async points(accountId: string, asked: Input<typeof usage.series> & DayRange) {
    const { by, measure, top, from, to, model, agent_id, workforce_id, user_id, service } = asked;
    await this.tally.catchUp(accountId);
    return this.database.rows<{ place: number; key: string | null; at: number; amount: number }>(sql`
      WITH days AS (
        SELECT day,
          CASE ${by}::text WHEN 'model' THEN model WHEN 'agent' THEN agent_id WHEN 'workforce' THEN workforce_id
            WHEN 'user' THEN user_id WHEN 'service' THEN service END COLLATE "C" AS key,
          sum(CASE ${measure}::text WHEN 'credits' THEN credits WHEN 'charges' THEN charges
            WHEN 'input_tokens' THEN input_tokens WHEN 'output_tokens' THEN output_tokens
            ELSE input_tokens + output_tokens END) AS amount
        FROM usage_days
        WHERE account_id = ${accountId} AND day >= ${from} AND day < ${to}
          AND (model = ${model} OR ${model === undefined})
          AND (agent_id = ${agent_id} OR ${agent_id === undefined})
          AND (workforce_id = ${workforce_id} OR ${workforce_id === undefined})
          AND (user_id = ${user_id} OR ${user_id === undefined})
          AND (service = ${service} OR ${service === undefined})
        GROUP BY 1, 2
      ), ranked AS (
        SELECT day, key, amount, dense_rank() OVER (ORDER BY total DESC, key) AS place
        FROM (SELECT day, key, amount, sum(amount) OVER (PARTITION BY key) AS total FROM days) totalled
      )
      SELECT max(place) AS place, min(key) AS key, day - ${from}::date AS at, sum(amount)::bigint AS amount
      FROM ranked GROUP BY least(place, ${top + 1}), day`);
  }

  /** Its rows have every dimension, null where `by` does not name it. */
  private async sums(accountId: string, grouping: Grouping, limit: number, offset = 0): Promise<Page<UsageRow>> {
    const { by, model, agent_id, workforce_id, user_id, service } = grouping;
    const { from, to } = dayRange(grouping);
    await this.tally.catchUp(accountId);
    const rows = await this.database.rows<UsageRow & { total: number }>(sql`
      WITH sums AS (
        SELECT CASE WHEN ${by.includes('day')} THEN day END AS day,
          CASE WHEN ${by.includes('model')} THEN model END COLLATE "C" AS model,
          CASE WHEN ${by.includes('agent')} THEN agent_id END COLLATE "C" AS agent_id,
          CASE WHEN ${by.includes('workforce')} THEN workforce_id END COLLATE "C" AS workforce_id,
          CASE WHEN ${by.includes('user')} THEN user_id END COLLATE "C" AS user_id,
          CASE WHEN ${by.includes('service')} THEN service END COLLATE "C" AS service,
          sum(credits)::bigint AS credits, sum(charges)::bigint AS charges,
          sum(estimated_charges)::bigint AS estimated_charges,
          sum(input_tokens)::bigint AS input_tokens, sum(output_tokens)::bigint AS output_tokens
        FROM usage_days
        WHERE account_id = ${accountId} AND day >= ${from} AND day < ${to}
          AND (model = ${model} OR ${model === undefined})
          AND (agent_id = ${agent_id} OR ${agent_id === undefined})
          AND (workforce_id = ${workforce_id} OR ${workforce_id === undefined})
          AND (user_id = ${user_id} OR ${user_id === undefined})
          AND (service = ${service} OR ${service === undefined})
        GROUP BY 1, 2, 3, 4, 5, 6
      )
      -- The outer join gives the count even for a page past the last.
      SELECT total, to_char(day, 'YYYY-MM-DD') AS day, model, agent_id, workforce_id, user_id, service, credits,
        charges, estimated_charges, input_tokens, output_tokens
      FROM (SELECT count(*) AS total FROM sums) counted LEFT JOIN (
        SELECT * FROM sums ORDER BY day, credits DESC, model, agent_id, workforce_id, user_id, service
        LIMIT ${limit} OFFSET ${offset}
      ) page ON true
      ORDER BY page.day, credits DESC, model, agent_id, workforce_id, user_id, service`);
    const total = rows[0]?.total ?? 0;
    return { items: offset < total ? rows : [], total };
  }
}
