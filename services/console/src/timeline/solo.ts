import type { Timeline, ToldType } from './timeline.js';

/** An agent that works alone has a plan only in form, and these repeat its reply or its failure. */
const FORMALITIES = new Set<ToldType>([
  'plan_proposed',
  'plan_approved',
  'subtask_started',
  'subtask_completed',
  'subtask_blocked',
  'result_drafted',
]);

export function withoutPlan(timeline: Timeline): Timeline {
  const entries = [...timeline.entries].filter(
    ([, entry]) => entry.kind !== 'phase' && !(entry.kind === 'step' && FORMALITIES.has(entry.step.type)),
  );
  return { ...timeline, plan: undefined, entries: new Map(entries) };
}
