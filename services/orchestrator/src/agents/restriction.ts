import { type Clause, confined, type Principal, reachFor, type Scope } from '#lib/authz';
import { RetinueError } from '#lib/contracts';
import { type Database, sql } from '#lib/database';
import { scopeFor } from '#lib/service';

/** The agents of a scope that its user may know of: the open ones, and the restricted ones that they are assigned to. */
export function visibleAgents(principal: Principal, scope: Scope): Scope {
  // Whoever may set every agent's access has to see them all.
  if (reachFor(principal, 'agent:admin') === 'all') return scope;
  const clauses: Clause[] = [
    [{ attribute: 'restricted', operator: 'eq', value: false }],
    [{ attribute: 'assigned_user_ids', operator: 'contains', value: principal.user_id }],
  ];
  return confined(scope, clauses);
}

export const agentScope = (principal: Principal, permission: `agent:${string}`): Scope =>
  visibleAgents(principal, scopeFor(principal, permission));

export const NOT_ASSIGNED = 'The workforce has a restricted agent, and only the users assigned to that can run it.';
export const NOT_ASSIGNED_TO_AGENT = 'The agent is restricted, and only the users assigned to it can put it to work.';

/** No permission stands in for being assigned. Throws FORBIDDEN. */
export async function requireAssigned(database: Database, workforceId: string, userId: string): Promise<void> {
  const closed = await database.row(sql`
    SELECT FROM workforce_members JOIN agents ON agents.id = agent_id
    WHERE workforce_id = ${workforceId} AND restricted AND ${userId} <> ALL(assigned_user_ids) LIMIT 1`);
  if (closed) throw new RetinueError('FORBIDDEN', NOT_ASSIGNED);
}
