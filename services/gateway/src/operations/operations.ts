import type { Principal } from '#lib/authz';
import { isVaultPath, type ServedRoute, unauthenticated } from '#lib/contracts';
import {
  Broker,
  type Bytes,
  type OperationAnswer,
  type OperationRequest,
  Principals,
  sendOperation,
  sendUpload,
} from '#lib/messaging';
import { withRequestId } from '#lib/runtime';
import { Injectable } from '@nestjs/common';
import { RememberedAnswers } from './remembered-answers.js';

/** One call of an operation, whichever protocol brought it. */
export interface Call {
  route: ServedRoute;
  credential?: string;
  /** Where the credential was presented, if not at the API. */
  audience?: string;
  request: Omit<OperationRequest, 'principal'>;
  body?: Buffer;
}

@Injectable()
export class Operations {
  private readonly remembered = new WeakMap<ServedRoute, RememberedAnswers>();

  constructor(
    private readonly broker: Broker,
    private readonly principals: Principals,
  ) {}

  /** Who is calling; nobody on a public route, or for a guest. Throws UNAUTHENTICATED. */
  authenticate({ route, credential, audience, request }: Call): Promise<Principal> | undefined {
    if (route.access === 'public' || (route.guests && !credential)) return undefined;
    if (!credential) {
      const header = isVaultPath(route.path) ? 'X-Vault-Token' : 'X-API-Key';
      throw unauthenticated(`This needs a credential, in Authorization: Bearer or in ${header}.`);
    }
    return withRequestId(request.request_id, () => this.principals.ofToken(credential, audience));
  }

  send({ route, request, body }: Call, principal: Principal | undefined): Promise<OperationAnswer> {
    const ask = (): Promise<OperationAnswer> => sendOperation(this.broker, route, { ...request, principal }, body);
    const hasNoInput = !body && Object.keys({ ...request.params, ...request.query }).length === 0;
    if (!route.of_principal || !principal || !hasNoInput) return ask();
    const answers = this.remembered.get(route) ?? new RememberedAnswers();
    this.remembered.set(route, answers);
    return answers.of(principal, ask);
  }

  upload({ route, request }: Call, principal: Principal | undefined, open: () => Bytes): Promise<OperationAnswer> {
    return sendUpload(this.broker, route, { ...request, principal }, open, route.upload_confidential);
  }
}
