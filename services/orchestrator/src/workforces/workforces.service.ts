import { type Principal, type Scope, wholeAccount } from '#lib/authz';
import { type api, conflict, type Input, invalid, MAX_AGENTS, notFound, type Page, type Result } from '#lib/contracts';
import { Database, type PageRequest, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { WorkforceRemovedSchema } from '#lib/protocol';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { Agent } from '../agents/agent.entity.js';
import { visibleAgents } from '../agents/restriction.js';
import { namedLike } from '../named-like.js';
import { Workspaces } from '../workspace/workspaces.js';
import { checkNamesDiffer, labelsOf, type MemberRow, Members } from './members.js';
import { requireGrantable } from './secret-grants.js';
import { Workforce } from './workforce.entity.js';

export type WorkforceView = Result<typeof api.workforces.get>;
export type NewWorkforce = Input<typeof api.workforces.create> &
  Partial<Pick<Workforce, 'sample_objective' | 'preset'>>;

function view(workforce: Workforce, everyone: MemberRow[]): WorkforceView {
  const agents = everyone.filter(({ workforce_id }) => workforce_id === workforce.id);
  return { ...workforce, agents, agent_ids: agents.map(({ id }) => id), labels: labelsOf(agents) };
}

@Injectable()
export class WorkforcesService {
  constructor(
    private readonly database: Database,
    private readonly members: Members,
    private readonly workspaces: Workspaces,
    private readonly outbox: Outbox,
  ) {}

  async get(scope: Scope, id: string): Promise<WorkforceView> {
    return this.withMembers(await this.database.scoped(Workforce, scope).get(id));
  }

  async list(scope: Scope, { q, ...page }: PageRequest & { q?: string }): Promise<Page<WorkforceView>> {
    const { items, total } = await this.database.scoped(Workforce, scope).page(page, namedLike(q));
    const everyone = await this.members.of(items.map(({ id }) => id));
    return { items: items.map((workforce) => view(workforce, everyone)), total };
  }

  /** `ungrantable` is what `SecretGrants` says of its secrets. */
  create(scope: Scope, { agent_ids, ...fields }: NewWorkforce, ungrantable: string[]): Promise<WorkforceView> {
    return this.database.transaction(async () => {
      requireGrantable(ungrantable);
      const workforce = await this.database
        .scoped(Workforce, scope)
        .insert({ sample_objective: null, preset: false, ...fields });
      await this.staff(workforce, agent_ids);
      return this.withMembers(workforce);
    });
  }

  update(
    scope: Scope,
    { id, agent_ids, ...changes }: Input<typeof api.workforces.update>,
    ungrantable: string[],
  ): Promise<WorkforceView> {
    return this.database.transaction(async () => {
      const workforces = this.database.scoped(Workforce, scope);
      requireGrantable(ungrantable, (await workforces.get(id, { lock: true })).secrets);
      const workforce = await workforces.update(id, changes);
      await this.staff(workforce, agent_ids ?? (await this.members.of([id])).map((member) => member.id));
      return this.withMembers(workforce);
    });
  }

  remove(scope: Scope, id: string): Promise<void> {
    return this.database.transaction(async () => {
      // Starting an execution locks the workforce, so once this has the row, none is about to appear.
      await this.database.scoped(Workforce, scope).remove(id);
      const busy = await this.database.row(
        sql`SELECT FROM executions WHERE workforce_id = ${id} AND NOT closed LIMIT 1`,
      );
      if (busy) throw conflict('The workforce has an execution under way. Cancel that first.');
      await this.outbox.emit(WorkforceRemovedSchema, { accountId: scope.account_id, workforceId: id });
      await this.database.afterCommit(() => this.workspaces.destroy(id));
    });
  }

  /** A restricted agent is not there for others to put in a workforce. Throws NOT_FOUND. */
  async requireVisible(principal: Principal, agentIds: string[]): Promise<void> {
    const agents = this.database.scoped(Agent, visibleAgents(principal, wholeAccount(principal.account_id)));
    if ((await agents.count({ id: In(agentIds) })) < new Set(agentIds).size) throw notFound('agent');
  }

  private async staff({ id, account_id, leader_id }: Workforce, agentIds: string[]): Promise<void> {
    const ids = [...new Set(agentIds.includes(leader_id) ? agentIds : [leader_id, ...agentIds])];
    if (ids.length > MAX_AGENTS) throw invalid('agent_ids', `must be at most ${MAX_AGENTS} with the leader`);
    const agents = await this.database.scoped(Agent, wholeAccount(account_id)).find({ id: In(ids) });
    if (agents.length < ids.length) throw notFound('agent');
    checkNamesDiffer(agents);
    await this.members.replace(id, ids);
  }

  private async withMembers(workforce: Workforce): Promise<WorkforceView> {
    return view(workforce, await this.members.of([workforce.id]));
  }
}
