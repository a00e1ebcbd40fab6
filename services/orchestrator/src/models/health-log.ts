import { api, KEPT_FAILURES, type Result } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { log, messageOf } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { Provider } from '../providers/provider.entity.js';
import type { ModelError } from './model-error.js';

type Health = Result<typeof api.providers.health>;
type Called = Pick<Provider, 'id' | 'base_url'>;

const ANSWERS_APART_MS = 60_000;

const nameOf = ({ id, base_url }: Called, model: string): string => `${id} ${base_url} ${model}`;

/** How calls to models have gone, for people to read. No call depends on it, so a failure to write it is only logged. */
@Injectable()
export class HealthLog {
  /** Spares a model that keeps answering a write for each call. */
  private readonly lately = new LRUCache<string, true>({ max: 10_000, ttl: ANSWERS_APART_MS });

  constructor(
    private readonly database: Database,
    private readonly changes: Changes,
  ) {}

  async answered(provider: Called, model: string): Promise<void> {
    const name = nameOf(provider, model);
    if (this.lately.has(name)) return;
    this.lately.set(name, true);
    await this.quietly(async () => {
      const owner = await this.ownerOf(provider);
      if (!owner) return;
      await this.database.execute(sql`
        INSERT INTO model_health (provider_id, model, failures_in_a_row, answered_at)
        VALUES (${provider.id}, ${model}, 0, now())
        ON CONFLICT (provider_id, model) DO UPDATE SET failures_in_a_row = 0, answered_at = now(), paused_until = NULL`);
      this.changes.tell(owner, api.providers.health);
    });
  }

  /** `pauseMs` is given while the model's circuit is open. */
  async failed(provider: Called, model: string, error: ModelError, pauseMs: number | undefined): Promise<void> {
    // The conversation is shortened and sent again, which is part of normal work.
    if (error.kind === 'context') return;
    const { id } = provider;
    const pausedUntil = pauseMs === undefined ? null : new Date(Date.now() + pauseMs);
    this.lately.delete(nameOf(provider, model));
    await this.quietly(async () => {
      const owner = await this.ownerOf(provider);
      if (!owner) return;
      await this.database.execute(sql`
        INSERT INTO model_health AS known (provider_id, model, failures_in_a_row, failed_at, paused_until)
        VALUES (${id}, ${model}, 1, now(), ${pausedUntil})
        ON CONFLICT (provider_id, model) DO UPDATE
        SET failures_in_a_row = known.failures_in_a_row + 1, failed_at = now(), paused_until = excluded.paused_until`);
      await this.database.execute(sql`
        WITH pruned AS (
          DELETE FROM model_failures WHERE provider_id = ${id} AND id IN (
            SELECT id FROM model_failures WHERE provider_id = ${id} ORDER BY id DESC OFFSET ${KEPT_FAILURES - 1}))
        INSERT INTO model_failures (provider_id, id, model, status, message)
        VALUES (${id}, ${newId()}, ${model}, ${error.details.status ?? null}, ${error.message.replaceAll('\0', '')})`);
      this.changes.tell(owner, api.providers.health);
    });
  }

  /** For each provider, those of its models that have been called. */
  async modelsOf(providers: Provider[]): Promise<Health['models'][]> {
    const rows = await this.database.rows<Health['models'][number] & { provider_id: string }>(sql`
      SELECT provider_id, model, failures_in_a_row, answered_at, failed_at,
        CASE WHEN paused_until > now() THEN paused_until END AS paused_until,
        CASE WHEN paused_until > now() THEN 'paused' WHEN failures_in_a_row > 0 THEN 'failing' ELSE 'working' END AS state,
        CASE WHEN paused_until > now() THEN 'open' WHEN paused_until IS NULL THEN 'closed' ELSE 'half_open' END AS circuit
      FROM model_health WHERE provider_id = ANY(${providers.map(({ id }) => id)}) ORDER BY model`);
    return providers.map(({ id, models }) =>
      rows.filter((row) => row.provider_id === id && models.some((model) => model.id === row.model)),
    );
  }

  failuresOf(id: string): Promise<Health['failures']> {
    return this.database.rows(sql`
      SELECT id, model, status, message, created_at FROM model_failures
      WHERE provider_id = ${id} ORDER BY id DESC LIMIT ${KEPT_FAILURES}`);
  }

  async forget(id: string): Promise<void> {
    await this.database.execute(sql`DELETE FROM model_health WHERE provider_id = ${id}`);
    await this.database.execute(sql`DELETE FROM model_failures WHERE provider_id = ${id}`);
  }

  /** Nobody, if the provider has been removed or has moved since the call began. */
  private async ownerOf({ id, base_url }: Called): Promise<string | undefined> {
    const current = sql`SELECT account_id FROM providers WHERE id = ${id} AND base_url = ${base_url}`;
    return (await this.database.row<{ account_id: string }>(current))?.account_id;
  }

  private async quietly(write: () => Promise<unknown>): Promise<void> {
    await write().catch((error: unknown) => log.warn(`A model's health was not recorded. ${messageOf(error)}`));
  }
}
