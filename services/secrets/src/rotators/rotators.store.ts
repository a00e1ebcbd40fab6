import type { PostgresConfig } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import type { Rotator, RotatorState } from './rotator.js';

export interface Lease {
  rotatorId: string;
  id: string;
}

type NewRotator = Pick<
  RotatorState,
  'config' | 'configured_by' | 'configured_with' | 'interval_seconds' | 'grace_seconds'
>;

/** Change a rotator only under its secret's lock. The lease alone is taken and given back without it. */
@Injectable()
export class RotatorStore {
  constructor(private readonly database: Database) {}

  /** Keeps the lease from changing hands until the transaction ends. */
  async hold(id: string): Promise<void> {
    await this.database.execute(sql`SELECT FROM rotators WHERE id = ${id} FOR NO KEY UPDATE`);
  }

  async find(id: string): Promise<Rotator | undefined> {
    return (await this.findAll([id]))[0];
  }

  findAll(ids: string[]): Promise<Rotator[]> {
    // A version's hosts can be widened only by someone who may reveal it, so they stand for the approved ones.
    return this.database.rows(sql`
      SELECT r.id, r.account_id, r.config, r.configured_by, r.configured_with,
        r.interval_seconds, r.grace_seconds, r.paused, r.requested,
        r.next_rotation_at, r.last_rotated_at, r.failures, r.active_role, r.switched_at, r.good_version, r.seen_version,
        r.approved_version, coalesce(approved.allowed_hosts, r.approved_hosts) AS approved_hosts,
        coalesce(approved.allow_in_shell, r.approved_shell) AS approved_shell, r.created_at, r.updated_at,
        CASE WHEN r.lease_until > clock_timestamp() THEN r.lease_id END AS lease_id, clock_timestamp() AS now,
        CASE WHEN s.id IS NOT NULL THEN json_build_object(
          'name', s.name, 'workforce_id', s.workforce_id, 'version', s.version, 'format', coalesce(v.format, 'text'),
          'allowed_hosts', s.allowed_hosts, 'allow_in_shell', s.allow_in_shell,
          'deleted', coalesce(s.deleted_at, v.deleted_at, v.destroyed_at) IS NOT NULL
        ) END AS secret
      FROM rotators r
      LEFT JOIN secrets s ON s.id = r.secret_id
      LEFT JOIN secret_versions v ON v.secret_id = s.id AND v.version = s.version
      LEFT JOIN secret_versions approved ON approved.secret_id = s.id AND approved.version = r.approved_version
      WHERE r.id = ANY(${ids})`);
  }

  /** A version by no user is an earlier rotator's, whose grace period may still run. */
  async insert(
    secretId: string,
    { config, configured_by, configured_with, interval_seconds, grace_seconds }: NewRotator,
  ): Promise<void> {
    await this.database.execute(sql`
      INSERT INTO rotators (id, secret_id, account_id, config, configured_by, configured_with, interval_seconds,
        grace_seconds, next_rotation_at, switched_at, seen_version, approved_version, approved_hosts, approved_shell)
      SELECT s.id, s.id, s.account_id, ${JSON.stringify(config)}, ${configured_by},
        ${JSON.stringify(configured_with)}, ${interval_seconds}::int,
        ${grace_seconds}, now() + make_interval(secs => ${interval_seconds}), v.created_at, s.version, s.version,
        s.allowed_hosts, s.allow_in_shell
      FROM secrets s LEFT JOIN secret_versions v ON v.secret_id = s.id AND v.version = s.version AND v.created_by IS NULL
      WHERE s.id = ${secretId}`);
  }

  async save<Row extends Rotator>(rotator: Row, changes: Partial<RotatorState>): Promise<Row> {
    const next = { ...rotator, ...changes };
    await this.database.execute(sql`
      UPDATE rotators SET config = ${JSON.stringify(next.config)}, configured_by = ${next.configured_by},
        configured_with = ${JSON.stringify(next.configured_with)},
        interval_seconds = ${next.interval_seconds}, grace_seconds = ${next.grace_seconds}, paused = ${next.paused},
        requested = ${next.requested}, next_rotation_at = ${next.next_rotation_at},
        last_rotated_at = ${next.last_rotated_at}, failures = ${next.failures}, active_role = ${next.active_role},
        switched_at = ${next.switched_at}, good_version = ${next.good_version}, seen_version = ${next.seen_version},
        approved_version = ${next.approved_version}, approved_hosts = ${next.approved_hosts},
        approved_shell = ${next.approved_shell}, updated_at = ${next.updated_at}
      WHERE id = ${next.id}`);
    return next;
  }

  async remove(id: string): Promise<void> {
    await this.database.execute(sql`DELETE FROM rotators WHERE id = ${id}`);
  }

  /** Whether another of the account's secrets has a rotator for one of these roles. Call it in a transaction. */
  async sharesRoles(accountId: string, id: string, { host, port, roles }: PostgresConfig): Promise<boolean> {
    await this.database.lock(`rotated roles of ${accountId}`);
    const other = await this.database.row(sql`
      SELECT FROM rotators r JOIN secrets s ON s.id = r.secret_id AND s.deleted_at IS NULL
      WHERE r.account_id = ${accountId} AND r.id <> ${id} AND r.config @> ${JSON.stringify({ host, port })}
        AND r.config->'roles' ?| ${roles} LIMIT 1`);
    return other !== undefined;
  }

  /** Takes the lease on a rotator that has something to do now. */
  claim(leaseMs: number): Promise<Lease | undefined> {
    return this.database.row(sql`
      UPDATE rotators SET lease_id = ${newId()}, lease_until = clock_timestamp() + ${leaseMs} * interval '1 millisecond'
      WHERE id = (
        SELECT r.id FROM rotators r
        LEFT JOIN secrets s ON s.id = r.secret_id
        LEFT JOIN secret_versions v ON v.secret_id = s.id AND v.version = s.version
        LEFT JOIN LATERAL (
          SELECT status, retry_at, base_version FROM rotations
          WHERE rotator_id = r.id AND step IS NOT NULL ORDER BY seq LIMIT 1
        ) open ON true,
        LATERAL (SELECT coalesce(s.deleted_at, v.deleted_at, v.destroyed_at) IS NOT NULL AS deleted) secret
        WHERE (r.lease_until IS NULL OR r.lease_until <= now()) AND CASE
          WHEN s.id IS NULL THEN true
          WHEN r.paused AND NOT r.requested THEN false
          WHEN open.status IS NOT NULL THEN coalesce(open.retry_at <= now(), true)
            OR (open.status = 'running' AND (secret.deleted OR s.version <> open.base_version))
          ELSE NOT secret.deleted AND NOT r.paused
            AND (r.next_rotation_at <= now() OR (r.config->>'kind' = 'postgres' AND s.version <> r.seen_version))
        END
        ORDER BY r.requested DESC, r.next_rotation_at LIMIT 1 FOR NO KEY UPDATE OF r SKIP LOCKED
      )
      RETURNING id AS "rotatorId", lease_id AS id`);
  }

  /** False if it has run out. */
  async renew({ rotatorId, id }: Lease, leaseMs: number): Promise<boolean> {
    const renewed = await this.database.execute(sql`
      UPDATE rotators SET lease_until = clock_timestamp() + ${leaseMs} * interval '1 millisecond'
      WHERE id = ${rotatorId} AND lease_id = ${id} AND lease_until > clock_timestamp()`);
    return renewed === 1;
  }

  async release({ rotatorId, id }: Lease): Promise<void> {
    await this.database.execute(sql`
      UPDATE rotators SET lease_id = NULL, lease_until = NULL WHERE id = ${rotatorId} AND lease_id = ${id}`);
  }

  failingByKind(): Promise<{ kind: string; count: number }[]> {
    return this.database.rows(sql`
      SELECT r.config->>'kind' AS kind, count(*) FROM rotators r JOIN secrets s ON s.id = r.secret_id
      WHERE r.failures > 0 AND NOT r.paused AND s.deleted_at IS NULL GROUP BY 1`);
  }
}
