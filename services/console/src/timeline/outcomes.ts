import type { ToolOutcome } from '#lib/contracts';

/** What a person may say of an interrupted call. */
export const OUTCOMES: Record<ToolOutcome, string> = {
  fail: 'count it as failed',
  run_again: 'run it again',
  happened: 'it happened',
};
