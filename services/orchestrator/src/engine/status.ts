import type { OpenThread, Phase, Requests, StepData, WaitingCall } from '#lib/contracts';
import { openThreads, type State, type Thread } from './state.js';

const FOR_PERSON = ['tool_outcome', 'approval', 'answer'] as const;

const hasLooseEnd = (thread: Thread): boolean => thread.call !== undefined || thread.toolStarted !== undefined;

/** Whether a worker has anything to do for the thread. A hold is settled even after a halt or the end. */
export function needsWorker(state: State, thread: Thread): boolean {
  if (hasLooseEnd(thread)) return true;
  return !state.end && !state.halt && !thread.done && (thread.waitsFor ?? 'credits') === 'credits';
}

export const threadsToRun = (state: State): string[] =>
  [...state.threads.values()].filter((thread) => needsWorker(state, thread)).map(({ key }) => key);

/** It has ended, and its log will not grow. */
export const isClosed = (state: State): boolean =>
  state.end !== undefined && ![...state.threads.values()].some(hasLooseEnd);

function phaseOf(state: State): Phase {
  const { cycle, end } = state;
  const kinds = openThreads(state).map(({ kind }) => kind);
  if (end?.status === 'completed') return 'done';
  if (!cycle.plan) return 'planning';
  if (!cycle.approved) return kinds.length > 0 ? 'discussion' : 'approval';
  if (!end && cycle.opened.includes('memory')) return 'memory';
  if (cycle.draft !== undefined) return 'review';
  return cycle.opened.includes('synthesis') ? 'synthesis' : 'working';
}

export function statusOf(state: State): StepData<'status_changed'> {
  const phase = phaseOf(state);
  if (state.end) return { status: state.end.status, phase, waiting_for: null };
  if (state.halt) return { status: 'halted', phase, waiting_for: null };
  if (phase === 'approval') return { status: 'waiting', phase, waiting_for: 'approval' };

  const waits = openThreads(state).map(({ waitsFor }) => waitsFor);
  if (waits.includes(undefined)) return { status: state.hasStarted ? 'running' : 'queued', phase, waiting_for: null };
  const forPerson = FOR_PERSON.find((wait) => waits.includes(wait));
  return { status: 'waiting', phase, waiting_for: forPerson ?? 'credits' };
}

/** The tool calls that only a person can move on. */
export function waitingCalls(state: State): WaitingCall[] {
  return (state.end ? [] : openThreads(state)).flatMap(({ key, agent, waitsFor, approval, pending }) => {
    if (waitsFor !== 'approval' && waitsFor !== 'tool_outcome') return [];
    const id = waitsFor === 'approval' ? approval?.call.id : state.questions.find(({ thread }) => thread === key)?.id;
    const call = pending.find((each) => each.id === id);
    return call
      ? { tool_call_id: call.id, agent, name: call.name, arguments: call.arguments, waiting_for: waitsFor }
      : [];
  });
}

/** How many threads wait for a person. The status does not say so while another thread runs. */
export const openRequests = (state: State): number =>
  state.end ? 0 : openThreads(state).filter(({ waitsFor }) => FOR_PERSON.some((wait) => wait === waitsFor)).length;

/** What else a person is asked for, beside tool calls. */
export function requestsOf(state: State): Requests {
  const threads = state.end ? [] : openThreads(state);
  const { phase, waiting_for } = statusOf(state);
  const short = threads.find(({ waitsFor }) => waitsFor === 'credits');
  const cause = short?.shortOf ?? 'balance';
  return {
    plan: (phase === 'approval' && waiting_for === 'approval' && state.cycle.plan) || null,
    questions: state.questions.flatMap(({ id, text, thread }) => {
      const asker = threads.find(({ key, waitsFor }) => key === thread && waitsFor === 'answer');
      return asker ? { question_id: id, agent: asker.agent, question: text } : [];
    }),
    short_of: !short ? null : cause === 'balance' || cause === 'owed' ? cause : 'budget',
  };
}

/** Where each open thread stands, for a reader who joins the log near its end. */
export function threadsOf(state: State): OpenThread[] {
  return (state.end ? [] : openThreads(state)).map(({ key, agent, kind, subject, waitsFor, approval, toolStarted }) => {
    const asked = state.questions.find(({ thread }) => thread === key);
    return {
      thread: key,
      agent,
      kind,
      title: (kind === 'subtask' && state.cycle.plan?.subtasks.find(({ id }) => id === subject)?.title) || null,
      waiting_for: waitsFor ?? null,
      tool: (waitsFor === 'approval' ? approval?.call.name : toolStarted?.name) ?? null,
      question: asked ? { id: asked.id, text: asked.text, peer: asked.peer ?? null } : null,
    };
  });
}
