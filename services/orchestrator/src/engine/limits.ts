import type { AgentLimits, Model } from '#lib/contracts';
import { affordableOutput, priceOf } from '../models/pricing.js';
import { giveUp } from './replies.js';
import { memberNamed, NOTHING_SPENT, type Spending, type State, type Thread } from './state.js';
import { type NewStep, step } from './step.js';

/** A reply with less room than this is not worth paying for. */
const LEAST_OUTPUT_TOKENS = 64;

export interface Wanted {
  model: Model;
  likelyInputTokens: number;
  mostInputTokens: number;
  outputTokens: number;
}

export type Verdict =
  | { is: 'allowed'; outputTokens: number; ms: number }
  /** It would fit but for calls now in flight, which will probably cost less than they hold. */
  | { is: 'crowded' }
  | { is: 'refused'; step: NewStep };

interface Budget {
  limits: AgentLimits;
  spent: Spending;
  inFlight: Thread[];
  refuse: (limit: string) => NewStep;
}

function budgetsOf(state: State, thread: Thread): Budget[] {
  const inFlight = [...state.threads.values()].filter(({ call }) => call);
  // Memory is a by-product, so a delivered result is not failed for want of room to store it.
  const ofExecution = (reason: string): NewStep =>
    thread.kind === 'memory' ? giveUp(thread, reason) : step('failed', { error: reason });
  return [
    {
      limits: state.brief.limits,
      spent: state.spent,
      inFlight,
      refuse: (limit) => ofExecution(`The execution reached its limit of ${limit}.`),
    },
    {
      limits: memberNamed(state.brief.team, thread.agent)?.limits ?? {},
      spent: state.spentBy.get(thread.agent) ?? NOTHING_SPENT,
      inFlight: inFlight.filter(({ agent }) => agent === thread.agent),
      refuse: (limit) => giveUp(thread, `${thread.agent} reached its limit of ${limit}.`),
    },
  ];
}

/** The output tokens that fit, or the limit that leaves no room. */
function roomIn(limits: AgentLimits, spent: Spending, wanted: Wanted): number | string {
  const { max_rounds = Infinity, max_seconds = Infinity, max_tokens = Infinity, max_credits } = limits;
  const least = Math.min(LEAST_OUTPUT_TOKENS, wanted.outputTokens);
  if (spent.rounds >= max_rounds) return `${max_rounds} ${max_rounds === 1 ? 'round' : 'rounds'}`;
  if (spent.ms >= max_seconds * 1000) return `${max_seconds} seconds`;

  const byTokens = max_tokens - spent.tokens - wanted.likelyInputTokens;
  if (byTokens < least) return `${max_tokens} tokens`;
  if (max_credits === undefined) return Math.min(wanted.outputTokens, byTokens);

  const left = max_credits - spent.credits;
  if (priceOf(wanted.model, wanted.mostInputTokens, least) > left) return `${max_credits} credits`;
  return Math.min(wanted.outputTokens, byTokens, affordableOutput(wanted.model, wanted.mostInputTokens, left));
}

function withInFlight({ spent, inFlight }: Budget): Spending {
  return inFlight.reduce(
    (sum, { call }) => ({
      ...sum,
      credits: sum.credits + (call?.held ?? 0),
      tokens: sum.tokens + (call && !call.bill ? call.tokens : 0),
      rounds: sum.rounds + Number(call && !call.bill),
    }),
    spent,
  );
}

/** Judges one more call against the execution's limits and the agent's. Near a limit, the reply is kept shorter. */
export function judge(state: State, thread: Thread, wanted: Wanted): Verdict {
  let { outputTokens } = wanted;
  let ms = Infinity;
  let isCrowded = false;
  for (const budget of budgetsOf(state, thread)) {
    const room = roomIn(budget.limits, budget.spent, wanted);
    if (typeof room === 'string') return { is: 'refused', step: budget.refuse(room) };
    isCrowded ||= roomIn(budget.limits, withInFlight(budget), wanted) !== room;
    outputTokens = Math.min(outputTokens, room);
    ms = Math.min(ms, (budget.limits.max_seconds ?? Infinity) * 1000 - budget.spent.ms);
  }
  return isCrowded ? { is: 'crowded' } : { is: 'allowed', outputTokens, ms };
}
