import { allows, type Principal, reachFor } from '#lib/authz';
import { hasCode } from '#lib/contracts';
import { Principals } from '#lib/messaging';
import { Injectable } from '@nestjs/common';
import type { Owner } from './endpoint.entity.js';

/** A permission that reading an event takes, with what the event says of the resource. */
export interface Need {
  permission: string;
  resource: Record<string, string | null>;
}

/** An attribute that the event does not give counts against its reader, in a policy's allow and in its deny. */
export const mayRead = (principal: Principal, needs: Need[]): boolean =>
  needs.every(({ permission, resource }) => allows(principal, permission, permission.endsWith(':*') ? {} : resource));

export const mayReadSome = (principal: Principal, permission: string): boolean =>
  reachFor(principal, permission) !== undefined;

export function ownerOf({ user_id, email, credential_kind, credential_id }: Principal): Owner {
  return { user_id, email, credential_kind, credential_id };
}

export type Standing = { principal: Principal } | { refusal: string };

@Injectable()
export class Owners {
  constructor(private readonly principals: Principals) {}

  /** What an endpoint's owner may do now. It asks identity, so call it outside any transaction. An outage is thrown. */
  async standingOf({ owner, account_id }: { owner: Owner; account_id: string }): Promise<Standing> {
    try {
      const principal = await this.principals.ofStarter(owner);
      const keepsWebhooks = ['webhook:create', 'webhook:update'].some((each) => mayReadSome(principal, each));
      if (keepsWebhooks && principal.account_id === account_id) return { principal };
      return { refusal: `Its owner, ${owner.email}, may no longer have webhooks.` };
    } catch (error) {
      if (!hasCode(error, 'UNAUTHENTICATED')) throw error;
      return { refusal: `The credential of its owner, ${owner.email}, no longer works. ${error.message}` };
    }
  }
}
