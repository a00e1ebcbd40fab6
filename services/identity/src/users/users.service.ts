import type { Scope } from '#lib/authz';
import type { Input, Page, users } from '#lib/contracts';
import { Database, given, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { Raw } from 'typeorm';
import { Authority } from '../authority/authority.service.js';
import type { Holder } from '../authority/holder.js';
import { User } from './user.entity.js';

export type UserWithRoles = User & {
  roles: (Holder['roles'][number] & { direct: boolean })[];
  email_verified: boolean;
};

// Not LIKE, to which "%" and "_" would be wildcards.
const inEmailOrName = (q: string) =>
  Raw((email) => `(strpos(${email}, lower(:q)) > 0 OR strpos(lower(name), lower(:q)) > 0)`, { q });

const holding = (role: string) =>
  Raw((id) => `${id} IN (SELECT user_id FROM holdings WHERE role_id = :role)`, { role });

/** An account's people. A machine is not there. */
@Injectable()
export class Users {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
  ) {}

  async list(scope: Scope, { q, status, role_id, ...request }: Input<typeof users.list>): Promise<Page<UserWithRoles>> {
    const filters = { status, email: q ? inEmailOrName(q) : undefined, id: role_id ? holding(role_id) : undefined };
    const { items, total } = await this.database
      .scoped(User, scope)
      .page(request, { kind: 'person', ...given(filters) });
    return { items: items.map(await this.withRoles(items.map(({ id }) => id))), total };
  }

  async get(scope: Scope, id: string): Promise<UserWithRoles> {
    const user = await this.database.scoped(User, scope).getBy({ id, kind: 'person' });
    return (await this.withRoles([id]))(user);
  }

  private async withRoles(ids: string[]): Promise<(user: User) => UserWithRoles> {
    const holders = await this.authority.holders(ids);
    const assigned = await this.database.rows<{ user_id: string; role_id: string }>(
      sql`SELECT user_id, role_id FROM role_assignments WHERE user_id = ANY(${ids})`,
    );
    return (user) => {
      const direct = assigned.filter(({ user_id }) => user_id === user.id).map(({ role_id }) => role_id);
      const held = holders.find(({ user_id }) => user_id === user.id)?.roles ?? [];
      const roles = held.map((role) => ({ ...role, direct: direct.includes(role.id) }));
      return { ...user, roles, email_verified: Boolean(user.email_verified_at) };
    };
  }
}
