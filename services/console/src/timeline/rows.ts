import type { StepType } from '#lib/contracts';
import type { PlannedSubtask } from './progress.js';
import type { Entry, Timeline } from './timeline.js';

export type Row = [key: string, entry: Entry];

const PROBLEMS = new Set<StepType>([
  'model_failed',
  'denied',
  'corrected',
  'subtask_blocked',
  'thread_closed',
  'failed',
]);
const ASKING = new Set<StepType>(['tool_approval_asked', 'question_asked']);
const SPEECH = new Set<StepType>([
  'opinion_given',
  'peer_asked',
  'peer_answered',
  'subtask_completed',
  'result_drafted',
]);

const isStep = (entry: Entry, types: Set<StepType>): boolean => entry.kind === 'step' && types.has(entry.step.type);

export const KINDS = {
  messages: { label: 'Messages', has: (entry) => entry.kind === 'message' || isStep(entry, SPEECH) },
  tools: { label: 'Tool calls', has: (entry) => entry.kind === 'tool' },
  people: {
    label: 'People',
    has: (entry) =>
      isStep(entry, ASKING) || (entry.kind === 'step' && 'by' in entry.step.data && entry.step.data.by !== null),
  },
  problems: {
    label: 'Problems',
    has: (entry) =>
      entry.kind === 'tool'
        ? entry.state === 'failed' || entry.state === 'unfinished' || entry.attempts > 1
        : isStep(entry, PROBLEMS),
  },
} satisfies Record<string, { label: string; has(entry: Entry): boolean }>;
export type Kind = keyof typeof KINDS;

export interface RowFilter {
  agent?: string;
  kind?: Kind;
  subtask?: PlannedSubtask;
  q?: string;
}

const textsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : typeof value === 'object' && value ? Object.values(value).flatMap(textsIn) : [];

function textsOf(entry: Entry): string[] {
  if (entry.kind === 'message') return [entry.text, entry.reasoning];
  if (entry.kind === 'tool') return [entry.name, entry.arguments, entry.output ?? ''];
  return entry.kind === 'step' ? textsIn(entry.step.data) : [];
}

/** An entry that has not changed is not searched again at each new event. */
const searched = new WeakMap<Entry, { q: string; isFound: boolean }>();

function holds(entry: Entry, q: string): boolean {
  const known = searched.get(entry);
  if (known?.q === q) return known.isFound;
  const isFound = textsOf(entry).some((text) => text.toLowerCase().includes(q.toLowerCase()));
  searched.set(entry, { q, isFound });
  return isFound;
}

// A subtask that is blocked by another never has a conversation.
const isOf = (entry: Entry, { id, threads, state }: PlannedSubtask): boolean =>
  threads.includes(entry.thread) ||
  (state === 'blocked' &&
    entry.kind === 'step' &&
    entry.step.type === 'subtask_blocked' &&
    entry.step.data.subtask_id === id);

/** The entries that pass the filter, each run of them under the heading of its phase. */
export function rowsOf(entries: Timeline['entries'], { agent, kind, subtask, q }: RowFilter): Row[] {
  if (!agent && !kind && !subtask && !q) return [...entries];
  const rows: Row[] = [];
  let heading: Row | undefined;
  for (const row of entries) {
    const [, entry] = row;
    if (entry.kind === 'phase') {
      heading = row;
    } else if (
      (!agent || entry.agent === agent) &&
      (!kind || KINDS[kind].has(entry)) &&
      (!subtask || isOf(entry, subtask)) &&
      (!q || holds(entry, q))
    ) {
      if (heading) rows.push(heading);
      heading = undefined;
      rows.push(row);
    }
  }
  return rows;
}

export function agentsOf(entries: Timeline['entries']): string[] {
  const agents = new Set<string>();
  for (const { agent } of entries.values()) if (agent) agents.add(agent);
  return [...agents];
}
