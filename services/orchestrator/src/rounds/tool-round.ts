import { currentSpan, traced } from '#lib/runtime';
import { ToolError, UnknownOutcome } from '#lib/toolkit';
import { Injectable } from '@nestjs/common';
import type { Return } from '../dispatch/leases.js';
import { outcomeQuestion } from '../engine/next-action.js';
import type { State, Thread } from '../engine/state.js';
import { type NewStep, step } from '../engine/step.js';
import type { ToolCall } from '../models/conversation.js';
import { OrchestratorSettings } from '../settings.js';
import { admit } from '../tools/admission.js';
import type { AgentCall, AgentContext, AgentTool, Purchase } from '../tools/agent-tool.js';
import { bounded, type Ending } from '../tools/bounded.js';
import { CallLog } from '../tools/call-log.js';
import { explained, failure, success } from '../tools/results.js';
import { ToolContexts } from '../tools/tool-contexts.js';
import type { Cleared } from './clearance.js';
import type { Attempt, Performed } from './job.js';
import { PaidCall } from './paid-call.js';
import { toolSpan } from './round-spans.js';
import type { Run } from './run.js';

/** A call that may be made. */
interface Admitted {
  run: Run;
  thread: Thread;
  call: ToolCall;
  work: AgentCall;
  context: AgentContext;
  callLog: CallLog;
  limitMs: number;
}

/** No step for a call that was stopped: the engine sees that it has no result, as it does after a crash. */
async function stepsOf(ending: Ending, { thread, call, work, context, limitMs }: Admitted): Promise<NewStep[]> {
  if (ending.is === 'done') return [await success(thread, call, context, ending.output)];
  if (ending.is !== 'failed') currentSpan()?.fail(ending.is === 'late' ? 'timeout' : 'stopped');
  if (ending.is === 'stopped') return [];
  const error =
    ending.is === 'failed'
      ? await explained(call, context, ending.error)
      : new UnknownOutcome(`It did not finish within ${limitMs / 1000} seconds.`);
  if (!(error instanceof UnknownOutcome) || (work.effect !== 'unrepeatable' && !work.isKeyed))
    return failure(thread, call, context, error);
  return [outcomeQuestion(thread, call, (await context.secrets.mask(error.message)).slice(0, 1000).toWellFormed())];
}

/** Runs one of a reply's tool calls, if the agent and its starter may make it now. */
@Injectable()
export class ToolRound {
  constructor(
    private readonly contexts: ToolContexts,
    private readonly paid: PaidCall,
    private readonly settings: OrchestratorSettings,
  ) {}

  async run(run: Run, thread: Thread, call: ToolCall, cleared: Cleared): Promise<Return | undefined> {
    const admission = await admit(thread, call, cleared);
    if (Array.isArray(admission)) return void run.draft(...admission);
    return traced(
      () => toolSpan(call),
      () => this.use(run, thread, call, cleared, admission),
    );
  }

  private async use(
    run: Run,
    thread: Thread,
    call: ToolCall,
    cleared: Cleared,
    { tool, work }: { tool: AgentTool; work: AgentCall },
  ): Promise<Return | undefined> {
    const callLog = new CallLog(run, thread);
    const cutOff = new AbortController();
    const context = this.contexts.of(run, thread, call, cleared, { record: callLog.record, signal: cutOff.signal });
    const admitted = {
      run,
      thread,
      call,
      work,
      context,
      callLog,
      limitMs: tool.timeoutMs ?? this.settings.RETINUE_TOOL_TIMEOUT,
    };

    // Also once the tool has ended, since masking its result may be waiting for the vault.
    const abort = (): void => cutOff.abort();
    run.lease.stop.signal.addEventListener('abort', abort);
    try {
      const purchase = await work
        .buy?.(context, thread.attempts)
        .catch((error: unknown) => failure(thread, call, context, error));
      if (Array.isArray(purchase)) return void run.draft(...purchase);
      return purchase ? await this.buy(admitted, purchase, cleared) : void (await this.perform(admitted, cutOff));
    } finally {
      run.lease.stop.signal.removeEventListener('abort', abort);
    }
  }

  private async perform(admitted: Admitted, cutOff: AbortController): Promise<void> {
    const { run, thread, call, work, context, callLog, limitMs } = admitted;
    const { signal: stopped } = run.lease.stop;
    if (stopped.aborted) return;
    if (work.effect !== 'read-only') {
      const intent = step(
        'tool_started',
        { tool_call_id: call.id, name: call.name, repeatable: work.effect === 'idempotent' },
        thread,
      );
      const askedAt = performance.now();
      await run.commit((view: State) => (view.end || view.halt ? [] : [intent]));
      // A worker that stalled here may have a successor, on whose word a person has had the call made again.
      if (performance.now() - askedAt > this.settings.RETINUE_LEASE / 2) await run.commit();
      if (run.view.end || run.view.halt) return;
    }
    const ending = await bounded(() => work.run(context), cutOff, stopped, limitMs);
    await callLog.close();
    run.draft(...(await stepsOf(ending, admitted)));
    if (work.effect !== 'read-only') await run.commit();
  }

  /** The bill and the result are stored together, so a crash leaves both or neither. */
  private async buy(
    { run, thread, call, context }: Admitted,
    purchase: Purchase,
    { agentId }: Cleared,
  ): Promise<Return | undefined> {
    const { failure: last } = thread;
    if (last && !last.retry_at)
      return void run.draft(...(await failure(thread, call, context, new ToolError(last.error))));
    const runAt = new Date(last?.retry_at ?? 0);
    if (runAt > new Date()) return { runAt };

    const billed = purchase.target.model.kind === 'embedding' ? 'embedded' : 'media_made';
    const perform = async (attempt: Attempt): Promise<Performed> => {
      const { usage, output } = await purchase.perform(attempt);
      const result = await success(thread, call, context, output);
      return { usage, steps: (bill) => [step(billed, bill, thread), result] };
    };
    return this.paid.make(run, thread, { ...purchase, agentId, hasFallback: false, perform });
  }
}
