import { type ExecutionEvent, hasEnded, type StepData, type Subtask } from '#lib/contracts';

export type SubtaskState = 'pending' | 'running' | 'completed' | 'blocked' | 'stopped';

export interface PlannedSubtask extends Subtask {
  state: SubtaskState;
  /** Its result, or why it is blocked. */
  outcome?: string;
  /** Its own conversation, and those in which peers answered it. */
  threads: (string | null)[];
}

interface Asker {
  agent: string | null;
  thread: string | null;
}

export type Question = StepData<'question_asked'> & Asker;
export type AskedCall = StepData<'tool_approval_asked'> & Asker;

export interface Progress {
  plan: { strategy: string; subtasks: PlannedSubtask[] } | undefined;
  /** Those that no person has answered, oldest first. */
  questions: Question[];
  /** The tool calls that wait for approval. */
  askedCalls: AskedCall[];
  /** The questions that wait for a peer. */
  consults: { id: string; thread: string | null }[];
  /** The latest shortage of credits. */
  shortage: StepData<'credits_awaited'> | undefined;
}

export const NO_PROGRESS: Progress = {
  plan: undefined,
  questions: [],
  askedCalls: [],
  consults: [],
  shortage: undefined,
};

/** Replaces the fields that the step changes. What they held is left as it was. */
export function trackProgress(progress: Progress, step: ExecutionEvent): void {
  const { agent, thread } = step;
  switch (step.type) {
    case 'status_changed':
      if (!hasEnded(step.data.status)) return;
      Object.assign(progress, { questions: [], askedCalls: [] });
      return mark(progress, ({ state }) => state === 'running' && { state: 'stopped' });
    case 'plan_proposed': {
      const subtasks = step.data.subtasks.map((each): PlannedSubtask => ({ ...each, state: 'pending', threads: [] }));
      progress.plan = { ...step.data, subtasks };
      return;
    }
    case 'subtask_started':
      return mark(progress, ({ id }) => id === step.data.subtask_id && { state: 'running', threads: [thread] });
    case 'subtask_completed':
      return mark(
        progress,
        ({ id }) => id === step.data.subtask_id && { state: 'completed', outcome: step.data.result },
      );
    case 'subtask_blocked':
      return mark(progress, ({ id }) => id === step.data.subtask_id && { state: 'blocked', outcome: step.data.reason });
    case 'peer_asked':
      progress.consults = [...progress.consults, { id: step.data.tool_call_id, thread }];
      return;
    case 'thread_opened': {
      const asker = progress.consults.find(({ id }) => id === step.data.subject);
      if (asker) mark(progress, ({ threads }) => threads.includes(asker.thread) && { threads: [...threads, thread] });
      return;
    }
    case 'peer_answered':
      progress.consults = progress.consults.filter(({ id }) => id !== step.data.tool_call_id);
      return;
    case 'credits_awaited':
      progress.shortage = step.data;
      return;
    case 'tool_approval_asked':
      progress.askedCalls = [...progress.askedCalls, { ...step.data, agent, thread }];
      return;
    case 'tool_approved':
    case 'tool_rejected':
      progress.askedCalls = progress.askedCalls.filter(({ tool_call_id }) => tool_call_id !== step.data.tool_call_id);
      return;
    case 'question_asked':
      progress.questions = [...progress.questions, { ...step.data, agent, thread }];
      return;
    case 'question_answered':
      progress.questions = progress.questions.filter(({ question_id }) => question_id !== step.data.question_id);
  }
}

function mark(progress: Progress, changeOf: (subtask: PlannedSubtask) => Partial<PlannedSubtask> | false): void {
  const { plan } = progress;
  if (!plan) return;
  const subtasks = plan.subtasks.map((each) => {
    const change = changeOf(each);
    return change ? { ...each, ...change } : each;
  });
  progress.plan = { ...plan, subtasks };
}
