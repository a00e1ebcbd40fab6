import { Injectable } from '@nestjs/common';
import { Meter } from '../credits/meter.js';
import type { Return } from '../dispatch/leases.js';
import { judge } from '../engine/limits.js';
import { giveUp } from '../engine/replies.js';
import { shortOf } from '../engine/shortage.js';
import type { OpenCall, State, Thread } from '../engine/state.js';
import { type NewStep, step } from '../engine/step.js';
import { FencedOut } from '../journal/journal.js';
import { priceOf } from '../models/pricing.js';
import { ProviderKeys } from '../providers/provider-keys.js';
import { Attempts } from './attempts.js';
import type { Job } from './job.js';
import type { Run } from './run.js';

const CROWDED_RETRY_MS = 250;

/** A fence is never reused, so neither is a key, and a successor can work out the one that a crash left open. */
const holdKey = (state: State, fence: number | string, thread: Thread): string =>
  `${state.brief.id}:${fence}:${thread.calls + 1}`;

/** A call to a provider, within the limits and paid for: hold, record the intent, call, record the outcome, settle. */
@Injectable()
export class PaidCall {
  constructor(
    private readonly meter: Meter,
    private readonly keys: ProviderKeys,
    private readonly attempts: Attempts,
  ) {}

  /** Resolves to a Return if the call was not made and the thread should be given back. */
  async make(run: Run, thread: Thread, job: Job): Promise<Return | undefined> {
    const before = run.view;
    const { brief } = before;
    const { provider, model } = job.target;
    const wanted = { ...job.wanted, model };
    const verdict = judge(before, thread, wanted);
    if (verdict.is === 'refused') return void run.draft(verdict.step);
    if (verdict.is === 'crowded') return { runAt: new Date(Date.now() + CROWDED_RETRY_MS) };

    const apiKey = await this.keys.read(provider);
    const callId = holdKey(before, run.lease.fence, thread);
    const needed = priceOf(model, wanted.mostInputTokens, verdict.outputTokens);
    const { user_id: userId, credential_id: credentialId, origins } = brief.starter;
    const attribution = {
      userId,
      credentialId,
      origins,
      workforceId: brief.team.solo ? undefined : brief.workforce_id,
      executionId: brief.id,
      agentId: job.agentId,
      model: model.id,
    };
    run.lease.mayHold = true;
    const hold = await this.meter.hold(brief.account_id, callId, needed, attribution);
    if (!hold.granted) {
      // A finished result is not kept waiting for the sake of a by-product.
      if (thread.kind === 'memory') return void run.draft(giveUp(thread, 'There were too few credits for embedding.'));
      const { shortage } = hold;
      if (thread.waitsFor !== 'credits' || thread.shortOf !== shortOf(shortage))
        run.draft(step('credits_awaited', shortage, thread));
      return { creditsNeeded: needed, budgetId: shortage.budget_id };
    }

    const intent = {
      call_id: callId,
      provider_id: provider.id,
      provider: provider.name,
      model: model.id,
      kind: model.kind,
      held: hold.amount,
      max_tokens: wanted.likelyInputTokens + verdict.outputTokens,
      secret_version: provider.key_version,
    };
    let seq = 0;
    // While the hold was made, a person may have stopped the execution or given guidance, or a parallel call may have
    // taken what was left of a limit.
    const recordIntent = (view: State): NewStep[] => {
      const again = judge(view, thread, wanted);
      const stands =
        !view.end &&
        !view.halt &&
        view.guidance.length === before.guidance.length &&
        again.is === 'allowed' &&
        again.outputTokens >= verdict.outputTokens;
      seq = stands ? view.seq + 1 : 0;
      return stands ? [step('model_requested', intent, thread)] : [];
    };
    await run.commit(recordIntent).catch(async (error: unknown) => {
      // Any other failure may have stored the intent, and then the successor settles it.
      if (error instanceof FencedOut) await this.meter.release(brief.account_id, callId);
      throw error;
    });
    if (seq === 0) {
      await this.meter.release(brief.account_id, callId);
      return {};
    }

    const attempt = { callId, seq, connection: { provider, apiKey }, outputTokens: verdict.outputTokens };
    const bounds = { stopped: run.lease.stop.signal, msLeft: verdict.ms, held: hold.amount };
    const outcome = await this.attempts.make(thread, job, attempt, bounds);
    await run.commit(() => outcome);
    return undefined;
  }

  async settle(
    run: Run,
    thread: Thread,
    call: OpenCall,
    { usage, cost }: NonNullable<OpenCall['bill']>,
  ): Promise<void> {
    const { account_id } = run.view.brief;
    const credits = usage
      ? await this.meter.settle(account_id, call.id, cost, usage)
      : await this.meter.release(account_id, call.id).then(() => 0);
    run.draft(step('call_settled', { call_id: call.id, credits }, thread));
  }

  /** An earlier worker may have died between making a hold and recording it. */
  async releaseStrayHolds({ view, lease }: Run): Promise<void> {
    const thread = view.threads.get(lease.key);
    if (!thread) return;
    for (const fence of lease.broken_fences)
      await this.meter.release(view.brief.account_id, holdKey(view, fence, thread));
  }
}
