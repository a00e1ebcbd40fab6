import type { Execution, HaltCause } from '#lib/contracts';
import { storable } from '#lib/text';
import type { State } from '../engine/state.js';
import { isClosed, openRequests, statusOf } from '../engine/status.js';

export type Summary = Pick<
  Execution,
  'status' | 'phase' | 'waiting_for' | 'open_requests' | 'result' | 'error' | 'review' | 'credits_charged'
> & {
  last_seq: number;
  halt_cause: HaltCause | null;
  ended_at: Date | null;
  /** It has ended, and every hold is settled. */
  closed: boolean;
};

/** A `text` column refuses a NUL. The step keeps the text as it was. */
const storableOrNull = (text: string | null | undefined): string | null =>
  typeof text === 'string' ? storable(text) : null;

/** What the execution's row says of its log, so that lists need not read steps. */
export function summaryOf(state: State): Summary {
  const { end, halt, cycle, earlier } = state;
  const review = cycle.review ?? earlier.findLast((each) => each.review)?.review;
  return {
    ...statusOf(state),
    open_requests: openRequests(state),
    last_seq: state.seq,
    halt_cause: (!end && halt?.cause) || null,
    // A result that failed its review is still worth having.
    result: end ? storableOrNull(cycle.draft ?? earlier.findLast((each) => each.draft)?.draft) : null,
    error: storableOrNull(end ? end.error : halt?.cause === 'person' ? null : halt?.reason),
    review: review ? { passed: review.passed, issues: review.issues } : null,
    credits_charged: state.spent.credits,
    ended_at: end?.at ?? null,
    closed: isClosed(state),
  };
}
