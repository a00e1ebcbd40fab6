import { type Execution, hasEnded, type ThreadKind } from '#lib/contracts';
import type { Doing, Scene, Thread } from './scene.js';

export type AgentState = Doing | 'failed' | 'halted' | 'done' | 'idle';

export interface Seat {
  name: string;
  isLeader: boolean;
  state: AgentState;
  /** The tool, or the peer. */
  object?: string;
  /** What it is working on. */
  job?: string;
  text: string;
  /** How many more threads it has open. */
  others: number;
}

export interface Line {
  kind: 'consult' | 'handoff';
  from: string;
  to: string;
}

export interface Team {
  leader?: string;
  names: string[];
}

/** What is shown of an agent that does several things, most pressing first. */
const PRESSING: AgentState[] = [
  'person',
  'credits',
  'speaking',
  'tool',
  'retrying',
  'thinking',
  'consulting',
  'failed',
  'halted',
  'idle',
  'done',
];

const JOBS: Record<ThreadKind, string | undefined> = {
  plan: 'Making the plan',
  discuss: 'Weighing the plan',
  revise: 'Revising the plan',
  subtask: undefined,
  peer: 'Answering a teammate',
  synthesis: 'Writing up the result',
  review: 'Reviewing the result',
  memory: 'Keeping what was learned',
};

/** The execution as its stream has it, once that has caught up with the record. */
export const current = (execution: Execution, scene?: Scene): Execution =>
  scene?.state && scene.seq >= execution.last_seq ? { ...execution, ...scene.state } : execution;

export const isOver = ({ status }: Execution): boolean => hasEnded(status);

type Claim = Pick<Seat, 'name' | 'state' | 'text' | 'object' | 'job'> & { isOpen?: boolean };

function claimsOf(execution: Execution, scene: Scene, leader?: string): Claim[] {
  const { status, waiting_for, phase, error } = execution;
  const claims = [...scene.outcomes].map(([name, { hasFailed, text }]): Claim => ({
    name,
    text,
    state: hasFailed ? 'failed' : status === 'completed' ? 'done' : 'idle',
  }));
  if (status === 'failed' && leader) claims.push({ name: leader, state: 'failed', text: error ?? '' });
  if (isOver(execution)) return claims;
  if (leader && status === 'waiting' && waiting_for === 'approval' && phase !== 'working')
    claims.push({
      name: leader,
      state: 'person',
      job: 'The plan needs approval',
      text: scene.outcomes.get(leader)?.text ?? '',
    });
  for (const { agent, doing, object, title, kind, text } of scene.threads.values())
    claims.push({
      name: agent,
      state: status === 'halted' ? 'halted' : doing,
      object,
      text,
      job: title ?? (kind && JOBS[kind]),
      isOpen: true,
    });
  return claims;
}

function linesOf({ agent, kind, doing, object }: Thread, leader?: string): Line[] {
  const lines: Line[] = doing === 'consulting' && object ? [{ kind: 'consult', from: agent, to: object }] : [];
  if (leader && leader !== agent && (kind === 'subtask' || kind === 'discuss'))
    lines.push({ kind: kind === 'subtask' ? 'handoff' : 'consult', from: leader, to: agent });
  return lines;
}

/** A workforce's room, from all its executions. An execution keeps the team that it began with, so more may be seated. */
export function roomOf({ leader, names }: Team, watched: { execution: Execution; scene: Scene }[]) {
  const claims = watched.flatMap(({ execution, scene }) => claimsOf(execution, scene, leader));
  const lines = watched
    .filter(({ execution }) => !isOver(execution) && execution.status !== 'halted')
    .flatMap(({ scene }) => [...scene.threads.values()].flatMap((thread) => linesOf(thread, leader)));
  const everyone = new Set([
    ...(leader ? [leader] : []),
    ...names,
    ...claims.map(({ name }) => name),
    ...lines.map(({ to }) => to),
  ]);
  const seats = [...everyone].map((name): Seat => {
    const own = claims.filter((claim) => claim.name === name);
    const [first] = own.toSorted((a, b) => PRESSING.indexOf(a.state) - PRESSING.indexOf(b.state));
    const others = own.filter((claim) => claim.isOpen && claim !== first).length;
    return { name, state: 'idle', text: '', ...first, isLeader: name === leader, others };
  });
  return { seats, lines: [...new Map(lines.map((line) => [JSON.stringify(line), line])).values()] };
}
