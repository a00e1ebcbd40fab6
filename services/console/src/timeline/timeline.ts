import { type ExecutionEvent, hasEnded, type Phase, type StepType, type TokenDelta } from '#lib/contracts';
import { NO_PROGRESS, type Progress, trackProgress } from './progress.js';

export type LiveEvent = ExecutionEvent | TokenDelta;
export type Step<Type extends StepType> = Extract<ExecutionEvent, { type: Type }>;

/** These have steps of their own, which say it better than the call does. */
const CONTROL_TOOLS = ['submit_plan', 'complete_subtask', 'submit_review', 'ask_peer', 'ask_human', 'report_blocked'];

/** The steps that become an entry as they are. */
const TOLD = [
  'plan_proposed',
  'opinion_given',
  'plan_approved',
  'plan_rejected',
  'subtask_started',
  'subtask_completed',
  'subtask_blocked',
  'result_drafted',
  'reviewed',
  'completed',
  'failed',
  'model_failed',
  'credits_awaited',
  'tool_approval_asked',
  'tool_approved',
  'tool_rejected',
  'denied',
  'corrected',
  'peer_asked',
  'peer_answered',
  'question_asked',
  'question_answered',
  'guidance_given',
  'halted',
  'resumed',
  'cancelled',
  'rerun_started',
  'memory_recalled',
  'memory_stored',
  'thread_closed',
] as const satisfies StepType[];
export type ToldType = (typeof TOLD)[number];

interface Origin {
  agent: string | null;
  thread: string | null;
  /** Null for text that is streamed before its step is known. */
  at: string | null;
  /** The step from which to run again, so that this entry is made anew. */
  from: number | null;
}

export type MessageEntry = Origin & { kind: 'message'; text: string; reasoning: string; streaming: boolean };
export type ToolEntry = Origin & {
  kind: 'tool';
  /** How often it was started. */
  attempts: number;
  name: string;
  arguments: string;
  output: string | null;
  state: 'requested' | 'running' | 'done' | 'failed' | 'unfinished';
};
export type StepEntry = Origin & { kind: 'step'; step: Step<ToldType>; subtask?: string };
export type Entry = MessageEntry | ToolEntry | StepEntry | (Origin & { kind: 'phase'; phase: Phase });

export interface Timeline extends Progress {
  seq: number;
  /** The latest phase before the end. */
  phase: Phase | undefined;
  /** In order. An entry that does not change stays the same object, so it is not rendered again. */
  entries: Map<string, Entry>;
  /** By thread, the latest call to have ended. */
  lastCall: Map<string | null, string>;
  /** By thread, the step at which its model was last called. */
  lastAsked: Map<string | null, number>;
}

export const EMPTY_TIMELINE: Timeline = {
  ...NO_PROGRESS,
  seq: 0,
  phase: undefined,
  entries: new Map(),
  lastCall: new Map(),
  lastAsked: new Map(),
};

const TOLD_TYPES = new Set<string>(TOLD);

const messageKey = (callId: string | undefined): string => `message ${callId}`;
const toolKey = (thread: string | null, id: string): string => `tool ${thread} ${id}`;
const originOf = ({ agent, thread, created_at: at, seq }: ExecutionEvent): Origin => ({ agent, thread, at, from: seq });
const isTold = (step: ExecutionEvent): step is Step<ToldType> =>
  TOLD_TYPES.has(step.type) && !(step.type === 'memory_recalled' && step.data.entries.length === 0);

/** These only record what a model replied, so to have another the model must be asked again. */
const REPLIES = new Set<StepType>([
  'plan_proposed',
  'opinion_given',
  'subtask_completed',
  'subtask_blocked',
  'result_drafted',
  'reviewed',
  'model_failed',
  'peer_asked',
  'peer_answered',
  'question_asked',
]);

/** The timeline after more events. It copies once for the whole batch, and leaves the earlier timeline as it was. */
export function fold(before: Timeline, events: readonly LiveEvent[]): Timeline {
  const { entries, lastCall, lastAsked } = before;
  const timeline = { ...before, entries: new Map(entries), lastCall: new Map(lastCall), lastAsked: new Map(lastAsked) };
  for (const event of events) {
    if (event.type === 'token_delta') {
      stream(timeline, event);
    } else if (event.seq > timeline.seq) {
      timeline.seq = event.seq;
      trackProgress(timeline, event);
      trackPhase(timeline, event);
      trackCalls(timeline, event);
      if (isTold(event)) tell(timeline, event);
    }
  }
  return timeline;
}

function stream({ entries, lastCall }: Timeline, { agent, thread, data }: TokenDelta): void {
  const key = messageKey(data.call_id);
  const draft = entries.get(key) ?? draftOf({ agent, thread, at: null, from: null });
  // Deltas and steps travel apart, so a delta can come after its call has ended.
  if (draft.kind !== 'message' || !draft.streaming || lastCall.get(thread) === data.call_id) return;
  entries.set(key, { ...draft, text: draft.text + data.text });
}

const draftOf = (origin: Origin): MessageEntry => ({
  ...origin,
  kind: 'message',
  text: '',
  reasoning: '',
  streaming: true,
});

function trackCalls({ entries, lastCall, lastAsked }: Timeline, step: ExecutionEvent): void {
  const origin = originOf(step);
  if (step.type === 'model_requested' && step.data.kind !== 'embedding') {
    const key = messageKey(step.data.call_id);
    lastAsked.set(step.thread, step.seq);
    entries.set(key, { ...(entries.get(key) ?? draftOf(origin)), ...origin });
  } else if (step.type === 'media_made') {
    entries.delete(messageKey(step.data.call_id));
  } else if (step.type === 'rerun_started') {
    // A call that was in flight where the copy ends belongs to the other execution.
    for (const [key, entry] of entries) if (entry.kind === 'message' && entry.streaming) entries.delete(key);
  } else if (step.type === 'model_failed') {
    lastCall.set(step.thread, step.data.call_id);
    entries.delete(messageKey(step.data.call_id));
  } else if (step.type === 'model_replied') {
    const { call_id, text, reasoning, tool_calls } = step.data;
    lastCall.set(step.thread, call_id);
    origin.from = lastAsked.get(step.thread) ?? step.seq;
    if (text.trim() || reasoning.trim())
      entries.set(messageKey(call_id), { ...origin, kind: 'message', text, reasoning, streaming: false });
    else entries.delete(messageKey(call_id));
    for (const { id, ...call } of tool_calls.filter(({ name }) => !CONTROL_TOOLS.includes(name))) {
      entries.set(toolKey(step.thread, id), {
        ...origin,
        ...call,
        kind: 'tool',
        output: null,
        state: 'requested',
        attempts: 0,
      });
    }
  } else if (step.type === 'tool_rejected' || step.type === 'tool_interrupted' || step.type === 'question_asked') {
    const key = toolKey(step.thread, step.type === 'question_asked' ? step.data.question_id : step.data.tool_call_id);
    const call = entries.get(key);
    if (call?.kind === 'tool') entries.set(key, { ...call, state: 'unfinished' });
  } else if (step.type === 'tool_started' || step.type === 'tool_finished') {
    const { name, tool_call_id } = step.data;
    const key = toolKey(step.thread, tool_call_id);
    const outcome: Pick<ToolEntry, 'state' | 'output'> =
      step.type === 'tool_started'
        ? { state: 'running', output: null }
        : { state: step.data.is_error ? 'failed' : 'done', output: step.data.output };
    // A control tool that was refused has no step of its own.
    if (CONTROL_TOOLS.includes(name) && outcome.state !== 'failed') return;
    const call = entries.get(key);
    const attempts = (call?.kind === 'tool' ? call.attempts : 0) + Number(step.type === 'tool_started');
    entries.set(key, { ...origin, arguments: '', ...call, kind: 'tool', name, attempts, ...outcome });
  }
}

function tell({ entries, lastCall, lastAsked, plan }: Timeline, step: Step<ToldType>): void {
  // An opinion, a peer's answer and a draft each repeat the reply that they were taken from.
  const key = messageKey(lastCall.get(step.thread));
  const reply = entries.get(key);
  if ('text' in step.data && reply?.kind === 'message' && reply.text.trim() === step.data.text.trim()) {
    if (reply.reasoning.trim()) entries.set(key, { ...reply, text: '' });
    else entries.delete(key);
  }
  const from = (REPLIES.has(step.type) && lastAsked.get(step.thread)) || step.seq;
  const subtaskId = 'subtask_id' in step.data && step.data.subtask_id;
  const subtask = plan?.subtasks.find(({ id }) => id === subtaskId)?.title;
  entries.set(`step ${step.seq}`, { ...originOf(step), from, kind: 'step', step, subtask });
}

function trackPhase(timeline: Timeline, step: ExecutionEvent): void {
  // A change of phase is logged after the steps that cause it, the first subtask's start among them.
  if (step.type === 'subtask_started') enter(timeline, 'working', step);
  if (step.type !== 'status_changed') return;
  if (hasEnded(step.data.status)) end(timeline);
  else enter(timeline, step.data.phase, step);
}

function enter(timeline: Timeline, phase: Phase, { seq, created_at: at }: ExecutionEvent): void {
  if (phase === timeline.phase) return;
  timeline.phase = phase;
  timeline.entries.set(`phase ${seq}`, { agent: null, thread: null, at, from: seq, kind: 'phase', phase });
}

/** Nothing is left looking busy. */
function end({ entries }: Timeline): void {
  for (const [key, entry] of entries) {
    if (entry.kind === 'message' && entry.streaming) entries.delete(key);
    if (entry.kind === 'tool' && entry.output === null) entries.set(key, { ...entry, state: 'unfinished' });
  }
}
