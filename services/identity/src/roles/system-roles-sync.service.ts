import { wholeAccount } from '#lib/authz';
import { Database, sql } from '#lib/database';
import { Background } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Authority } from '../authority/authority.service.js';
import { Inheritance } from './inheritance.service.js';
import { currentGains } from './role-gains.js';
import { INHERITS_NOTHING, Role } from './role.entity.js';
import { type SystemRole, systemRolesOf } from './system-roles.js';

/** Gives every account this release's system roles, with what extensions add. Replicas may do it at the same time. */
@Injectable()
export class SystemRolesSync implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly inheritance: Inheritance,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    this.background.require('the system roles', () => this.run());
  }

  async run(): Promise<void> {
    for (const is_first of [true, false]) {
      // It is read again for each account, since another replica may have heard a later announcement.
      const wanted = async (): Promise<SystemRole[]> => systemRolesOf({ is_first }, await currentGains(this.database));
      for (const { id } of await this.outdatedAccounts(is_first, await wanted()))
        await this.authority.change(id, async () => this.update(id, await wanted()));
    }
  }

  private outdatedAccounts(isFirst: boolean, wanted: SystemRole[]): Promise<{ id: string }[]> {
    return this.database.rows(sql`
      SELECT DISTINCT accounts.id FROM accounts,
        json_to_recordset(${JSON.stringify(wanted)})
          AS wanted (name text, description text, is_essential boolean, permissions text[])
      WHERE is_first = ${isFirst} AND NOT EXISTS (
        SELECT 1 FROM roles WHERE account_id = accounts.id AND kind = 'system'
          AND (name, description, is_essential, permissions)
            = (wanted.name, wanted.description, wanted.is_essential, wanted.permissions))`);
  }

  private async update(accountId: string, wanted: SystemRole[]): Promise<void> {
    // A custom role may be older than the system role of its name. Its holders must not become that role's.
    await this.database.execute(sql`
      UPDATE roles SET name = name || ' (' || id || ')', updated_at = now()
      WHERE account_id = ${accountId} AND kind = 'custom' AND lower(name) = ANY(${wanted.map(({ name }) => name)})`);

    const roles = this.database.scoped(Role, wholeAccount(accountId));
    const present = await roles.find({ kind: 'system' });
    for (const fields of wanted) {
      const current = present.find(({ name }) => name === fields.name);
      await (current
        ? roles.update(current.id, fields)
        : roles.insert({ ...fields, ...INHERITS_NOTHING, kind: 'system' }));
    }
    await this.inheritance.refresh(accountId);
  }
}
