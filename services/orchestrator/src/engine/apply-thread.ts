import { shortOf } from './shortage.js';
import type { Message } from '../models/conversation.js';
import { afterCall, REPEATS_TO_CORRECT } from './repeats.js';
import type { State, Thread } from './state.js';
import type { Step } from './step.js';

/** The history with any guidance that the thread has not read. It is added between rounds, never inside one. */
export function historyWith(thread: Thread, guidance: readonly string[]): readonly Message[] {
  if (thread.guidanceSeen === guidance.length) return thread.history;
  const unread = guidance.slice(thread.guidanceSeen);
  return [
    ...thread.history,
    ...unread.map((text): Message => ({
      role: 'user',
      text: `Guidance from the person in charge: ${text}`,
      pinned: true,
    })),
  ];
}

export function withToolResult(thread: Thread, id: string, text: string, isError: boolean): Thread {
  const call = thread.pending.find((each) => each.id === id);
  if (!call) return { ...thread, toolStarted: undefined };
  return {
    ...thread,
    history: [...thread.history, { role: 'tool', tool_call_id: id, name: call.name, text, is_error: isError }],
    pending: thread.pending.filter((each) => each !== call),
    repeats: afterCall(thread.repeats, call, text),
    toolStarted: undefined,
    approval: undefined,
    waitsFor: undefined,
    // Those of a model that the tool called.
    failure: undefined,
    attempts: 0,
  };
}

function replied(thread: Thread, { data }: Step<'model_replied'>): Thread {
  const { text, tool_calls, thoughts, usage, cost } = data;
  const isIdle = tool_calls.length === 0;
  // Some providers refuse a history that holds an empty message.
  const messages: Message[] = isIdle && text === '' ? [] : [{ role: 'assistant', text, tool_calls, thoughts }];
  return {
    ...thread,
    call: thread.call && { ...thread.call, bill: { usage, cost } },
    history: [...thread.history, ...messages],
    rounds: thread.rounds + 1,
    pending: tool_calls,
    said: isIdle ? { text, wasCut: data.finish_reason === 'length' } : undefined,
    idleReplies: isIdle ? thread.idleReplies + 1 : 0,
    attempts: 0,
    onFallback: false,
  };
}

function failed(thread: Thread, { data }: Step<'model_failed'>): Thread {
  const counts = data.cause === 'provider' || data.cause === 'context';
  const switches = data.fallback && !thread.onFallback;
  return {
    ...thread,
    call: thread.call && { ...thread.call, bill: { usage: data.usage, cost: data.cost } },
    failure: data,
    attempts: switches ? 0 : thread.attempts + Number(counts),
    onFallback: thread.onFallback || switches,
    overflows: thread.overflows + Number(data.cause === 'context' && thread.pending.length === 0),
  };
}

/** What one of a thread's own steps does to it. */
export function applyToThread(thread: Thread, step: Step, { guidance, spent, spentBy }: State): Thread {
  switch (step.type) {
    case 'model_requested':
      return {
        ...thread,
        call: {
          id: step.data.call_id,
          held: step.data.held,
          tokens: step.data.max_tokens,
          startedAt: step.created_at.getTime(),
          msBefore: { execution: spent.ms, agent: spentBy.get(thread.agent)?.ms ?? 0 },
        },
        calls: thread.calls + 1,
        // A tool's own call of a model is inside a round, where nothing may part a call from its result.
        ...(thread.pending.length === 0 && { history: historyWith(thread, guidance), guidanceSeen: guidance.length }),
        failure: undefined,
        waitsFor: undefined,
      };
    case 'model_replied':
      return replied(thread, step);
    case 'model_failed':
      return failed(thread, step);
    case 'embedded':
    case 'media_made':
      return { ...thread, call: thread.call && { ...thread.call, bill: step.data }, attempts: 0 };
    case 'memory_recalled':
      return {
        ...thread,
        recalled: step.data.entries.map(({ text }) => text),
        failure: undefined,
        attempts: 0,
        overflows: 0,
      };
    case 'call_settled':
      return { ...thread, call: undefined };
    case 'credits_awaited':
      return { ...thread, waitsFor: 'credits', shortOf: shortOf(step.data) };
    case 'tool_approval_asked': {
      const { tool_call_id: id, name, arguments: json } = step.data;
      return {
        ...thread,
        waitsFor: 'approval',
        toolStarted: undefined,
        approval: { call: { id, name, arguments: json }, isGiven: false },
      };
    }
    case 'tool_approved':
      return { ...thread, waitsFor: undefined, approval: thread.approval && { ...thread.approval, isGiven: true } };
    case 'tool_rejected': {
      const text = `Nothing was run: the person in charge rejected this call. ${step.data.reason}`.trim();
      return withToolResult(thread, step.data.tool_call_id, text, true);
    }
    case 'tool_interrupted':
      return { ...thread, toolStarted: undefined };
    case 'tool_started':
      return { ...thread, toolStarted: step.data, lastBegun: step.data.tool_call_id, waitsFor: undefined };
    case 'tool_finished':
      return withToolResult(thread, step.data.tool_call_id, step.data.output, step.data.is_error);
    case 'corrected':
      return {
        ...thread,
        history: [...thread.history, { role: 'user', text: step.data.text }],
        said: undefined,
        saidBefore: thread.said?.wasCut ? thread.saidBefore + thread.said.text : '',
        repeats: { ...thread.repeats, corrected: thread.repeats.count >= REPEATS_TO_CORRECT },
      };
    case 'peer_asked':
      return { ...thread, waitsFor: 'peer', peerQuestions: thread.peerQuestions + 1 };
    case 'question_asked':
      return { ...thread, waitsFor: step.data.waiting_for, toolStarted: undefined };
    case 'thread_closed':
    case 'plan_proposed':
    case 'opinion_given':
    case 'subtask_completed':
    case 'subtask_blocked':
    case 'peer_answered':
    case 'result_drafted':
    case 'reviewed':
    case 'memory_stored':
      return { ...thread, done: true };
    default:
      return thread;
  }
}
