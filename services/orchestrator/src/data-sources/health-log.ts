import { api, notFound, type ObservationKind, type Page, type SourceHealth, type SourceOutcome } from '#lib/contracts';
import { Database, newId, pageOf, type PageRequest, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { DataSourceHealthChangedSchema } from '#lib/protocol';
import { Audit, Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import type { Credential, DataSource } from './data-source.entity.js';
import { bearsOnHealth, healthOf, JUDGED, JUDGED_HOURS, type Sample } from './health-rule.js';

const KEPT = 100;

export interface Finding {
  kind: ObservationKind;
  outcome: SourceOutcome;
  status: number | null;
  latency_ms: number;
  error: string | null;
}

export interface Observation extends Finding {
  id: string;
  created_at: Date;
  credential_id: string | null;
  health: SourceHealth;
}

interface Change {
  version: number;
  created_at: Date;
  previous: SourceHealth;
  health: SourceHealth;
}

type Judged = Pick<DataSource, 'id' | 'account_id' | 'slug' | 'base_url' | 'health' | 'health_version'>;

/** What became of each call and check, and the health that follows from them. */
@Injectable()
export class HealthLog {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly audit: Audit,
    private readonly watchers: Changes,
  ) {}

  /** `source` and `credential` are as they were when the request left. */
  record(source: DataSource, credential: Credential | undefined, finding: Finding): Promise<Observation> {
    const { kind, outcome, status, latency_ms, error } = finding;
    const [id, credential_id] = [newId(), credential?.id ?? null];
    return this.locked(source.id, async (current) => {
      const isSamePlace = current.base_url === source.base_url;
      const counts = isSamePlace && bearsOnHealth(outcome) && credential?.is_default !== false;
      // A 429 says nothing of whether the credential is good.
      if (kind !== 'call' && isSamePlace && (outcome === 'ok' || outcome === 'failed'))
        await this.database.execute(sql`
          UPDATE source_credentials SET test_passed = ${outcome === 'ok'}, tested_at = now() WHERE id = ${credential_id}`);

      const health = counts ? await this.judge(current, [finding]) : current.health;
      await this.database.execute(sql`
        WITH pruned AS (
          DELETE FROM source_observations WHERE source_id = ${source.id} AND seq IN (
            SELECT seq FROM source_observations WHERE source_id = ${source.id} AND kind = ${kind} AND counts = ${counts}
            ORDER BY seq DESC OFFSET ${KEPT - 1})
        )
        INSERT INTO source_observations (id, source_id, kind, outcome, status, latency_ms, error, credential_id, health, counts)
        VALUES (${id}, ${source.id}, ${kind}, ${outcome}, ${status}, ${latency_ms}, ${error}, ${credential_id}, ${health}, ${counts})`);
      return { ...finding, id, created_at: new Date(), credential_id, health };
    });
  }

  /** What was seen at another address says nothing of this one. */
  reset(id: string): Promise<unknown> {
    return this.locked(id, async (current) => {
      await this.database.execute(sql`UPDATE source_observations SET counts = false WHERE source_id = ${id}`);
      return this.judge(current);
    });
  }

  /** A source that nobody has called or checked for long is no longer known to be anything. */
  async expire(): Promise<void> {
    const stale = await this.database.rows<{ id: string }>(sql`
      SELECT id FROM data_sources s WHERE health <> 'unknown' AND NOT EXISTS (
        SELECT FROM source_observations
        WHERE source_id = s.id AND counts AND created_at > now() - make_interval(hours => ${JUDGED_HOURS}))
      LIMIT 1000`);
    for (const { id } of stale) await this.locked(id, (current) => this.judge(current));
  }

  async history(id: string, page: PageRequest, kind?: ObservationKind): Promise<Page<Observation>> {
    const all = await this.database.rows<Observation>(sql`
      SELECT id, created_at, kind, outcome, status, latency_ms, error, credential_id, health FROM source_observations
      WHERE source_id = ${id} AND kind = coalesce(${kind ?? null}, kind) ORDER BY seq DESC`);
    return pageOf(all, page);
  }

  async changes(id: string, page: PageRequest): Promise<Page<Change>> {
    const all = await this.database.rows<Change>(sql`
      SELECT version, created_at, previous, health FROM source_health_changes WHERE source_id = ${id} ORDER BY version DESC`);
    return pageOf(all, page);
  }

  private async judge(source: Judged, newer: Sample[] = []): Promise<SourceHealth> {
    const { id, account_id, slug, health: previous } = source;
    const earlier = await this.database.rows<Sample>(sql`
      SELECT outcome, latency_ms FROM source_observations
      WHERE source_id = ${id} AND counts AND created_at > now() - make_interval(hours => ${JUDGED_HOURS})
      ORDER BY seq DESC LIMIT ${JUDGED}`);
    const health = healthOf([...newer, ...earlier]);
    if (health === previous) return health;

    const version = source.health_version + 1;
    await this.database.execute(sql`
      WITH changed AS (
        UPDATE data_sources SET health = ${health}, health_since = now(), health_version = ${version} WHERE id = ${id}
      ), pruned AS (DELETE FROM source_health_changes WHERE source_id = ${id} AND version <= ${version - KEPT})
      INSERT INTO source_health_changes (source_id, version, previous, health) VALUES (${id}, ${version}, ${previous}, ${health})`);
    const details = { slug, previous, health };
    await this.outbox.emit(DataSourceHealthChangedSchema, {
      accountId: account_id,
      dataSourceId: id,
      version,
      ...details,
    });
    this.watchers.tell(account_id, api.dataSources.list);
    const action = 'dataSources.healthChanged';
    await this.audit.record({ action, account_id, actor_id: null, target_id: id, outcome: 'success', details });
    return health;
  }

  private locked<T>(id: string, work: (current: Judged) => Promise<T>): Promise<T> {
    return this.database.transaction(async () => {
      const current = await this.database.row<Judged>(sql`
        SELECT id, account_id, slug, base_url, health, health_version FROM data_sources WHERE id = ${id} FOR NO KEY UPDATE`);
      if (!current) throw notFound('data source');
      return work(current);
    });
  }
}
