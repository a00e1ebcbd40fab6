import { filtersBeside, type Principal, reachFor, type Reach, type Scope } from '#lib/authz';
import { forbidden, type Input, type Operation } from '#lib/contracts';
import { type CallingAgent } from '#lib/messaging';

interface Request<Op extends Operation> {
  operation: Op;
  input: Input<Op>;
  idempotencyKey?: string;
  ip?: string;
  userAgent?: string;
  /** Set when an agent calls an extension's operation as a tool. */
  agent?: CallingAgent;
}

interface Actor {
  principal: Principal;
  /** The principal's account, as far as the operation's permission reaches. */
  scope: Scope;
}

type Guest = Partial<Record<keyof Actor, undefined>>;

/** What the handler of a `protocol` operation is given as `http`. */
export interface HttpRequest {
  method: string;
  /** The whole path and the query, as they were sent. */
  url: string;
  /** Those that the declaration names. */
  headers: Record<string, string | undefined>;
  body: Buffer;
}

/** What the handler of a `streamed` upload is given as `file`. It has arrived whole, and can be read once. */
export interface StreamedUpload {
  size: number;
  content: AsyncIterable<Buffer>;
}

interface Signed {
  raw: { body: Buffer; headers: Record<string, string | undefined> };
}

/** What an operation's handler is given: valid input, from someone who may do this. */
export type Call<Op extends Operation> = Request<Op> &
  (Op['access'] extends 'public' ? unknown : Op extends { guests: true } ? Actor | Guest : Actor) &
  (Op extends { upload: object }
    ? { file: Op['upload'] extends { streamed: true } ? StreamedUpload : Buffer }
    : unknown) &
  (Op extends { signed: object } ? Signed : unknown) &
  (Op extends { protocol: object } ? { http: HttpRequest } : unknown);

/** The scope of one `resource:action`, for a handler that touches a second kind of resource. Throws FORBIDDEN. */
export function scopeFor(principal: Principal, permission: string): Scope {
  const reach = reachFor(principal, permission);
  if (!reach || !isUsable(reach, permission)) throw forbidden(`${permission}:*`);
  const scope = { account_id: principal.account_id, user_id: principal.user_id, reach };
  return principal.rules ? { ...scope, beside: filtersBeside(principal, permission) } : scope;
}

// What is created is one's own, and cannot be one of a list of existing ids. A filter judges the new row.
const isUsable = (reach: Reach, permission: string): boolean =>
  reach === 'all' || reach.own || reach.filter !== undefined || !permission.endsWith(':create');
