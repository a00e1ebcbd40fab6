import type { ToolOutcome } from '#lib/contracts';
import { applyToThread, withToolResult } from './apply-thread.js';
import { restarted } from './rerun.js';
import {
  type Cycle,
  NEW_CYCLE,
  newThread,
  NOTHING_SPENT,
  type OpenCall,
  type Outcome,
  type Spending,
  type State,
  type Thread,
} from './state.js';
import type { Step } from './step.js';

function withThread(state: State, thread: Thread): State {
  const threads = new Map(state.threads);
  if (thread.done && !thread.call) threads.delete(thread.key);
  else threads.set(thread.key, thread);
  return { ...state, threads };
}

const withCycle = (state: State, changes: Partial<Cycle>): State => ({
  ...state,
  cycle: { ...state.cycle, ...changes },
});

const withOutcome = (state: State, id: string, outcome: Outcome): State =>
  withCycle(state, { subtasks: new Map(state.cycle.subtasks).set(id, outcome) });

type Use = Partial<Omit<Spending, 'ms'>> & { msAfter?: OpenCall['msBefore'] };

function spend(state: State, agent: string | null, { tokens = 0, credits = 0, rounds = 0, msAfter }: Use): State {
  const plus = (spent: Spending, ms = 0): Spending => ({
    tokens: spent.tokens + tokens,
    credits: spent.credits + credits,
    rounds: spent.rounds + rounds,
    ms: Math.max(spent.ms, ms),
  });
  const name = agent ?? '';
  return {
    ...state,
    spent: plus(state.spent, msAfter?.execution),
    spentBy: new Map(state.spentBy).set(name, plus(state.spentBy.get(name) ?? NOTHING_SPENT, msAfter?.agent)),
  };
}

function timeAfter({ startedAt, msBefore }: OpenCall, endedAt: Date): OpenCall['msBefore'] {
  const ms = endedAt.getTime() - startedAt;
  return { execution: msBefore.execution + ms, agent: msBefore.agent + ms };
}

const startedOver = (state: State): State => ({ ...state, earlier: [...state.earlier, state.cycle], cycle: NEW_CYCLE });

function opened(before: State, { thread, agent, data: { kind, subject } }: Step<'thread_opened'>): State {
  const state = kind === 'plan' && before.cycle.plan ? startedOver(before) : before;
  const { cycle } = state;
  const next = {
    ...state,
    threadsOpened: state.threadsOpened + 1,
    cycle: { ...cycle, opened: cycle.opened.includes(kind) ? cycle.opened : [...cycle.opened, kind] },
  };
  const isSolo = state.brief.team.solo && true;
  return withThread(next, newThread({ key: thread ?? '', kind, agent: agent ?? '', subject, isSolo }));
}

function resolved(thread: Thread, id: string, text: string, outcome: ToolOutcome | undefined): Thread {
  if (outcome === 'run_again') return { ...thread, waitsFor: undefined };
  const verdict = {
    happened: 'The person in charge says that it took effect, so do not repeat it.',
    fail: 'The person in charge says to count it as failed, and not to make it again.',
    unsaid: 'Asked whether it took effect, the person in charge says:',
  }[outcome ?? 'unsaid'];
  return withToolResult(thread, id, `The call was interrupted. ${verdict} ${text}`.trim(), outcome === 'fail');
}

function answered(state: State, id: string, text: string, outcome?: ToolOutcome): State {
  const question = state.questions.find((each) => each.id === id);
  const asker = state.threads.get(question?.thread ?? '');
  const next = { ...state, questions: state.questions.filter((each) => each !== question) };
  if (!asker || !question) return next;
  if (asker.waitsFor === 'tool_outcome') return withThread(next, resolved(asker, id, text, outcome));
  const answer = `${asker.agent} asked: ${question.text}\n${question.peer ?? 'The person in charge'} answered: ${text}`;
  return withThread({ ...next, answers: [...state.answers, answer] }, withToolResult(asker, id, text, false));
}

/** `thread` is the step's thread as it was before the step. */
function applyToExecution(state: State, step: Step, thread: Thread | undefined): State {
  const at = step.created_at;
  switch (step.type) {
    case 'status_changed':
      return { ...state, reported: step.data };
    case 'thread_opened':
      return opened(state, step);

    case 'plan_proposed':
      return withCycle(state.cycle.rejection === undefined ? state : startedOver(state), { plan: step.data });
    case 'opinion_given':
      return withCycle(state, {
        opinions: [...state.cycle.opinions, { agent: step.agent ?? '', text: step.data.text }],
      });
    case 'plan_approved':
      return withCycle(state, { approved: true });
    case 'plan_rejected':
      return withCycle(state, { rejection: step.data.feedback });
    case 'subtask_started':
      return withOutcome(state, step.data.subtask_id, { status: 'running', text: '' });
    case 'subtask_completed':
      return withOutcome(state, step.data.subtask_id, { status: 'completed', text: step.data.result });
    case 'subtask_blocked':
      return withOutcome(state, step.data.subtask_id, { status: 'blocked', text: step.data.reason });
    case 'result_drafted':
      return withCycle(state, { draft: step.data.text });
    case 'reviewed':
      return withCycle(state, { review: { ...step.data, guidanceSeen: thread?.guidanceSeen ?? 0 } });

    case 'model_requested':
    case 'credits_awaited':
      return { ...state, hasStarted: true };
    case 'model_replied':
    case 'embedded':
    case 'media_made':
    case 'model_failed': {
      const { usage } = step.data;
      // Nobody knows how long a call ran whose worker died.
      const isLost = step.type === 'model_failed' && step.data.cause === 'lost';
      return spend(state, step.agent, {
        tokens: usage ? usage.input_tokens + usage.output_tokens : 0,
        rounds: Number(step.type !== 'model_failed'),
        msAfter: thread?.call && !isLost ? timeAfter(thread.call, at) : undefined,
      });
    }
    case 'call_settled':
      return spend(state, step.agent, { credits: step.data.credits });

    case 'peer_asked': {
      const { tool_call_id: id, question: text, peer } = step.data;
      return { ...state, questions: [...state.questions, { id, text, peer, thread: step.thread ?? '' }] };
    }
    case 'question_asked': {
      const { question_id: id, question: text } = step.data;
      return { ...state, questions: [...state.questions, { id, text, thread: step.thread ?? '' }] };
    }
    case 'peer_answered':
      return answered(state, step.data.tool_call_id, step.data.text);
    case 'question_answered':
      return answered(state, step.data.question_id, step.data.answer, step.data.outcome);

    case 'guidance_given':
      return { ...state, guidance: [...state.guidance, step.data.message] };
    case 'halted':
      return { ...state, halt: step.data };
    case 'resumed':
      return { ...state, halt: undefined };
    case 'rerun_started':
      return restarted(state);
    case 'completed':
      return { ...state, end: { status: 'completed', error: null, at } };
    case 'failed':
      return { ...state, end: { status: 'failed', error: step.data.error, at } };
    case 'cancelled':
      return { ...state, end: { status: 'cancelled', error: null, at } };
    default:
      return state;
  }
}

/** An execution's state is its steps, applied in order, and nothing else. */
export function apply(state: State, step: Step): State {
  const thread = step.thread === null ? undefined : state.threads.get(step.thread);
  const moved = { ...state, seq: step.seq };
  return applyToExecution(thread ? withThread(moved, applyToThread(thread, step, state)) : moved, step, thread);
}
