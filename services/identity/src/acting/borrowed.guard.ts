import type { Principal } from '#lib/authz';
import { isOpenToBorrowed, type Operation, RetinueError } from '#lib/contracts';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { CredentialKind } from '../credentials/kinds.js';

const BORROWED: Record<string, string | undefined> = {
  [CredentialKind.delegation]: 'A delegation',
  [CredentialKind.impersonation]: 'An impersonation',
  [CredentialKind.chatLink]: 'A chat link',
};

/**
 * Whatever is changed in identity lasts: a credential, an invitation, a role, a way to sign in. So a credential that
 * acts in somebody's name may only read here. It is one guard over every operation, so that a new one is closed too.
 */
@Injectable()
export class BorrowedGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const { operation, principal } = context.switchToRpc().getData<{ operation?: Operation; principal?: Principal }>();
    const what = principal && BORROWED[principal.credential_kind];
    if (!operation || !what || isOpenToBorrowed(operation)) return true;
    throw new RetinueError(
      'FORBIDDEN',
      `${what} cannot change users, roles or credentials, or reach how its user signs in.`,
    );
  }
}
