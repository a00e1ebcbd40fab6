import {
  allows,
  attributeOf,
  canonicalize,
  clausesOfRule,
  meetsAll,
  partsOf,
  type Principal,
  type Rule,
  type Scope,
  wholeAccount,
} from '#lib/authz';
import { type Decision, invalid, notFound, type policies, type Result } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Authority } from '../authority/authority.service.js';
import { Catalogue } from '../catalogue/catalogue.service.js';
import { CredentialKind } from '../credentials/kinds.js';
import { inGoodStanding, Refusal } from '../credentials/refusal.js';
import { Role } from '../roles/role.entity.js';
import { User } from '../users/user.entity.js';
import { type Credential, Verification, type Verified } from '../verification/verification.service.js';
import { Bindings } from './bindings.service.js';
import { Policy } from './policy.entity.js';

export interface Question {
  permission: string;
  resource: object;
}

type Decider = Decision['decided_by'];

function sentenceOf({ kind, name, group, inherited_from }: Decider): string {
  const way = [group && `held through the group "${group}"`, inherited_from && `inheriting from "${inherited_from}"`];
  return `the ${kind} "${name}"${way.some(Boolean) ? ` (${way.filter(Boolean).join(', ')})` : ''}`;
}

/** The verdict is always that of `allows`, which services call. This only finds what lies behind it. */
@Injectable()
export class Explanations {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly catalogue: Catalogue,
    private readonly verification: Verification,
    private readonly bindings: Bindings,
  ) {}

  async of(principal: Principal, question: Question): Promise<Decision> {
    const { user_id, account_id } = principal;
    const { wanted, resource } = await this.read(question);
    const allowed = allows(principal, wanted, resource);
    const grants = (permissions: string[]): boolean => allows({ user_id, permissions }, wanted, resource);
    const applies = (rule: Rule): boolean =>
      clausesOfRule(rule, wanted, user_id).some((clause) => meetsAll(resource, clause, rule.effect));

    const asked = (principal.rules ?? []).flatMap((rule) => clausesOfRule(rule, wanted, user_id).flat());
    const missing = asked.map(({ attribute }) => attribute).filter((name) => attributeOf(resource, name) === undefined);
    const decision = (decided_by: Decider, reason: string): Decision => ({
      allowed,
      reason,
      decided_by,
      missing_attributes: [...new Set(missing)],
    });

    const deny = principal.rules?.find((rule) => rule.effect === 'deny' && applies(rule));
    if (deny) {
      const policy = await this.policyOf(account_id, deny);
      return decision(policy, `${wanted} is denied by ${sentenceOf(policy)}.`);
    }

    const roles = await this.database.scoped(Role, wholeAccount(account_id)).find({ name: In(principal.roles) });
    const role = roles.find(({ permissions, inherited_permissions }) =>
      grants([...permissions, ...inherited_permissions]),
    );
    const [holder] = role ? [] : await this.authority.holders([user_id]);
    const binding = holder ? await this.bindings.of({ ...holder, account_id, roles }) : [];
    const allow = binding.find((rule) => rule.effect === 'allow' && applies(rule));
    const giver = role ? await this.wayOf(user_id, role, grants) : allow && (await this.policyOf(account_id, allow));

    if (giver && allowed) return decision(giver, `${wanted} is allowed by ${sentenceOf(giver)}.`);
    if (giver)
      return decision(
        { kind: 'scope' },
        `${wanted} is given by ${sentenceOf(giver)}, but is outside the credential's scopes.`,
      );
    if (allowed) return decision({ kind: 'scope' }, `${wanted} is among what the credential itself holds.`);
    return decision({ kind: 'default' }, `No role, scope or policy allows ${wanted}.`);
  }

  /** For a person as if they had signed in, and for a key, a service account or an OAuth client as it is. */
  async ofUser(scope: Scope, id: string, question: Question): Promise<Decision> {
    await this.database.scoped(User, scope).get(id);
    try {
      return await this.of((await this.subject(id)).principal, question);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { allowed: false, reason: error.message, decided_by: { kind: 'default' }, missing_attributes: [] };
    }
  }

  async permissionsOf(scope: Scope, id: string): Promise<Result<typeof policies.permissionsOf>> {
    await this.database.scoped(User, scope).getBy({ id, kind: 'person' });
    const [holder] = await this.authority.holders([id]);
    if (!holder) throw notFound('user');
    return this.bindings.listed({ user_id: id, ...(await this.bindings.authorityOf(holder)) });
  }

  private async subject(id: string): Promise<Verified> {
    const client = await this.database.row<Credential & { scopes: string[] }>(sql`
      SELECT id, scopes, enabled, user_id, holders.account_id, email, holders.name, status, roles
      FROM oauth_clients JOIN holders ON user_id = id WHERE id = ${id}`);
    if (client) return this.verification.verifiedClient(inGoodStanding(client));
    const machine = await this.database.row<{ kind: string }>(sql`SELECT kind FROM machines WHERE id = ${id}`);
    const credential_kind = machine?.kind ?? CredentialKind.access;
    return this.verification.resolve({ user_id: id, credential_kind, credential_id: id });
  }

  private async read({ permission, resource }: Question): Promise<{ wanted: string; resource: object }> {
    const [canonical = '', ...others] = canonicalize(permission);
    const { resource: kind, action, scope } = partsOf(canonical);
    if (others.length > 0 || `${kind}${action}`.includes('*') || scope === 'own')
      throw invalid('permission', 'must be one resource:action, or resource:action:ID');
    await this.catalogue.requireKnown([canonical], 'permission');
    return { wanted: `${kind}:${action}`, resource: scope === '*' ? resource : { ...resource, id: scope } };
  }

  private async policyOf(accountId: string, { policy_id: id }: Rule): Promise<Decider> {
    const policy = await this.database.scoped(Policy, wholeAccount(accountId)).findOne({ id });
    return { kind: 'policy', id, name: policy?.name ?? id };
  }

  private async wayOf(userId: string, role: Role, grants: (permissions: string[]) => boolean): Promise<Decider> {
    const group = await this.database.row<{ name: string }>(sql`
      SELECT name FROM groups JOIN group_members ON group_id = id JOIN group_roles USING (group_id)
      WHERE user_id = ${userId} AND role_id = ${role.id}
        AND NOT EXISTS (SELECT FROM role_assignments WHERE user_id = ${userId} AND role_id = ${role.id})
      ORDER BY name LIMIT 1`);
    const line = await this.database.rows<Pick<Role, 'id' | 'name' | 'permissions'>>(sql`
      WITH RECURSIVE line AS (
        SELECT id, name, permissions, inherits, 0 AS depth FROM roles WHERE id = ${role.id}
        UNION
        SELECT roles.id, roles.name, roles.permissions, roles.inherits, depth + 1
        FROM roles JOIN line ON roles.id = ANY(line.inherits))
      SELECT id, name, permissions FROM line ORDER BY depth, name`);
    const source = line.find(({ permissions }) => grants(permissions));
    const inherited_from = source?.id === role.id ? undefined : source?.name;
    return { kind: 'role', id: role.id, name: role.name, group: group?.name, inherited_from };
  }
}
