import type { Principal, Scope } from '#lib/authz';
import type { Input, Operation, Result } from '#lib/contracts';
import { scopeFor as scopeOf } from '#lib/service';

/** What `operation` and `list` give. */
export type Draft = Omit<Operation, 'id' | 'service'>;
type Named<Op extends Draft> = Op & Pick<Operation, 'id' | 'service'>;

interface Actor {
  principal: Principal;
  /** The principal's account, as far as the operation's permission reaches. */
  scope: Scope;
}

/** What a handler is given: valid input, from someone who may do this. */
export type Call<Op extends Draft = Draft> = {
  input: Input<Named<Op>>;
  ip?: string;
  /** Set when an agent calls the operation as a tool. */
  agent?: { name: string; execution_id: string; workforce_id: string };
} & (Op['access'] extends 'public' ? unknown : Op extends { guests: true } ? Partial<Actor> : Actor) &
  (Op extends { upload: object } ? { file: Buffer } : unknown) &
  (Op extends { signed: object } ? { raw: { body: Buffer; headers: Record<string, string | undefined> } } : unknown);

export type Handler<Op extends Draft> = (call: Call<Op>) => Promise<Result<Named<Op>>> | Result<Named<Op>>;

/** The scope of another `resource:action`, which the operation names in `checks`. Throws FORBIDDEN. */
export const scopeFor: (principal: Principal, permission: string) => Scope = scopeOf;
