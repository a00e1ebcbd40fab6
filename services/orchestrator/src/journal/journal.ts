import { api, notFound } from '#lib/contracts';
import { Database } from '#lib/database';
import { Outbox } from '#lib/events';
import { Broker, notifyWatchers } from '#lib/messaging';
import { ExecutionChangedSchema } from '#lib/protocol';
import { inTurn } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { StopSignals } from '../dispatch/stop-signals.js';
import { Turns } from '../dispatch/turns.js';
import { advance } from '../engine/advance.js';
import { apply } from '../engine/apply.js';
import { initialState, type State } from '../engine/state.js';
import { threadsToRun } from '../engine/status.js';
import type { NewStep } from '../engine/step.js';
import type { Fence } from './append.statement.js';
import { changesOf } from './execution-changes.js';
import { ExecutionMetrics } from './execution-metrics.js';
import { StepStore } from './step-store.js';

const REMEMBERED_BYTES = 48 * 1024 * 1024;
const REMEMBERED_MS = 120_000;

/** The steps that change an execution's status, or what it asks of a person. */
const NOTABLE = new Set<NewStep['type']>([
  'status_changed',
  'question_asked',
  'question_answered',
  'tool_approval_asked',
  'tool_approved',
  'tool_rejected',
  'tool_interrupted',
]);

/** Another worker has taken the thread, so this one may write nothing more. */
export class FencedOut extends Error {}

/** Gives the steps to add. It is asked again if the log has grown meanwhile, and may throw to add none. */
export type Decision = (state: State) => readonly NewStep[];

export interface Writer {
  fence?: Fence;
  /** The worker is done with its thread, and sees to whatever can run next. */
  releasing?: boolean;
  /** The execution is new, so none of its threads has been set going. */
  isFirst?: boolean;
}

function sizeOf({ brief, threads, seq }: State): number {
  const texts = [...threads.values()].flatMap(({ history }) => history);
  const written = (message: (typeof texts)[number]) =>
    message.role === 'assistant' ? message.tool_calls.reduce((sum, call) => sum + call.arguments.length, 0) : 0;
  return (
    20_000 +
    brief.objective.length +
    (brief.team.solo?.history.reduce((sum, { text }) => sum + text.length, 0) ?? 0) +
    100 * seq +
    texts.reduce((sum, message) => sum + message.text.length + written(message), 0)
  );
}

/** Executions' logs, and the states that they add up to. */
@Injectable()
export class Journal {
  /** Only saves reading a log from its start. An entry that is behind is caught by the append. */
  private readonly recent = new LRUCache<string, State>({
    maxSize: REMEMBERED_BYTES,
    ttl: REMEMBERED_MS,
    sizeCalculation: sizeOf,
  });

  constructor(
    private readonly store: StepStore,
    private readonly database: Database,
    private readonly broker: Broker,
    private readonly turns: Turns,
    private readonly stops: StopSignals,
    private readonly changes: Changes,
    private readonly metrics: ExecutionMetrics,
    private readonly outbox: Outbox,
  ) {}

  /** The present state. If the caller has just read the log's length, an entry that is up to it needs no query. */
  async read(id: string, lastSeq = Infinity): Promise<State> {
    const known = this.recent.get(id);
    if (known && known.seq >= lastSeq) return known;
    const brief = known?.brief ?? (await this.store.brief(id));
    if (!brief) throw notFound('execution');
    return this.catchUp(known ?? initialState(brief));
  }

  /** Adds steps, with all that follows from them, and sets going whatever can then run. */
  append(from: State, decide: Decision, writer: Writer = {}): Promise<State> {
    const write = (): Promise<State> => this.write(from, decide, writer);
    // Side by side, all but one of an execution's workers would be behind, and try again after every other's append.
    // Nobody else waits in line, since they may be in a transaction that holds the execution's row.
    return writer.fence ? inTurn(`log of ${from.brief.id}`, write) : write();
  }

  private async write(from: State, decide: Decision, { fence, releasing = false, isFirst }: Writer): Promise<State> {
    const known = this.recent.get(from.brief.id);
    for (let before = known && known.seq > from.seq ? known : from; ; before = await this.catchUp(before)) {
      const now = new Date();
      const { state, steps } = advance(before, decide(before), now);
      const [ran, runs] = [isFirst ? [] : threadsToRun(before), threadsToRun(state)];
      const wake = runs.filter((key) => !ran.includes(key));
      const rest = [...ran, ...(releasing && fence ? [fence.key] : [])].filter((key) => !runs.includes(key));
      const changes = changesOf(isFirst ? undefined : before, state, now);
      const events = changes.map((change) => this.outbox.eventOf(ExecutionChangedSchema, change));

      const append = { after: before.seq, steps, state, wake, rest, fence, releasing, events };
      const outcome = await this.store.append(append);
      if (outcome === 'fenced') throw new FencedOut();
      if (outcome === 'behind') continue;
      await this.database.afterCommit(() => this.announce(before, state, wake.length > 0 && !releasing));
      void this.database.afterCommit(() => this.metrics.appended(before, state, steps));
      if (events.length > 0) void this.database.afterCommit(() => this.outbox.hurry(events));
      if (steps.some(({ type }) => NOTABLE.has(type))) this.changes.tell(state.brief.account_id, api.executions.list);
      return state;
    }
  }

  private async catchUp(known: State): Promise<State> {
    const steps = await this.store.after(known.brief.id, known.seq);
    const state = steps.reduce(apply, known);
    // What a transaction reads may be its own steps, which it can still undo.
    await this.database.afterCommit(() => this.remember(state));
    return state;
  }

  private announce(before: State, state: State, hasNewWork: boolean): void {
    const { id, account_id } = state.brief;
    this.remember(state);
    if (state.seq > before.seq) notifyWatchers(this.broker, id, { kind: 'stored' });
    const hasStopped = (state.halt && !before.halt) || (state.end && !before.end);
    if (hasStopped && threadsToRun(state).length > 0) this.stops.send({ execution_id: id });
    if (hasNewWork) this.turns.offer(account_id);
  }

  private remember(state: State): void {
    const { id } = state.brief;
    // One that waits may do so for days, and takes no memory meanwhile.
    if (threadsToRun(state).length === 0 || state.reported?.status === 'waiting') this.recent.delete(id);
    else if (state.seq > (this.recent.peek(id)?.seq ?? -1)) this.recent.set(id, state);
  }
}
