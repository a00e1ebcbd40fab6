import { type Principal, type Scope, wholeAccount } from '#lib/authz';
import { conflict, notFound } from '#lib/contracts';
import { Database } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { Authority } from '../authority/authority.service.js';
import { Grants } from '../authority/grants.service.js';
import { Seats } from '../limits/seats.service.js';
import { Safeguards } from '../policies/safeguards.service.js';
import { SecondFactor } from '../sign-ins/second-factor.service.js';
import { Throttle } from '../sign-ins/throttle.service.js';
import { User } from './user.entity.js';
import { Users, type UserWithRoles } from './users.service.js';

/** What one user does to another. */
@Injectable()
export class Administration {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly grants: Grants,
    private readonly safeguards: Safeguards,
    private readonly users: Users,
    private readonly throttle: Throttle,
    private readonly secondFactor: SecondFactor,
    private readonly seats: Seats,
  ) {}

  /** Call it in the account's turn. Gives the user, who must be somebody else, and hold no more than the actor. */
  async subjectOf(actor: Principal, userId: string): Promise<UserWithRoles> {
    const user = await this.users.get(wholeAccount(actor.account_id), userId);
    if (userId === actor.user_id) throw conflict('You cannot do this to yourself.');
    const roleIds = user.roles.filter(({ kind }) => kind !== 'plan').map(({ id }) => id);
    await this.grants.requireMayGive(actor, roleIds);
    await this.safeguards.requireAllowedAsMuchAs(actor, userId);
    return user;
  }

  /** As `subjectOf`, before the actor gets a way to sign in as the user, and so to reach what is the user's `own`. */
  async subjectToBecome(actor: Principal, userId: string): Promise<UserWithRoles> {
    const user = await this.subjectOf(actor, userId);
    await this.safeguards.requireNoGainFrom(actor, userId);
    return user;
  }

  suspend(actor: Principal, userId: string): Promise<UserWithRoles> {
    return this.authority.change(actor.account_id, async () => {
      const user = await this.users.get(wholeAccount(actor.account_id), userId);
      await this.grants.requireMayStop(actor, userId);
      return this.setStatus(user, 'suspended');
    });
  }

  activate(actor: Principal, userId: string): Promise<UserWithRoles> {
    return this.authority.change(actor.account_id, async () => {
      const user = await this.subjectOf(actor, userId);
      if (user.status !== 'active') await this.seats.requireFree(actor.account_id);
      return this.setStatus(user, 'active');
    });
  }

  unlock(actor: Principal, userId: string): Promise<UserWithRoles> {
    return this.authority.inTurn(actor.account_id, async () => {
      const user = await this.subjectOf(actor, userId);
      await this.throttle.unlock(user.email, { codesToo: true });
      return user;
    });
  }

  async hasSecondFactor(scope: Scope, userId: string): Promise<boolean> {
    return this.secondFactor.isOn((await this.users.get(scope, userId)).id);
  }

  removeSecondFactor(actor: Principal, userId: string): Promise<UserWithRoles> {
    return this.authority.inTurn(actor.account_id, async () => {
      const user = await this.subjectOf(actor, userId);
      if (!(await this.secondFactor.isOn(userId))) throw notFound('second factor');
      await this.secondFactor.remove(userId);
      return user;
    });
  }

  private async setStatus(user: UserWithRoles, status: User['status']): Promise<UserWithRoles> {
    if (user.status === status) throw conflict(`The user is ${status} already.`);
    return {
      ...user,
      ...(await this.database.scoped(User, wholeAccount(user.account_id)).update(user.id, { status })),
    };
  }
}
