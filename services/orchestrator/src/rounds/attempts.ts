import type { Usage } from '#lib/contracts';
import { Injectable } from '@nestjs/common';
import { retryAfter } from '../engine/retry.js';
import type { Thread } from '../engine/state.js';
import { type NewStep, step } from '../engine/step.js';
import { ModelError } from '../models/model-error.js';
import { priceOf } from '../models/pricing.js';
import { OrchestratorSettings } from '../settings.js';
import type { Attempt, Job } from './job.js';

interface Bounds {
  /** Aborted when the execution is stopped. */
  stopped: AbortSignal;
  /** Until a limit on time is reached. */
  msLeft: number;
  held: number;
}

/** Makes one attempt at a call, within its time, and says how it ended. */
@Injectable()
export class Attempts {
  constructor(private readonly settings: OrchestratorSettings) {}

  async make(
    thread: Thread,
    job: Job,
    attempt: Omit<Attempt, 'signal'>,
    { stopped, msLeft, held }: Bounds,
  ): Promise<NewStep[]> {
    const { callId: call_id } = attempt;
    const costOf = (usage: Usage | null): number =>
      usage ? Math.min(held, priceOf(job.target.model, usage.input_tokens, usage.output_tokens)) : 0;
    const limit = Math.min(this.settings.RETINUE_MODEL_TIMEOUT, job.timeoutMs ?? Infinity);
    const call = new AbortController();
    const abort = (): void => call.abort();
    // The provider's health counts a time-out against it, unless it is the execution's own time that ran out.
    const timeOut = (): void => call.abort(new DOMException('The call took too long.', 'TimeoutError'));
    const timer = setTimeout(limit < msLeft ? timeOut : abort, Math.ceil(Math.min(limit, msLeft)) + 1);
    stopped.addEventListener('abort', abort);
    if (stopped.aborted) abort();

    try {
      const performed = await job.perform({ ...attempt, signal: call.signal });
      return performed.steps({ call_id, usage: performed.usage, cost: costOf(performed.usage) });
    } catch (error) {
      const wasAborted = call.signal.aborted;
      // Whatever is left of a reply that could not be used.
      abort();
      if (!(error instanceof ModelError)) throw error;
      const usage = wasAborted || error.details.wasCutOff ? (job.usedSoFar?.() ?? null) : null;
      const bill = { call_id, usage, cost: costOf(usage) };
      if (stopped.aborted || (wasAborted && msLeft < limit)) {
        const next = { retry_at: new Date().toISOString(), fallback: thread.onFallback };
        return [step('model_failed', { ...bill, error: 'The call was stopped.', cause: 'stopped', ...next }, thread)];
      }
      const failure = wasAborted
        ? new ModelError(`The provider did not finish within ${limit / 1000} seconds.`, 'passing')
        : error;
      return [step('model_failed', { ...bill, ...this.verdictOn(failure, thread, job.hasFallback) }, thread)];
    } finally {
      clearTimeout(timer);
      stopped.removeEventListener('abort', abort);
    }
  }

  private verdictOn(error: ModelError, thread: Thread, hasFallback: boolean) {
    const retry = retryAfter(error, thread, {
      hasFallback,
      firstDelayMs: this.settings.RETINUE_RETRY_DELAY,
      jitter: Math.random(),
    });
    return {
      error: error.message,
      cause: error.kind === 'context' ? ('context' as const) : ('provider' as const),
      retry_at: retry ? new Date(Date.now() + retry.delayMs).toISOString() : null,
      fallback: retry?.fallback ?? false,
    };
  }
}
