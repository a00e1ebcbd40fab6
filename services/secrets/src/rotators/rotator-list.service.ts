import { reachFor } from '#lib/authz';
import type { Input, Result, rotators } from '#lib/contracts';
import { Database, given } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { IsNull, Raw } from 'typeorm';
import { nameFilter } from '../vault/name-filters.js';
import { SecretAccess } from '../vault/secret-access.service.js';
import { Secret } from '../vault/secret.entity.js';
import type { Actor } from '../vault/write-rules.js';
import { RotationStore } from './rotations.store.js';
import { RotatorStore } from './rotators.store.js';
import { viewOf } from './rules.js';

type Filters = Input<typeof rotators.list>;

const STATES = {
  healthy: 'NOT r.paused AND r.failures = 0',
  failing: 'NOT r.paused AND r.failures > 0',
  paused: 'r.paused',
};

/** A condition on a secret's id. */
function rotatedBy(account: string, { secret_id, kind, state }: Filters) {
  const conditions = [
    'r.account_id = :account',
    secret_id && 'r.id = :secret_id',
    kind && `r.config->>'kind' = :kind`,
    state && STATES[state],
  ];
  const matching = `SELECT r.secret_id FROM rotators r WHERE ${conditions.filter(Boolean).join(' AND ')}`;
  return Raw((id) => `${id} IN (${matching})`, given({ account, secret_id, kind }));
}

/** The rotators of the secrets that a caller reaches. */
@Injectable()
export class RotatorList {
  constructor(
    private readonly database: Database,
    private readonly access: SecretAccess,
    private readonly rotators: RotatorStore,
    private readonly rotations: RotationStore,
  ) {}

  async page({ principal, scope }: Actor, input: Filters): Promise<Result<typeof rotators.list>> {
    await this.access.requireWorkforce(principal, input.workforce_id, 'read');
    // A narrower reach is judged by a workforce's attributes, which only the orchestrator has.
    const readsEveryWorkforce = reachFor(principal, 'workforce:read') === 'all';
    const where = given({
      id: rotatedBy(scope.account_id, input),
      name: nameFilter(input),
      workforce_id: input.workforce_id ?? (readsEveryWorkforce ? undefined : IsNull()),
      deleted_at: IsNull(),
    });
    const { items, total } = await this.database.scoped(Secret, scope).page(input, where, { name: 'ASC', id: 'ASC' });
    const ids = items.map(({ id }) => id);
    const [found, latest] = await Promise.all([this.rotators.findAll(ids), this.rotations.latest(ids)]);
    return {
      total,
      items: items.flatMap(({ id, name, workforce_id }) => {
        const rotator = found.find((each) => each.id === id);
        return rotator ? [{ ...viewOf(rotator, latest.get(id)), name, workforce_id }] : [];
      }),
    };
  }
}
