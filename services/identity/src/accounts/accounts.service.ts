import { wholeAccount } from '#lib/authz';
import { Database, newId, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { AccountCreatedSchema } from '#lib/protocol';
import { Injectable } from '@nestjs/common';
import { currentGains } from '../roles/role-gains.js';
import { INHERITS_NOTHING, Role } from '../roles/role.entity.js';
import { systemRolesOf } from '../roles/system-roles.js';
import { User } from '../users/user.entity.js';
import { Account } from './account.entity.js';

type Founder = Pick<User, 'email' | 'name' | 'password_hash'>;

@Injectable()
export class Accounts {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
  ) {}

  /** Makes an account, its system roles and the user who owns it. */
  create(founder: Founder, { first = false, name = founder.name } = {}): Promise<Account> {
    const account = { id: newId(), name, is_first: first, founder_id: newId() };
    const scope = wholeAccount(account.id);
    return this.database.transaction(async () => {
      await this.database.unscoped(Account).insert(account);
      await this.database.scoped(User, scope).insert({ ...founder, status: 'active' }, account.founder_id);
      for (const fields of systemRolesOf(account, await currentGains(this.database))) {
        const role = await this.database.scoped(Role, scope).insert({ ...fields, ...INHERITS_NOTHING, kind: 'system' });
        if (role.is_essential)
          await this.database.execute(
            sql`INSERT INTO role_assignments (user_id, role_id) VALUES (${account.founder_id}, ${role.id})`,
          );
      }
      await this.outbox.emit(AccountCreatedSchema, { accountId: account.id, first, name });
      return account;
    });
  }

  find(id: string): Promise<Account | null> {
    return this.database.unscoped(Account).findOneBy({ id });
  }

  findFirst(): Promise<Account | null> {
    return this.database.unscoped(Account).findOneBy({ is_first: true });
  }
}
