import type { Principal } from '#lib/authz';
import type { AgentLimits, DEFAULT_LIMITS, EarlierTurn, Limits, WorkPlan, StepData, ThreadKind } from '#lib/contracts';
import type { Message, ToolCall } from '../models/conversation.js';
import { NO_REPEATS, type Repeats } from './repeats.js';

export interface Member {
  id: string;
  name: string;
  instructions: string;
  /** Its model makes images or the like, and cannot converse. */
  media: boolean;
  tools: string[];
  ask_tools?: string[];
  deny_tools?: string[];
  limits: AgentLimits;
}

export interface Team {
  leader: string;
  members: Member[];
  approval: 'auto' | 'manual';
  /** The leader does the objective as one subtask, with these tools besides its own. */
  errand?: { tools: string[] };
  /** The leader is an agent in no workforce, who answers the objective as the next turn of this conversation. */
  solo?: { history: EarlierTurn[] };
}

export type Starter = Pick<Principal, 'user_id' | 'email' | 'credential_kind' | 'credential_id' | 'origins' | 'actor'>;
export type ExecutionLimits = Limits & Record<keyof typeof DEFAULT_LIMITS, number>;

/** What is fixed when an execution starts. */
export interface Brief {
  id: string;
  account_id: string;
  /** With `team.solo` it is the agent's id, under which no workforce has secrets, memory, servers or hosts. */
  workforce_id: string;
  objective: string;
  acceptance_criteria: string[];
  limits: ExecutionLimits;
  team: Team;
  starter: Starter;
  request_id: string | null;
  traceparent?: string | null;
}

/** A model call from its intent until billing has closed its hold. */
export interface OpenCall {
  id: string;
  held: number;
  /** The most that it is expected to use. */
  tokens: number;
  startedAt: number;
  /** The time that the execution and the agent had used when it began. */
  msBefore: { execution: number; agent: number };
  /** Set once the call has ended, one way or another. */
  bill?: Pick<StepData<'model_failed'>, 'usage' | 'cost'>;
}

/** One agent's conversation with its model, for one purpose. Only one worker runs it at a time. */
export interface Thread {
  key: string;
  kind: ThreadKind;
  agent: string;
  subject: string | null;
  /** Its agent has no team, and its plain reply is the result. */
  isSolo?: boolean;
  /** It has its outcome. It may still have a call to settle. */
  done: boolean;
  /** What follows the opening prompt. */
  history: readonly Message[];
  /** Calls made, answered or not. */
  calls: number;
  rounds: number;
  guidanceSeen: number;
  /** What a subtask was given from the workforce's memory. Undefined until that has been searched. */
  recalled?: readonly string[];
  call?: OpenCall;
  /** The last reply's tool calls that have no result yet. */
  pending: readonly ToolCall[];
  /** The tool call whose effect may be under way. */
  toolStarted?: StepData<'tool_started'>;
  /** The id of the last call that was started, which outlasts its interruption. */
  lastBegun?: string;
  /** The call that a person was asked to approve, until it has its result. */
  approval?: { call: ToolCall; isGiven: boolean };
  /** The last reply, if it had no tool call and has not been acted on. */
  said?: { text: string; wasCut: boolean };
  /** The text of earlier replies that were cut off at the model's output limit. */
  saidBefore: string;
  /** Replies in a row that had no tool call. */
  idleReplies: number;
  failure?: StepData<'model_failed'>;
  /** Failed attempts in a row on the model now in use. */
  attempts: number;
  onFallback: boolean;
  /** How often a provider has found the history too long. */
  overflows: number;
  waitsFor?: 'peer' | 'answer' | 'approval' | 'tool_outcome' | 'credits';
  /** While it waits for credits: the id of the budget that is short, `owed` or `balance`. */
  shortOf?: string;
  peerQuestions: number;
  repeats: Repeats;
}

export interface Outcome {
  status: 'running' | 'completed' | 'blocked';
  /** The result, or the reason for being blocked. */
  text: string;
}

/** One pass from a plan to its review. A rejection or a failed review starts another. */
export interface Cycle {
  plan?: WorkPlan;
  /** The kinds of thread that it has opened. */
  opened: readonly ThreadKind[];
  opinions: readonly { agent: string; text: string }[];
  approved: boolean;
  rejection?: string;
  subtasks: ReadonlyMap<string, Outcome>;
  draft?: string;
  review?: StepData<'reviewed'> & { guidanceSeen: number };
}

export interface Spending {
  tokens: number;
  credits: number;
  rounds: number;
  /** The longest chain of model calls, so that calls in parallel count once, and an outage not at all. */
  ms: number;
}

export interface Question {
  id: string;
  /** The key of the thread that asked. */
  thread: string;
  text: string;
  /** Undefined if it is for a person. */
  peer?: string;
}

/** All that an execution's log means. It is never changed in place. */
export interface State {
  brief: Brief;
  seq: number;
  /** The last `status_changed`. */
  reported?: StepData<'status_changed'>;
  hasStarted: boolean;
  halt?: StepData<'halted'>;
  end?: { status: 'completed' | 'failed' | 'cancelled'; error: string | null; at: Date };
  /** Those that are not done, or that still have a call to settle. */
  threads: ReadonlyMap<string, Thread>;
  threadsOpened: number;
  cycle: Cycle;
  earlier: readonly Cycle[];
  guidance: readonly string[];
  questions: readonly Question[];
  /** Questions that people and peers have answered, each with its answer. */
  answers: readonly string[];
  spent: Spending;
  spentBy: ReadonlyMap<string, Spending>;
}

export const NEW_CYCLE: Cycle = { opened: [], opinions: [], approved: false, subtasks: new Map() };
export const NOTHING_SPENT: Spending = { tokens: 0, credits: 0, rounds: 0, ms: 0 };

export function initialState(brief: Brief): State {
  return {
    brief,
    seq: 0,
    hasStarted: false,
    threads: new Map(),
    threadsOpened: 0,
    cycle: NEW_CYCLE,
    earlier: [],
    guidance: [],
    questions: [],
    answers: [],
    spent: NOTHING_SPENT,
    spentBy: new Map(),
  };
}

export function newThread(identity: Pick<Thread, 'key' | 'kind' | 'agent' | 'subject' | 'isSolo'>): Thread {
  return {
    ...identity,
    done: false,
    history: [],
    calls: 0,
    rounds: 0,
    guidanceSeen: 0,
    pending: [],
    saidBefore: '',
    idleReplies: 0,
    attempts: 0,
    onFallback: false,
    overflows: 0,
    peerQuestions: 0,
    repeats: NO_REPEATS,
  };
}

/** Models are loose with case and spaces in names. */
export function memberNamed({ members }: Team, name: string): Member | undefined {
  return members.find((member) => nameKey(member.name) === nameKey(name));
}

export const nameKey = (name: string): string => name.trim().normalize('NFKC').toLowerCase();

export const makesMedia = ({ brief }: State, { agent }: Thread): boolean =>
  memberNamed(brief.team, agent)?.media ?? false;

export const openThreads = (state: State): Thread[] => [...state.threads.values()].filter((thread) => !thread.done);
