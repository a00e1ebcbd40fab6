import { attributeOf, type Scope } from '#lib/authz';
import { conflict, CUSTOM_ATTRIBUTE, type Input, type policies } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { Authority } from '../authority/authority.service.js';
import type { Actor } from '../authority/granting.js';
import { User } from '../users/user.entity.js';
import { Safeguards } from './safeguards.service.js';

type Values = Input<typeof policies.setAttributes>['attributes'];

/** Setting one can bring a user under an allow or out of a deny, so it is judged as a grant. */
@Injectable()
export class UserAttributes {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly safeguards: Safeguards,
  ) {}

  async of(scope: Scope, userId: string): Promise<Values> {
    await this.database.scoped(User, scope).get(userId);
    const found = await this.database.row<{ attributes: Values }>(
      sql`SELECT attributes FROM user_attributes WHERE user_id = ${userId}`,
    );
    return found?.attributes ?? {};
  }

  replace({ principal, scope }: Actor, userId: string, values: Values): Promise<void> {
    return this.authority.change(scope.account_id, async () => {
      const before = await this.of(scope, userId);
      if (userId === principal.user_id) throw conflict('You cannot set your own attributes.');
      const changed = Object.keys({ ...before, ...values })
        .filter((name) => !isDeepStrictEqual(attributeOf(before, name), attributeOf(values, name)))
        .map((name) => CUSTOM_ATTRIBUTE + name);
      const readers = (await this.safeguards.enabled(principal)).filter(({ conditions }) =>
        conditions.some(
          ({ attribute, value_from = '' }) => changed.includes(attribute) || changed.includes(value_from),
        ),
      );
      await this.safeguards.requireNoneStronger(principal, [userId]);
      await this.safeguards.requireHeld(
        principal,
        readers.flatMap(({ permissions }) => permissions),
      );
      await this.safeguards.withoutLockout(principal, () =>
        this.database.execute(sql`
          INSERT INTO user_attributes (user_id, attributes) VALUES (${userId}, ${JSON.stringify(values)})
          ON CONFLICT (user_id) DO UPDATE SET attributes = excluded.attributes`),
      );
    });
  }
}
