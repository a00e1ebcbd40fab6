import { type Database, sql } from '#lib/database';
import type { RoleGains } from './system-roles.js';

export const GAINS_LOCK = 'what extensions give the system roles';

/**
 * What each extension gives the system roles. It cannot change until the transaction ends, so an account that is made
 * meanwhile is there for the update that follows a change.
 */
export function currentGains(database: Database): Promise<RoleGains[]> {
  return database.transaction(async () => {
    await database.execute(sql`SELECT pg_advisory_xact_lock_shared(hashtextextended(${GAINS_LOCK}, 0))`);
    const rows = await database.rows<{ gains: RoleGains }>(sql`SELECT gains FROM announced_permissions`);
    return rows.map(({ gains }) => gains);
  });
}
