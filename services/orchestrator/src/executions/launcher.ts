import { type Principal, type Scope, wholeAccount } from '#lib/authz';
import {
  conflict,
  DEFAULT_LIMITS,
  type executions,
  type Input,
  invalid,
  type Limits,
  type Origin,
  RetinueError,
} from '#lib/contracts';
import { Database, newId } from '#lib/database';
import { currentRequestId } from '#lib/runtime';
import { scopeFor } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { Agent } from '../agents/agent.entity.js';
import { NOT_ASSIGNED_TO_AGENT, requireAssigned, visibleAgents } from '../agents/restriction.js';
import { Concurrency } from '../concurrency/concurrency.js';
import { apply } from '../engine/apply.js';
import { stepsBefore } from '../engine/rerun.js';
import { type Brief, type ExecutionLimits, initialState, type State, type Team } from '../engine/state.js';
import { type Step, step } from '../engine/step.js';
import { Journal } from '../journal/journal.js';
import { StepStore } from '../journal/step-store.js';
import { summaryOf } from '../journal/summary.js';
import { KillSwitches } from '../kill-switches/kill-switches.service.js';
import { labelsOf, type MemberRow, Members } from '../workforces/members.js';
import { Workforce } from '../workforces/workforce.entity.js';
import { beginTrace } from './execution-trace.js';
import { Execution } from './execution.entity.js';
import { sameTeam, soloTeam, teamOf } from './team.js';

export interface Launch {
  workforceId: string;
  objective: string;
  acceptance_criteria: string[];
  limits: Limits;
  origin?: Origin;
  /** With no plan, approval, synthesis or review: the leader's `complete_subtask` gives the result. */
  errand?: Team['errand'];
}

/** Whoever runs a workforce can lower a limit that it sets, and cannot raise one. */
export function limitsOf(workforce: Limits, asked: Limits): ExecutionLimits {
  const lowered = Object.entries(asked).map(([name, value]) => [
    name,
    Math.min(value, workforce[name as keyof Limits] ?? Infinity),
  ]);
  return { ...DEFAULT_LIMITS, ...workforce, ...(Object.fromEntries(lowered) as Limits) };
}

export interface Rerun {
  of: Brief;
  fromSeq: number;
  guidance?: string;
  limits: Limits;
}

/** Who is put to work: a workforce, or an agent in its place. */
interface Staff {
  of: Pick<Workforce, 'id' | 'account_id' | 'name' | 'limits' | 'approval'>;
  agents: MemberRow[];
}

/** `scope` is that of the starter's `workforce:execute`, or in `ask` their `agent:execute`. Each gives the execution's id. */
@Injectable()
export class Launcher {
  constructor(
    private readonly database: Database,
    private readonly members: Members,
    private readonly journal: Journal,
    private readonly steps: StepStore,
    private readonly switches: KillSwitches,
    private readonly concurrency: Concurrency,
  ) {}

  launch(scope: Scope, starter: Principal, launch: Launch): Promise<string> {
    return this.database.transaction(async () => {
      const staff = await this.workforce(scope, starter, launch.workforceId);
      const state = await this.create(starter, staff, teamOf(staff.of, staff.agents, launch.errand), launch);
      await this.journal.append(state, () => [], { isFirst: true });
      return state.brief.id;
    });
  }

  ask(scope: Scope, starter: Principal, { id, history, ...asked }: Input<typeof executions.ask>): Promise<string> {
    return this.database.transaction(async () => {
      const staff = await this.agent(scope, starter, id);
      const team = soloTeam(staff.agents, history);
      const state = await this.create(starter, staff, team, { ...asked, acceptance_criteria: [] });
      await this.journal.append(state, () => [], { isFirst: true });
      return state.brief.id;
    });
  }

  rerun(scope: Scope, starter: Principal, { of, fromSeq, guidance, limits }: Rerun): Promise<string> {
    return this.database.transaction(async () => {
      const log = await this.steps.after(of.id, 0);
      if (fromSeq > log.length) throw invalid('from_seq', `must be one of the execution's ${log.length} steps`);
      const kept = stepsBefore(log, fromSeq);

      const { workforce_id: id, objective, acceptance_criteria, team } = of;
      // Its history, which no route shows, would be theirs to ask the agent about.
      if (team.solo && of.starter.user_id !== starter.user_id)
        throw conflict("This is someone else's talk with an agent, which only they can run again.");
      const staff = await (team.solo
        ? this.agent(scopeFor(starter, 'agent:execute'), starter, id)
        : this.workforce(scope, starter, id));
      const launch = { objective, acceptance_criteria, limits, origin: { kind: 'rerun', id: of.id } as const };
      const state = await this.create(starter, staff, sameTeam(team, staff.of, staff.agents), launch, kept);
      await this.steps.copy(of.id, state.brief.id, kept.length);

      const by = starter.user_id;
      const opening = [
        step('rerun_started', { by, execution_id: of.id }),
        ...(guidance ? [step('guidance_given', { by, message: guidance })] : []),
      ];
      await this.journal.append(state, () => opening, { isFirst: true });
      return state.brief.id;
    });
  }

  private async workforce(scope: Scope, starter: Principal, id: string): Promise<Staff & { of: Workforce }> {
    const workforce = await this.database.scoped(Workforce, scope).get(id, { lock: 'share' });
    await this.switches.checkReleased(workforce.account_id);
    await requireAssigned(this.database, id, starter.user_id);
    return { of: workforce, agents: await this.members.of([id]) };
  }

  private async agent(scope: Scope, starter: Principal, id: string): Promise<Staff> {
    const agent = await this.database.scoped(Agent, visibleAgents(starter, scope)).get(id, { lock: 'share' });
    const { account_id, name, restricted, assigned_user_ids } = agent;
    await this.switches.checkReleased(account_id);
    if (restricted && !assigned_user_ids.includes(starter.user_id))
      throw new RetinueError('FORBIDDEN', NOT_ASSIGNED_TO_AGENT);
    return {
      of: { id: agent.id, account_id, name, limits: {}, approval: 'auto' },
      agents: await this.members.of([id]),
    };
  }

  private async create(
    starter: Principal,
    { of: workforce, agents }: Staff,
    team: Team,
    launch: Omit<Launch, 'workforceId' | 'errand'>,
    steps: Step[] = [],
  ): Promise<State> {
    const { user_id, email, credential_kind, credential_id, origins, actor } = starter;
    const id = newId();
    const { traceparent, trace_id } = beginTrace(id, workforce.id, launch.origin?.kind);
    const brief: Brief = {
      id,
      account_id: workforce.account_id,
      workforce_id: workforce.id,
      objective: launch.objective,
      acceptance_criteria: launch.acceptance_criteria,
      limits: limitsOf(workforce.limits, launch.limits),
      team,
      starter: { user_id, email, credential_kind, credential_id, ...(origins && { origins }), ...(actor && { actor }) },
      request_id: currentRequestId() ?? null,
      traceparent,
    };
    const state = steps.reduce(apply, initialState(brief));
    const about = {
      workforce_name: workforce.name,
      agent_id: team.solo ? workforce.id : null,
      labels: labelsOf(agents),
      origin: launch.origin ?? null,
    };
    await this.concurrency.requirePlace(starter);
    await this.database
      .scoped(Execution, wholeAccount(workforce.account_id, user_id))
      .insert({ ...brief, ...summaryOf(state), ...about, traceparent, trace_id }, brief.id);
    return state;
  }
}
