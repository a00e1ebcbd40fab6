import { type Principal, wholeAccount } from '#lib/authz';
import { api, conflict, type delegations, type Input, invalid } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Audit, Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { Authority } from '../authority/authority.service.js';
import { hashOf, opaqueKind } from '../credentials/opaque-token.js';
import { Scopes } from '../tokens/scopes.service.js';
import { Delegation } from './mandate.entity.js';
import { live, Mandates, type Sides } from './mandates.service.js';

const CODE = opaqueKind('rtg_');
const MAX_LIVE = 200;
const HOUR_MS = 3_600_000;

const offeredTo = ({ email, account_id }: Principal): Sides => [
  { actor_email: email, actor_id: IsNull(), account_id: Not(account_id) },
];

export const received = (person: Principal): Sides => [{ actor_id: person.user_id }, ...offeredTo(person)];
export const givenOrReceived = (person: Principal): Sides => [{ user_id: person.user_id }, ...received(person)];

@Injectable()
export class Delegations {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly scopes: Scopes,
    private readonly mandates: Mandates,
    private readonly audit: Audit,
    private readonly changes: Changes,
  ) {}

  /** It looks nobody up outside the giver's account, so neither the answer nor its time can tell who is there. */
  async offer(giver: Principal, input: Input<typeof delegations.offer>): Promise<Delegation & { code: string }> {
    const { user_id, account_id } = giver;
    const { email, permissions, expires_in_hours, note = null } = input;
    await this.scopes.checkInAccount(giver, permissions, 'permissions');
    if (await this.database.row(sql`SELECT 1 FROM users WHERE account_id = ${account_id} AND email = ${email}`))
      throw invalid('email', 'is a user of this account, who can be given a role instead');

    return this.authority.inTurn(account_id, async () => {
      await this.authority.requireStillHeld(giver, permissions);
      if ((await this.mandates.find(Delegation, live([{ user_id }]))).length >= MAX_LIVE)
        throw conflict(`A user can have given at most ${MAX_LIVE} live delegations. End one first.`);
      const code = CODE.mint();
      const offered = await this.database.scoped(Delegation, wholeAccount(account_id, user_id)).insert({
        user_id,
        user_email: giver.email,
        actor_id: null,
        actor_account_id: null,
        actor_email: email,
        permissions,
        note,
        code_hash: hashOf(code),
        accepted_at: null,
        last_exchanged_at: null,
        expires_at: new Date(Date.now() + expires_in_hours * HOUR_MS),
        ended_at: null,
        end_cause: null,
        ended_by: null,
      });
      return { ...offered, code };
    });
  }

  /** An address alone is no proof: anyone may have registered it, or been invited under it by a copied link. */
  async accept(delegate: Principal, { id, code }: Input<typeof delegations.accept>): Promise<Delegation> {
    const found = await this.mandates.get(Delegation, received(delegate), id);
    return this.database.transaction(async () => {
      const { account_id, accepted_at, code_hash } = await this.mandates.lockLive(Delegation, found);
      if (accepted_at) throw conflict('The delegation has been accepted already.');
      if (!code_hash.equals(hashOf(code))) throw invalid('code', 'is not the code of this delegation; ask its giver');
      this.audit.annotate({ other_account_id: account_id });
      this.changes.tell(account_id, api.delegations.list);
      const accepted = { actor_id: delegate.user_id, actor_account_id: delegate.account_id, accepted_at: new Date() };
      return this.database.scoped(Delegation, wholeAccount(account_id)).update(id, accepted);
    });
  }
}
