import { ToolError } from '#lib/toolkit';
import { controlToolsOf } from './control-tools.js';
import { jsonWithKey } from './json-in-text.js';
import { makesMedia, type State, type Thread } from './state.js';
import { type NewStep, step } from './step.js';

const MAX_IDLE_REPLIES = 3;
const GO_ON = 'Your reply was cut off. Go on from exactly where it stopped, repeating nothing.';
const EMPTY = 'Your reply was empty. Answer in plain text.';

export const correction = (thread: Thread, text: string): NewStep => step('corrected', { text }, thread);

/** Ends a thread that cannot go on, at the least cost to the execution. */
export function giveUp(thread: Thread, reason: string): NewStep {
  switch (thread.kind) {
    case 'subtask':
      return step('subtask_blocked', { subtask_id: thread.subject ?? '', reason }, thread);
    case 'peer':
      return step(
        'peer_answered',
        { tool_call_id: thread.subject ?? '', text: `${thread.agent} could not answer. ${reason}` },
        thread,
      );
    case 'discuss':
    case 'revise':
    case 'memory':
      return step('thread_closed', { reason }, thread);
    case 'plan':
      return step('failed', { error: `${thread.agent} could not make a plan. ${reason}` });
    case 'synthesis':
      return step('failed', { error: `${thread.agent} could not write the result. ${reason}` });
    case 'review':
      return step('failed', { error: `${thread.agent} could not review the result. ${reason}` });
  }
}

/** Some models write a tool's arguments as text, which is taken as the call. */
function asToolCall(state: State, thread: Thread, text: string, key: string): NewStep | undefined {
  const [tool] = controlToolsOf(thread);
  const json = jsonWithKey(text, key);
  if (!tool || !json) return undefined;
  try {
    return tool.act(json, { state, thread, callId: '' });
  } catch (error) {
    if (!(error instanceof ToolError)) throw error;
    return correction(thread, `${error.message} Call ${tool.spec.name} with that mended.`);
  }
}

/** A reply that is still cut off after its second chances is given as far as it goes. */
function soloReply(thread: Thread, text: string, wasCut: boolean): NewStep {
  const mayGoOn = thread.idleReplies < MAX_IDLE_REPLIES;
  if (text === '') return mayGoOn ? correction(thread, EMPTY) : giveUp(thread, `${thread.agent} gave no reply.`);
  if (wasCut && mayGoOn) return correction(thread, GO_ON);
  return step('subtask_completed', { subtask_id: thread.subject ?? '', result: text }, thread);
}

/** What a reply without a tool call means in its thread. */
export function readReply(state: State, thread: Thread, said: NonNullable<Thread['said']>): NewStep {
  const text = (thread.saidBefore + said.text).trim();
  const { kind, subject } = thread;

  if (kind === 'subtask') {
    if (makesMedia(state, thread))
      return step('subtask_completed', { subtask_id: subject ?? '', result: text }, thread);
    if (thread.isSolo) return soloReply(thread, text, said.wasCut);
    if (thread.idleReplies >= MAX_IDLE_REPLIES)
      return giveUp(
        thread,
        `${thread.agent} answered ${MAX_IDLE_REPLIES} times in a row without using a tool or finishing.`,
      );
    return correction(
      thread,
      'Nobody sees plain text here. Go on with a tool, or call complete_subtask with your result, or report_blocked.',
    );
  }
  if (said.wasCut && text !== '' && kind !== 'discuss' && kind !== 'peer') {
    return correction(thread, GO_ON);
  }
  if (kind === 'plan')
    return asToolCall(state, thread, text, 'subtasks') ?? correction(thread, 'Call submit_plan with your plan.');
  if (kind === 'review')
    return asToolCall(state, thread, text, 'passed') ?? correction(thread, 'Call submit_review with your verdict.');
  if (kind === 'revise')
    return (
      asToolCall(state, thread, text, 'subtasks') ??
      step('thread_closed', { reason: 'The plan stands as it is.' }, thread)
    );

  if (text === '') return correction(thread, EMPTY);
  if (kind === 'discuss') return step('opinion_given', { text }, thread);
  if (kind === 'peer') return step('peer_answered', { tool_call_id: subject ?? '', text }, thread);
  return step('result_drafted', { text }, thread);
}
