import { Database, newId, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import type { LiveRotator, Rotation } from './rotator.js';
import { stepAfter } from './rules.js';

const KEPT_ROTATIONS = 100;

@Injectable()
export class RotationStore {
  constructor(private readonly database: Database) {}

  /** Newest first. */
  all(rotatorId: string): Promise<Rotation[]> {
    return this.select(rotatorId, false);
  }

  /** By rotator, for those that have had one. */
  async latest(rotatorIds: string[]): Promise<Map<string, Rotation>> {
    const rows = await this.database.rows<Rotation & { rotator_id: string }>(sql`
      SELECT DISTINCT ON (rotator_id) rotator_id, id, trigger, requested_by, status, step, attempts, retry_at,
        base_version, version, note, failures, created_at, ended_at
      FROM rotations WHERE rotator_id = ANY(${rotatorIds}) ORDER BY rotator_id, seq DESC`);
    return new Map(rows.map(({ rotator_id, ...rotation }) => [rotator_id, rotation]));
  }

  /** Those with a step left, in the order in which they are worked on. One that cleans up may precede a running one. */
  async open(rotatorId: string): Promise<Rotation[]> {
    return (await this.select(rotatorId, true)).reverse();
  }

  async start({ id, config, secret }: LiveRotator, trigger: Rotation['trigger'], userId?: string): Promise<void> {
    await this.database.execute(sql`
      WITH pruned AS (
        DELETE FROM rotations WHERE step IS NULL AND id IN (
          SELECT id FROM rotations WHERE rotator_id = ${id} ORDER BY seq DESC OFFSET ${KEPT_ROTATIONS - 1})
      )
      INSERT INTO rotations (id, rotator_id, trigger, requested_by, step, base_version)
      VALUES (${newId()}, ${id}, ${trigger}, ${userId}, ${stepAfter(config.kind)}, ${secret.version})`);
  }

  /** Unless told otherwise, the step waits no longer. */
  async save(rotation: Rotation, changes: Partial<Rotation>): Promise<void> {
    const next = { ...rotation, retry_at: null, ...changes };
    await this.database.execute(sql`
      UPDATE rotations SET trigger = ${next.trigger}, requested_by = ${next.requested_by}, status = ${next.status},
        step = ${next.step}, attempts = ${next.attempts}, retry_at = ${next.retry_at}, version = ${next.version},
        note = ${next.note}, failures = ${JSON.stringify(next.failures)}, ended_at = ${next.ended_at}
      WHERE id = ${next.id}`);
  }

  private select(rotatorId: string, onlyOpen: boolean): Promise<Rotation[]> {
    return this.database.rows(sql`
      SELECT id, trigger, requested_by, status, step, attempts, retry_at, base_version, version, note, failures,
        created_at, ended_at
      FROM rotations WHERE rotator_id = ${rotatorId} AND (step IS NOT NULL OR NOT ${onlyOpen}) ORDER BY seq DESC`);
  }
}
