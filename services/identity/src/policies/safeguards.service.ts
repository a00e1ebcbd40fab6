import { holds, overlaps, type Principal, type Rule, wholeAccount } from '#lib/authz';
import { conflict, CUSTOM_ATTRIBUTE, forbidden } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { Authority } from '../authority/authority.service.js';
import type { Holder } from '../authority/holder.js';
import { gainOf } from '../authority/rank.js';
import { CredentialKind } from '../credentials/kinds.js';
import { Verification } from '../verification/verification.service.js';
import { Bindings } from './bindings.service.js';
import { Policy } from './policy.entity.js';

/** Some users, and the roles and the group that they are about to gain or lose. */
export interface Move {
  userIds: string[];
  roleIds: string[];
  groupId?: string;
}

type InAccount = Pick<Principal, 'account_id'>;

const permissionsOf = (policies: Policy[], effect: Policy['effect']): string[] =>
  policies.filter((policy) => policy.effect === effect).flatMap(({ permissions }) => permissions);

const naming = (policies: Policy[], ids: (string | undefined)[]): Policy[] =>
  policies.filter(({ subjects }) => [...subjects.roles, ...subjects.groups].some((id) => ids.includes(id)));

const hasRule = ({ rules = [] }: Principal, rule: Rule): boolean => rules.some((own) => isDeepStrictEqual(own, rule));

const isDenied = ({ rules = [] }: Principal, permission: string): boolean =>
  rules.some(({ effect, permissions }) => effect === 'deny' && permissions.some((each) => overlaps(each, permission)));

function hasLost(before: Principal, after: Principal): boolean {
  const gone = (before.rules ?? []).filter((rule) => rule.effect === 'allow' && !hasRule(after, rule));
  const needed = [...before.permissions, ...gone.filter((rule) => rule.policy_id).flatMap((rule) => rule.permissions)];
  return (
    !needed.every((permission) => holds(after.permissions, permission)) ||
    (after.rules ?? []).some((rule) => rule.effect === 'deny' && !hasRule(before, rule))
  );
}

/** The rules for any change to whom a policy binds. Call each in the account's turn. */
@Injectable()
export class Safeguards {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly verification: Verification,
    private readonly bindings: Bindings,
  ) {}

  async requireHeld(actor: Principal, permissions: string[]): Promise<void> {
    if (permissions.length > 0) await this.authority.requireStillHeld(actor, permissions);
  }

  /** Nobody takes anything from a user whose roles hold more than they do. */
  async requireNoneStronger(actor: Principal, userIds: string[]): Promise<void> {
    const held = await this.database.rows<{ permission: string }>(sql`
      SELECT DISTINCT unnest(permissions || inherited_permissions) AS permission FROM roles
      WHERE id IN (SELECT role_id FROM holdings WHERE user_id = ANY(${userIds}) AND user_id <> ${actor.user_id})
      ORDER BY permission`);
    await this.requireHeld(
      actor,
      held.map(({ permission }) => permission),
    );
  }

  /** Before the actor gets a way to act as another: they hold all that policies allow that one and not them. */
  async requireAllowedAsMuchAs(actor: Principal, userId: string): Promise<void> {
    const [other] = await this.authority.holders([userId]);
    const allowing = other ? (await this.bindings.of(other)).filter(({ effect }) => effect === 'allow') : [];
    const beyond = allowing.flatMap((rule) =>
      rule.permissions.filter((each) => !hasRule(actor, rule) || isDenied(actor, each)),
    );
    await this.requireHeld(actor, beyond);
  }

  /** Before the actor gets a way to be another: what that one holds on their `own`, the actor holds on everything. */
  async requireNoGainFrom(actor: Principal, userId: string): Promise<void> {
    const [other] = await this.authority.holders([userId]);
    const { principal: self } = await this.verification.resolve(actor);
    const gain = other && gainOf(self, await this.bindings.authorityOf(other));
    if (gain) throw forbidden(gain);
  }

  /** Whoever the actor invites gets what everyone is allowed, but for what waits on an attribute being set. */
  async requireMayAdmit(actor: Principal): Promise<void> {
    const open = (await this.enabled(actor)).filter(
      ({ effect, subjects, conditions }) =>
        effect === 'allow' &&
        subjects.everyone &&
        !conditions.some(
          ({ attribute, value_from }) =>
            attribute.startsWith(CUSTOM_ATTRIBUTE) || value_from?.startsWith(CUSTOM_ATTRIBUTE),
        ),
    );
    const beyond = open.flatMap(({ id, permissions, conditions }) => {
      // The inviter chooses the address, and with it the resources that such an allow reaches.
      if (conditions.some(({ value_from }) => value_from?.startsWith('subject.email'))) return permissions;
      const own = actor.rules?.find(({ policy_id }) => policy_id === id)?.permissions ?? [];
      return permissions.filter((each) => !holds(own, each) || isDenied(actor, each));
    });
    await this.requireHeld(actor, beyond);
  }

  /** To gain a role or a group is to gain what the allows that name it give, and to come under its denies. */
  async joining<T>(actor: Principal, { userIds, roleIds, groupId }: Move, work: () => Promise<T>): Promise<T> {
    const named = naming(await this.enabled(actor), [...roleIds, groupId]);
    await this.requireHeld(actor, permissionsOf(named, 'allow'));
    if (!named.some(({ effect }) => effect === 'deny')) return work();
    await this.requireNoneStronger(actor, userIds);
    return this.withoutLockout(actor, work);
  }

  /** To lose one is to be freed of its denies. */
  async leaving<T>(actor: Principal, { userIds, roleIds, groupId }: Move, work: () => Promise<T>): Promise<T> {
    const named = naming(await this.enabled(actor), [...roleIds, groupId]);
    await this.requireHeld(actor, permissionsOf(named, 'deny'));
    if (roleIds.length > 0 || named.length > 0) await this.requireNoneStronger(actor, userIds);
    return named.length > 0 ? this.withoutLockout(actor, work) : work();
  }

  /** By the id of each role that a deny names: what those denies speak of. */
  async deniedByRole(account: InAccount): Promise<Map<string, string[]>> {
    const denied = new Map<string, string[]>();
    for (const { effect, subjects, permissions } of await this.enabled(account))
      if (effect === 'deny')
        for (const id of subjects.roles) denied.set(id, [...(denied.get(id) ?? []), ...permissions]);
    return denied;
  }

  /** Before a role or a group is removed. A disabled policy counts, since it would come back binding nobody. */
  async requireUnnamed({ account_id }: Principal, id: string): Promise<void> {
    const [policy] = naming(await this.database.scoped(Policy, wholeAccount(account_id)).find(), [id]);
    if (policy) throw conflict(`The policy "${policy.name}" names it. Change that first.`);
  }

  /** Throws, and so undoes the work, if it took something from the actor or left no owner who can lift every deny. */
  async withoutLockout<T>(actor: Principal, work: () => Promise<T>): Promise<T> {
    const [heldBefore, freeBefore] = [await this.heldBy(actor), await this.rolesWithFreeHolder(actor)];
    const result = await work();
    const [held, free] = [await this.heldBy(actor), await this.rolesWithFreeHolder(actor)];

    if (hasLost(heldBefore, held))
      throw conflict(
        'You cannot take a permission from yourself, as you could not undo it. To leave yourself out of a deny, ' +
          `add the condition that subject.id is neq ${actor.user_id}.`,
      );
    const locked = freeBefore.find((name) => !free.includes(name));
    if (locked) throw conflict(`The account would have no active ${locked} left whom no deny binds.`);
    return result;
  }

  enabled({ account_id }: InAccount): Promise<Policy[]> {
    return this.database.scoped(Policy, wholeAccount(account_id)).find({ enabled: true });
  }

  /** Those of the roles such as owner that an active person has whom no deny binds. */
  async rolesWithFreeHolder({ account_id }: InAccount): Promise<string[]> {
    const holders = await this.database.rows<Holder & { role: string }>(sql`
      SELECT roles.name AS role, user_id, holders.account_id, holders.email, holders.name, holders.status, holders.roles
      FROM roles JOIN holdings ON role_id = roles.id JOIN holders USING (user_id) JOIN users ON users.id = user_id
      WHERE roles.account_id = ${account_id} AND is_essential AND users.status = 'active' AND users.kind = 'person'`);
    const free: string[] = [];
    for (const { role, ...holder } of holders)
      if (!free.includes(role) && (await this.bindings.of(holder)).every(({ effect }) => effect === 'allow'))
        free.push(role);
    return free;
  }

  /** A token's user, whatever its scopes. */
  private async heldBy(actor: Principal): Promise<Principal> {
    const isToken = actor.credential_kind === CredentialKind.personal;
    const bearer = isToken ? { ...actor, credential_kind: CredentialKind.access } : actor;
    return (await this.verification.resolve(bearer)).principal;
  }
}
