import { type Scope, wholeAccount } from '#lib/authz';
import { conflict, type groups, type Input, type Page } from '#lib/contracts';
import { Database, given, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { Raw } from 'typeorm';
import { Authority } from '../authority/authority.service.js';
import type { Actor } from '../authority/granting.js';
import { Grants } from '../authority/grants.service.js';
import { Safeguards } from '../policies/safeguards.service.js';
import { Group } from './group.entity.js';

const MAX_GROUPS = 1000;

type Fields = Pick<Group, 'name' | 'description'>;

interface Contents {
  roles: { id: string; name: string }[];
  member_count: number;
}

export type FullGroup = Group & Contents;

const EMPTY: Contents = { roles: [], member_count: 0 };

export const roleIdsOf = ({ roles }: Contents): string[] => roles.map(({ id }) => id);

@Injectable()
export class Groups {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly grants: Grants,
    private readonly safeguards: Safeguards,
  ) {}

  async list(scope: Scope, { user_id, role_id, ...request }: Input<typeof groups.list>): Promise<Page<FullGroup>> {
    const ids = [
      ...(user_id ? ['SELECT group_id FROM group_members WHERE user_id = :member'] : []),
      ...(role_id ? ['SELECT group_id FROM group_roles WHERE role_id = :role'] : []),
    ].join(' INTERSECT ');
    const where = ids ? { id: Raw((id) => `${id} IN (${ids})`, given({ member: user_id, role: role_id })) } : {};
    const { items, total } = await this.database.scoped(Group, scope).page(request, where);
    const contents = await this.contentsOf(items.map(({ id }) => id));
    return { items: items.map((group) => ({ ...group, ...(contents.get(group.id) ?? EMPTY) })), total };
  }

  async get(scope: Scope, id: string): Promise<FullGroup> {
    const group = await this.database.scoped(Group, scope).get(id);
    return { ...group, ...((await this.contentsOf([id])).get(id) ?? EMPTY) };
  }

  create({ account_id, user_id }: Scope, fields: Fields): Promise<FullGroup> {
    const groups = this.database.scoped(Group, wholeAccount(account_id, user_id));
    return this.authority.inTurn(account_id, async () => {
      if ((await groups.count()) >= MAX_GROUPS) throw conflict(`An account can have at most ${MAX_GROUPS} groups.`);
      return { ...(await groups.insert(fields)), ...EMPTY };
    });
  }

  async update(scope: Scope, id: string, changes: Partial<Fields>): Promise<FullGroup> {
    await this.database.scoped(Group, scope).update(id, changes);
    return this.get(scope, id);
  }

  remove({ principal, scope }: Actor, id: string): Promise<void> {
    return this.authority.change(scope.account_id, async () => {
      const roleIds = roleIdsOf(await this.get(scope, id));
      await this.safeguards.requireUnnamed(principal, id);
      const move = { userIds: await this.memberIds(id), roleIds };
      await this.grants.withoutDemotion(principal, roleIds, () =>
        this.safeguards.leaving(principal, move, () => this.database.scoped(Group, scope).remove(id)),
      );
    });
  }

  async memberIds(id: string): Promise<string[]> {
    const members = await this.database.rows<{ user_id: string }>(
      sql`SELECT user_id FROM group_members WHERE group_id = ${id}`,
    );
    return members.map(({ user_id }) => user_id);
  }

  private async contentsOf(ids: string[]): Promise<Map<string, Contents>> {
    const rows = await this.database.rows<Contents & { id: string }>(sql`
      SELECT id,
        (SELECT coalesce(json_agg(json_build_object('id', roles.id, 'name', roles.name) ORDER BY roles.name), '[]')
         FROM group_roles JOIN roles ON roles.id = role_id WHERE group_id = groups.id) AS roles,
        (SELECT count(*) FROM group_members WHERE group_id = groups.id) AS member_count
      FROM groups WHERE id = ANY(${ids})`);
    return new Map(rows.map(({ id, ...contents }) => [id, contents]));
  }
}
