import type { Principal, Scope } from '#lib/authz';
import {
  type executions,
  hasEnded,
  type Input,
  type LogPage,
  notFound,
  type OpenThread,
  type Page,
  type Receipt,
  type Requests,
  type WaitingCall,
} from '#lib/contracts';
import { Database, given } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { IsNull, Not, Raw } from 'typeorm';
import { Concurrency } from '../concurrency/concurrency.js';
import type { Brief } from '../engine/state.js';
import { requestsOf, threadsOf, waitingCalls } from '../engine/status.js';
import type { Step } from '../engine/step.js';
import { Journal } from '../journal/journal.js';
import { StepStore } from '../journal/step-store.js';
import { containing } from '../named-like.js';
import { type Command, resume } from './commands.js';
import { Execution } from './execution.entity.js';
import { receiptOf } from './receipt.js';

interface Asked {
  scope: Scope;
  principal: Principal;
  input: { id: string };
}

const needingPerson = () => Raw((open) => `(ended_at IS NULL AND (status IN ('waiting', 'halted') OR ${open} > 0))`);

@Injectable()
export class ExecutionsService {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly steps: StepStore,
    private readonly concurrency: Concurrency,
  ) {}

  get(scope: Scope, id: string): Promise<Execution> {
    return this.database.scoped(Execution, scope).get(id);
  }

  async brief(scope: Scope, id: string): Promise<Brief> {
    const brief = await this.steps.brief((await this.get(scope, id)).id);
    if (!brief) throw notFound('execution');
    return brief;
  }

  list(scope: Scope, input: Input<typeof executions.list>): Promise<Page<Execution>> {
    const { workforce_id, agent_id, status, stage, created_by, q, needs_person, ...page } = input;
    const matching = {
      objective: containing(q),
      ended_at: stage && (stage === 'ended' ? Not(IsNull()) : IsNull()),
      open_requests: needs_person && needingPerson(),
    };
    // An agent's executions have its id as their workforce's, which is indexed.
    const where = given({ workforce_id: workforce_id ?? agent_id, agent_id, status, created_by, ...matching });
    const rows = this.database.scoped(Execution, scope);
    // Those under way do not pile up, and people act on their number.
    const isUnderWay = needs_person || stage === 'under_way' || (status && !hasEnded(status));
    return isUnderWay ? rows.page(page, where) : rows.history(page, where);
  }

  async events(scope: Scope, { id, after = '0', per_page }: Input<typeof executions.events>): Promise<LogPage<Step>> {
    const { last_seq, closed } = await this.get(scope, id);
    const items = Number(after) < last_seq ? await this.steps.page(id, Number(after), per_page) : [];
    const reached = items.at(-1)?.seq ?? last_seq;
    return { items, next: reached < last_seq ? String(reached) : null, done: closed && reached >= last_seq };
  }

  async receipt(scope: Scope, id: string): Promise<Receipt> {
    return receiptOf(await this.get(scope, id), await this.steps.after(id, 0));
  }

  async waitingCalls(scope: Scope, id: string): Promise<WaitingCall[]> {
    return waitingCalls(await this.journal.read(id, (await this.get(scope, id)).last_seq));
  }

  async requests(scope: Scope, id: string): Promise<Requests> {
    return requestsOf(await this.journal.read(id, (await this.get(scope, id)).last_seq));
  }

  async threads(scope: Scope, id: string): Promise<OpenThread[]> {
    return threadsOf(await this.journal.read(id, (await this.get(scope, id)).last_seq));
  }

  resume(asked: Asked): Promise<Execution> {
    return this.database.transaction(async () => {
      const { id, ended_at } = await this.get(asked.scope, asked.input.id);
      // For one that has ended, the command has the better answer.
      if (!ended_at) await this.concurrency.requirePlace(asked.principal, id);
      return this.command(asked, resume);
    });
  }

  async command({ scope, principal, input: { id } }: Asked, command: Command): Promise<Execution> {
    const { last_seq } = await this.get(scope, id);
    await this.journal.append(await this.journal.read(id, last_seq), (state) => [command(state, principal.user_id)]);
    return this.get(scope, id);
  }
}
