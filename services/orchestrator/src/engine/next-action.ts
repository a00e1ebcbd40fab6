import { ToolError } from '#lib/toolkit';
import type { ToolCall } from '../models/conversation.js';
import { type ControlTool, controlTool } from './control-tools.js';
import { REPEATS_TO_BLOCK, REPEATS_TO_CORRECT } from './repeats.js';
import { correction, giveUp, readReply } from './replies.js';
import { makesMedia, type OpenCall, type State, type Thread } from './state.js';
import { needsWorker } from './status.js';
import { type NewStep, step } from './step.js';

/** Outside subtasks a thread needs one reply, so more are only second chances. */
const MAX_ROUNDS_FOR_ONE_REPLY = 4;

/** A finished result waits for one more try at an embedding model, if that is due within this time. */
const MEMORY_PATIENCE_MS = 3000;

/** What an agent must be cleared for. */
export type Work = { do: 'use_tool'; call: ToolCall } | { do: 'call_model' | 'make_media' | 'recall' | 'memorize' };

export type Action =
  | { do: 'nothing' }
  | { do: 'wait'; until: Date }
  | { do: 'record'; step: NewStep }
  | { do: 'settle'; call: OpenCall; bill: NonNullable<OpenCall['bill']> }
  | Work;

const record = (each: NewStep): Action => ({ do: 'record', step: each });

export const toolFailed = (thread: Thread, { id, name }: Pick<ToolCall, 'id' | 'name'>, output: string): NewStep =>
  step('tool_finished', { tool_call_id: id, name, output, is_error: true }, thread);

function closeCall(thread: Thread, call: OpenCall, now: Date): Action {
  if (call.bill) return { do: 'settle', call, bill: call.bill };
  // A worker stores the end of its own call before it asks what is next, so this one's worker is gone.
  const error = 'The worker stopped before it could store the reply.';
  return record(
    step(
      'model_failed',
      { call_id: call.id, error, cause: 'lost', retry_at: now.toISOString(), fallback: false, usage: null, cost: 0 },
      thread,
    ),
  );
}

export function outcomeQuestion(thread: Thread, { id, name, arguments: json }: ToolCall, cause = ''): NewStep {
  const question = `${thread.agent}'s call of ${name} was interrupted, and is not safe to repeat. ${cause && `${cause} `}Did it take effect?`;
  const call = { name, arguments: json };
  return step('question_asked', { question_id: id, question, waiting_for: 'tool_outcome', call }, thread);
}

/** A worker stores the result of its own tool call, so one that has none was cut short by a crash or a stop. */
function afterInterruption({ end, halt }: State, thread: Thread): NewStep | undefined {
  const call = thread.pending.find(({ id }) => id === thread.toolStarted?.tool_call_id);
  if (!call) return undefined;
  if (!end && !thread.toolStarted?.repeatable) return outcomeQuestion(thread, call);
  return (end ?? halt) && step('tool_interrupted', { tool_call_id: call.id, name: call.name }, thread);
}

function control(state: State, thread: Thread, tool: ControlTool, call: ToolCall): NewStep {
  try {
    return tool.act(call.arguments, { state, thread, callId: call.id });
  } catch (error) {
    if (!(error instanceof ToolError)) throw error;
    return toolFailed(thread, call, error.message);
  }
}

function nextToolCall(state: State, thread: Thread, first: ToolCall): Action {
  const call = thread.pending.find(({ name }) => !controlTool(thread, name)?.ends) ?? first;
  const tool = controlTool(thread, call.name);
  return tool ? record(control(state, thread, tool, call)) : { do: 'use_tool', call };
}

function lastComplaint({ history }: Thread): string {
  const last = history.at(-1);
  return last?.role === 'user' || (last?.role === 'tool' && last.is_error) ? ` It was last told: ${last.text}` : '';
}

function reasonToStop(state: State, thread: Thread): NewStep | undefined {
  const { failure, repeats, agent, kind, rounds } = thread;
  if (failure && !failure.retry_at) return giveUp(thread, failure.error);

  if (kind !== 'subtask') {
    return rounds < MAX_ROUNDS_FOR_ONE_REPLY
      ? undefined
      : giveUp(thread, `None of its ${rounds} replies could be used.${lastComplaint(thread)}`);
  }
  if (repeats.count >= REPEATS_TO_BLOCK && repeats.corrected)
    return giveUp(thread, `${agent} was in a loop, making the same call with the same result ${repeats.count} times.`);
  if (rounds >= state.brief.limits.max_subtask_rounds)
    return giveUp(thread, `${agent} used all ${rounds} of its rounds without finishing.`);
  if (repeats.count >= REPEATS_TO_CORRECT && !repeats.corrected) {
    const finish = thread.isSolo ? 'reply with what you have' : 'call complete_subtask or report_blocked';
    return correction(
      thread,
      `You have made the same call ${repeats.count} times and got the same result. Repeating it will not help. Do something else, or ${finish}.`,
    );
  }
  return undefined;
}

/** What the worker that holds a thread does next. It depends on the log alone, so any worker can take over. */
export function nextAction(state: State, key: string, now: Date): Action {
  const thread = state.threads.get(key);
  if (!thread || !needsWorker(state, thread)) return { do: 'nothing' };
  if (thread.call) return closeCall(thread, thread.call, now);

  const [first] = thread.pending;
  const interruption = afterInterruption(state, thread);
  if (interruption) return record(interruption);
  if (first) return nextToolCall(state, thread, first);
  if (thread.said) return record(readReply(state, thread, thread.said));

  const isMedia = thread.kind === 'subtask' && makesMedia(state, thread);
  if (thread.kind === 'subtask' && !isMedia && !thread.isSolo && !thread.recalled) return { do: 'recall' };

  const stop = reasonToStop(state, thread);
  if (stop) return record(stop);
  const until = new Date(thread.failure?.retry_at ?? now);
  if (thread.kind === 'memory' && (thread.attempts > 1 || until.getTime() - now.getTime() > MEMORY_PATIENCE_MS))
    return record(giveUp(thread, thread.failure?.error ?? ''));
  if (until > now) return { do: 'wait', until };
  if (thread.kind === 'memory') return { do: 'memorize' };
  return { do: isMedia ? 'make_media' : 'call_model' };
}
