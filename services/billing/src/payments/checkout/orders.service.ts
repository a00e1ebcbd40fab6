import { api, fields, notFound, type Page, rateLimited } from '#lib/contracts';
import { Database, type PageRequest, sql } from '#lib/database';
import { Background } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { Order } from '../provider.js';

const MAX_PER_HOUR = 60;
const SWEEP_MS = 600_000;

export interface StoredOrder extends Order {
  provider: string;
  status: 'open' | 'completed' | 'abandoned';
  url: string | null;
  created_at: Date;
}

/** What accounts have set out to buy. An order grants nothing: payments do, also for one that was abandoned. */
@Injectable()
export class Orders implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly background: Background,
    private readonly changes: Changes,
  ) {}

  /** Call it in a transaction. */
  async place(provider: string, order: Order): Promise<void> {
    const { id, account_id, item, description, amount, currency, email, success_url, cancel_url } = order;
    await this.database.lock(`orders ${account_id}`);
    const placed = await this.database.execute(sql`
      INSERT INTO orders (id, account_id, provider, item, description, amount, currency, email, success_url, cancel_url)
      SELECT ${id}, ${account_id}, ${provider}, ${JSON.stringify(item)}, ${description}, ${amount}, ${currency}, ${email},
        ${success_url}, ${cancel_url}
      WHERE ${MAX_PER_HOUR} >
        (SELECT count(*) FROM orders WHERE account_id = ${account_id} AND created_at > now() - interval '1 hour')`);
    if (!placed) throw rateLimited(`An account can place ${MAX_PER_HOUR} orders in an hour.`, 600);
  }

  /** Any account's. `id` may be any text that a provider gave back. */
  async find(id: string): Promise<StoredOrder | undefined> {
    if (!fields.id.safeParse(id).success) return undefined;
    return this.database.row(sql`
      SELECT id, account_id, provider, status, item, description, amount, currency, email, success_url, cancel_url, url,
        created_at
      FROM orders WHERE id = ${id}`);
  }

  async get(accountId: string, id: string): Promise<StoredOrder> {
    const order = await this.find(id);
    if (order?.account_id !== accountId) throw notFound('order');
    return order;
  }

  async page(accountId: string, { page, per_page }: PageRequest): Promise<Page<StoredOrder>> {
    const items = await this.database.rows<StoredOrder>(sql`
      SELECT id, account_id, provider, status, item, description, amount, currency, email, success_url, cancel_url, url,
        created_at
      FROM orders WHERE account_id = ${accountId} ORDER BY seq DESC LIMIT ${per_page} OFFSET ${(page - 1) * per_page}`);
    const all = await this.database.row<{ total: number }>(sql`
      SELECT count(*) AS total FROM orders WHERE account_id = ${accountId}`);
    return { items, total: all?.total ?? 0 };
  }

  /** An order that was abandoned in the meantime gets no address, so nobody can pay it. */
  async opened(id: string, { url, ref }: { url: string; ref?: string }): Promise<void> {
    await this.database.execute(sql`
      UPDATE orders SET url = ${url}, provider_ref = ${ref} WHERE id = ${id} AND status = 'open' AND url IS NULL`);
  }

  /** Abandons the account's earlier orders of a plan that have no address yet, and gives those that do. */
  async rivalsOf({ id, account_id }: Order): Promise<{ id: string; provider: string; provider_ref: string | null }[]> {
    await this.database.execute(sql`
      UPDATE orders SET status = 'abandoned'
      WHERE account_id = ${account_id} AND status = 'open' AND item ->> 'kind' = 'plan' AND url IS NULL
        AND seq < (SELECT seq FROM orders WHERE id = ${id})`);
    return this.database.rows(sql`
      SELECT id, provider, provider_ref FROM orders
      WHERE account_id = ${account_id} AND status = 'open' AND item ->> 'kind' = 'plan'
        AND seq < (SELECT seq FROM orders WHERE id = ${id})`);
  }

  /** `refs` that name no order of that provider's are skipped. A completed order stays so. */
  async close(provider: string, refs: string[], status: 'completed' | 'abandoned'): Promise<void> {
    const ids = refs.filter((ref) => fields.id.safeParse(ref).success);
    if (ids.length === 0) return;
    const closed = await this.database.rows<{ account_id: string }>(sql`
      UPDATE orders SET status = ${status}, url = NULL
      WHERE id = ANY (${ids}) AND provider = ${provider} AND status <> 'completed' RETURNING account_id`);
    for (const { account_id } of closed) this.changes.tell(account_id, api.checkout.orders);
  }

  onApplicationBootstrap(): void {
    const lapse = sql`
      UPDATE orders SET status = 'abandoned', url = NULL WHERE status = 'open' AND created_at < now() - interval '25 hours'`;
    this.background.every('lapsing orders', SWEEP_MS, async () => void (await this.database.execute(lapse)));
  }
}
