import type { ExecutionEvent, OpenThread, StepData, ThreadKind, TokenDelta } from '#lib/contracts';

export type LiveEvent = ExecutionEvent | TokenDelta;
export type Doing = 'thinking' | 'speaking' | 'tool' | 'consulting' | 'person' | 'credits' | 'retrying';

/** One conversation that an agent has open. */
export interface Thread {
  agent: string;
  /** Missing while only its deltas have come. */
  kind?: ThreadKind;
  /** The subtask's title. */
  title?: string;
  doing: Doing;
  /** The tool, or the peer. */
  object?: string;
  /** What it says, asks or works on. */
  text: string;
  /** The model call that is streaming, and the last that ended. */
  call?: string;
  endedCall?: string;
  /** For each call of the last reply, what it is about. */
  gists?: ReadonlyMap<string, string>;
}

/** How an agent's latest thread ended. */
export interface Outcome {
  hasFailed: boolean;
  text: string;
}

/** An execution as it is now. Unlike a timeline, it does not grow with the log. */
export interface Scene {
  seq: number;
  state?: StepData<'status_changed'>;
  threads: Map<string, Thread>;
  /** The threads that ended last, whose late deltas must not open them again. */
  closed: string[];
  outcomes: Map<string, Outcome>;
}

export const EMPTY_SCENE: Scene = { seq: 0, threads: new Map(), closed: [], outcomes: new Map() };

const KEPT_CHARACTERS = 400;
/** Speech is cut back only now and then, since each cut wraps its lines anew. */
const MOST_SPOKEN = 1200;
const KEPT_CLOSED = 50;
const TELLING = ['path', 'command', 'url', 'query', 'pattern', 'source', 'title', 'name'];

/** The argument that says most about a call. */
function gistOf(json: string): string {
  try {
    const given = JSON.parse(json) as Record<string, unknown>;
    return (
      TELLING.map((name) => given[name])
        .find((value) => typeof value === 'string')
        ?.slice(0, KEPT_CHARACTERS) ?? ''
    );
  } catch {
    return '';
  }
}

function standing({ waiting_for, tool, question }: OpenThread): Pick<Thread, 'doing' | 'object' | 'call' | 'text'> {
  const text = question?.text.slice(0, KEPT_CHARACTERS) ?? '';
  if (question?.peer) return { doing: 'consulting', object: question.peer, call: question.id, text };
  if (waiting_for === 'credits') return { doing: 'credits', text };
  if (waiting_for) return { doing: 'person', text: waiting_for === 'approval' ? `May I use ${tool}?` : text };
  return tool ? { doing: 'tool', object: tool, text } : { doing: 'thinking', text };
}

/** What the last steps of a long log do not tell: whose subtask each thread is, and who has waited all along. */
export function sceneOf(open: readonly OpenThread[]): Scene {
  const threads = open.map((each): [string, Thread] => [
    each.thread,
    { agent: each.agent, kind: each.kind, title: each.title ?? undefined, ...standing(each) },
  ]);
  return { ...EMPTY_SCENE, threads: new Map(threads) };
}

/** The scene after more events, which may start anywhere in the log. The earlier scene is left as it was. */
export function fold(before: Scene, events: readonly LiveEvent[]): Scene {
  const scene = { ...before, threads: new Map(before.threads), outcomes: new Map(before.outcomes) };
  for (const event of events) {
    if (event.type === 'token_delta') hear(scene, event);
    else if (event.seq > scene.seq) {
      scene.seq = event.seq;
      apply(scene, event);
    }
  }
  return scene;
}

function hear({ threads, closed }: Scene, { thread: key, agent, data }: TokenDelta): void {
  const thread = threads.get(key);
  // Deltas and steps travel apart, so a delta can come before its call has begun, or after it has ended.
  if (closed.includes(key) || thread?.endedCall === data.call_id) return;
  const said = thread?.call === data.call_id && thread.doing === 'speaking' ? thread.text : '';
  const text = said + data.text;
  threads.set(key, {
    ...thread,
    agent,
    doing: 'speaking',
    call: data.call_id,
    text: text.length > MOST_SPOKEN ? text.slice(-KEPT_CHARACTERS) : text,
  });
}

function apply(scene: Scene, step: ExecutionEvent): void {
  if (step.type === 'status_changed') scene.state = step.data;
  const { thread: key, agent } = step;
  if (!agent) return;
  const outcome = outcomeOf(step);
  if (outcome) {
    const before = scene.outcomes.get(agent)?.text ?? '';
    scene.outcomes.set(agent, { ...outcome, text: outcome.text.slice(0, KEPT_CHARACTERS) || before });
    if (!key) return;
    scene.threads.delete(key);
    scene.closed = [...scene.closed.slice(-KEPT_CLOSED), key];
    if (step.type === 'peer_answered') answer(scene, step.data.tool_call_id);
  } else if (key && !scene.closed.includes(key)) {
    const thread = scene.threads.get(key) ?? { agent, doing: 'thinking', text: '' };
    const change = changeOf(step, thread);
    if (change)
      scene.threads.set(key, { ...thread, ...change, text: (change.text ?? thread.text).slice(0, KEPT_CHARACTERS) });
  }
}

function answer({ threads }: Scene, call: string): void {
  for (const [key, thread] of threads)
    if (thread.doing === 'consulting' && thread.call === call)
      threads.set(key, { ...thread, doing: 'thinking', text: '' });
}

function outcomeOf({ type, data }: ExecutionEvent): Outcome | undefined {
  const said = (text: string, hasFailed = false) => ({ text, hasFailed });
  if (type === 'plan_proposed') return said(data.strategy);
  if (type === 'opinion_given' || type === 'peer_answered' || type === 'result_drafted') return said(data.text);
  if (type === 'subtask_completed') return said(data.result);
  if (type === 'subtask_blocked') return said(data.reason, true);
  if (type === 'reviewed')
    return said(data.passed ? 'The result passed review.' : `Sent back: ${data.issues.join(' ')}`);
  return type === 'thread_closed' || type === 'memory_stored' ? said('') : undefined;
}

function changeOf({ type, data }: ExecutionEvent, thread: Thread): Partial<Thread> | undefined {
  switch (type) {
    case 'thread_opened':
      return { kind: data.kind };
    case 'subtask_started':
      return { kind: 'subtask', title: data.title };
    case 'model_requested':
      // A tool can make a paid call of its own.
      return thread.doing === 'tool' || thread.call === data.call_id
        ? {}
        : { doing: 'thinking', call: data.call_id, text: thread.doing === 'thinking' ? thread.text : '' };
    case 'model_replied': {
      const gists = new Map(data.tool_calls.map((call) => [call.id, gistOf(call.arguments)]));
      return { doing: 'thinking', endedCall: data.call_id, text: data.text, gists };
    }
    case 'model_failed':
      return {
        endedCall: data.call_id,
        ...(data.retry_at ? { doing: 'retrying', text: data.error } : { doing: 'thinking', text: '' }),
      };
    case 'tool_started':
      return { doing: 'tool', object: data.name, text: thread.gists?.get(data.tool_call_id) ?? '' };
    case 'tool_finished':
      return {
        doing: 'thinking',
        text: thread.doing === 'tool' && !data.is_error ? `Used ${data.name} ${thread.text}` : '',
      };
    case 'peer_asked':
      return { doing: 'consulting', object: data.peer, call: data.tool_call_id, text: data.question };
    case 'question_asked':
      return { doing: 'person', text: data.question };
    case 'tool_approval_asked':
      return { doing: 'person', text: `May I use ${data.name}? ${gistOf(data.arguments)}` };
    case 'credits_awaited':
      return { doing: 'credits', text: data.reason ?? '' };
    case 'tool_interrupted':
    case 'tool_approved':
    case 'tool_rejected':
    case 'question_answered':
      return { doing: 'thinking', text: '' };
    default:
      return undefined;
  }
}
