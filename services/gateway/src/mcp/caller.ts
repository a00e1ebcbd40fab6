import type { Principal } from '#lib/authz';
import { MCP_AUDIENCE, type ServedRoute } from '#lib/contracts';
import { type Fields, type OperationRequest, passBar, requestOf, resultOf } from '#lib/messaging';
import type { Call, Operations } from '../operations/operations.js';
import type { RequestRates } from '../rates/request-rates.js';
import type { Offer } from './catalogue.js';

export interface Visitor {
  credential: string;
  principal: Principal;
  expiresAt?: Date;
  request: Pick<OperationRequest, 'request_id' | 'ip' | 'user_agent'>;
}

/** Calls operations for one request to `/mcp`, by the way that their HTTP routes take. */
export class Caller {
  constructor(
    readonly visitor: Visitor,
    readonly operations: Operations,
    private readonly rates: RequestRates,
  ) {}

  callOf(route: ServedRoute, fields: Fields): Call {
    const { request, body } = requestOf(route, fields);
    const { credential, request: origin } = this.visitor;
    return { route, credential, audience: MCP_AUDIENCE, request: { ...origin, ...request }, body };
  }

  /** Counts towards the plan's request rate. Throws the service's refusal. */
  async call(route: ServedRoute, fields: Fields): Promise<Fields> {
    this.rates.admitAccount(route, this.visitor.principal);
    return this.repeat(route, fields);
  }

  /** As `call`, and throws CONFLICT while the tool is barred. */
  async use({ route, bar }: Offer, fields: Fields): Promise<Fields> {
    this.rates.admitAccount(route, this.visitor.principal);
    if (bar) await passBar(bar, fields, (...asked) => this.repeat(...asked));
    return this.repeat(route, fields);
  }

  /** For a call that has been counted. The credential is judged anew. */
  async repeat(route: ServedRoute, fields: Fields): Promise<Fields> {
    const call = this.callOf(route, fields);
    return resultOf(await this.operations.send(call, await this.operations.authenticate(call)));
  }

  /** Has the service judge a call without making it, so that a denial reaches the audit log. */
  async check(route: ServedRoute): Promise<void> {
    this.rates.admitAccount(route, this.visitor.principal);
    const call = this.callOf(route, {});
    await this.operations.send({ ...call, request: { ...call.request, check_only: true } }, this.visitor.principal);
  }
}
