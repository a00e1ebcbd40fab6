import { holds, type Principal, wholeAccount } from '#lib/authz';
import { api, conflict, forbidden, notFound } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Audit, Changes } from '#lib/service';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Authority } from '../authority/authority.service.js';
import { gainOf } from '../authority/rank.js';
import { CredentialKind } from '../credentials/kinds.js';
import { hashOf, opaqueKind } from '../credentials/opaque-token.js';
import { Refusal } from '../credentials/refusal.js';
import { User } from '../users/user.entity.js';
import {
  type Bearer,
  type CredentialSource,
  Verification,
  type Verified,
} from '../verification/verification.service.js';
import { type EndCause, Impersonation } from './mandate.entity.js';
import { live, Mandates, ofAccount } from './mandates.service.js';
import { personOf } from './views.js';

const TOKEN = opaqueKind('rti_');
/** Every change of authority in the account judges each one again. */
const MAX_LIVE = 50;

const ENDS: Record<EndCause, string> = {
  revoked: 'it was ended',
  suspended: 'one of the two people was suspended',
  signed_out: 'the impersonator signed out',
  right_lost: 'the impersonator lost the right to impersonate',
  outranked: 'the user came to hold what the impersonator does not',
  key_revoked: 'a signing key was revoked',
};

const ended = (cause: EndCause): Refusal =>
  new Refusal(cause === 'suspended' ? cause : 'revoked', `The impersonation is over: ${ENDS[cause]}.`);

interface Request {
  /** The operation's permission. */
  access: string;
  user: { id: string; account_id: string } | { email: string };
  reason: string;
  expires_in_minutes: number;
}

interface Lapse {
  cause: EndCause;
  lacking?: string;
}

@Injectable()
export class Impersonations implements CredentialSource, OnModuleInit {
  readonly kind = CredentialKind.impersonation;
  readonly matches = TOKEN.matches;

  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly verification: Verification,
    private readonly mandates: Mandates,
    private readonly audit: Audit,
    private readonly changes: Changes,
  ) {}

  onModuleInit(): void {
    this.verification.accept(this);
    this.authority.afterChange((accountId) => this.endLapsed(accountId));
  }

  async start(actor: Principal, request: Request): Promise<Impersonation & { token: string }> {
    const user = await this.database.unscoped(User).findOneBy({ ...request.user, kind: 'person' });
    if (!user) throw notFound('user');
    if (user.id === actor.user_id) throw conflict('You cannot do this to yourself.');
    if (user.status !== 'active') throw conflict('The user is suspended.');

    return this.authority.inTurn(user.account_id, async () => {
      if ((await this.mandates.find(Impersonation, live([{ actor_id: actor.user_id }]))).length >= MAX_LIVE)
        throw conflict(`You can have at most ${MAX_LIVE} live impersonations. End one first.`);
      const token = TOKEN.mint();
      const row = await this.database.scoped(Impersonation, wholeAccount(user.account_id, actor.user_id)).insert({
        user_id: user.id,
        user_email: user.email,
        actor_id: actor.user_id,
        actor_account_id: actor.account_id,
        actor_email: actor.email,
        sign_in_id: actor.credential_id,
        permission: `${request.access}:*`,
        reason: request.reason,
        hash: hashOf(token),
        expires_at: new Date(Date.now() + request.expires_in_minutes * 60_000),
        ended_at: null,
        end_cause: null,
        ended_by: null,
      });
      const verdict = await this.judge(row);
      if ('cause' in verdict) throw verdict.lacking ? forbidden(verdict.lacking) : ended(verdict.cause);
      this.audit.annotate({ other_account_id: user.account_id, details: { user_id: user.id, email: user.email } });
      this.changes.tell(user.account_id, api.impersonations.list);
      return { ...row, token };
    });
  }

  async verify(token: string): Promise<Verified> {
    return this.verified(await this.database.unscoped(Impersonation).findOneBy({ hash: hashOf(token) }));
  }

  async resolve({ credential_id: id, user_id }: Bearer): Promise<Verified> {
    return this.verified(await this.database.unscoped(Impersonation).findOneBy({ id, user_id }));
  }

  private async verified(row: Impersonation | null): Promise<Verified> {
    if (!row) throw new Refusal('unknown');
    if (row.end_cause) throw ended(row.end_cause);
    if (row.expires_at.getTime() <= Date.now()) throw new Refusal('expired', 'The impersonation has expired.');
    const verdict = await this.judge(row);
    if ('cause' in verdict) throw ended(verdict.cause);
    return verdict;
  }

  /** The one rule by which an impersonation starts, is believed and lapses. */
  private async judge({ id, expires_at, ...row }: Impersonation): Promise<Verified | Lapse> {
    const people = await this.authority.holders([row.user_id, row.actor_id]);
    const [user, actor] = [row.user_id, row.actor_id].map((each) => people.find(({ user_id }) => user_id === each));
    if (user?.status !== 'active' || actor?.status !== 'active') return { cause: 'suspended' };
    const signIn = sql`SELECT 1 FROM sign_ins WHERE id = ${row.sign_in_id} AND revoked_at IS NULL`;
    if (!(await this.database.row(signIn))) return { cause: 'signed_out' };

    const { principal: self } = await this.verification.verified(CredentialKind.access, {
      ...actor,
      id: row.sign_in_id,
    });
    if (!holds(self.permissions, row.permission)) return { cause: 'right_lost', lacking: row.permission };
    const verified = await this.verification.verified(this.kind, { ...user, id, expires_at, lineage: [row.actor_id] });
    const lacking = gainOf(self, verified.principal);
    if (lacking) return { cause: 'outranked', lacking };
    return { ...verified, principal: { ...verified.principal, actor: personOf(actor) } };
  }

  private async endLapsed(accountId: string): Promise<string[]> {
    const affected = [];
    for (const row of await this.mandates.find(Impersonation, live(ofAccount(accountId)))) {
      const verdict = await this.judge(row);
      if (!('cause' in verdict)) continue;
      await this.mandates.lapse(Impersonation, row, verdict.cause);
      affected.push(row.account_id);
    }
    return affected;
  }
}
