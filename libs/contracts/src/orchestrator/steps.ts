import { z } from 'zod';
import { timestamp } from '../fields.js';

export const STATUSES = ['queued', 'running', 'waiting', 'halted', 'completed', 'failed', 'cancelled'] as const;
export const Status = z.enum(STATUSES);
export type Status = z.output<typeof Status>;
export const hasEnded = (status: Status): boolean => ['completed', 'failed', 'cancelled'].includes(status);

export const Phase = z.enum(['planning', 'discussion', 'approval', 'working', 'synthesis', 'review', 'memory', 'done']);
export type Phase = z.output<typeof Phase>;

export const WaitingFor = z.enum(['approval', 'answer', 'credits', 'tool_outcome']);
export type WaitingFor = z.output<typeof WaitingFor>;

export const TOOL_EFFECTS = ['read-only', 'idempotent', 'unrepeatable'] as const;
export const ToolEffect = z.enum(TOOL_EFFECTS);

/** What a person says of a call whose outcome is unknown. */
export const ToolOutcome = z.enum(['happened', 'run_again', 'fail']);
export type ToolOutcome = z.output<typeof ToolOutcome>;

const str = z.string();

export const Subtask = z.object({ id: str, agent: str, title: str, instructions: str, depends_on: z.array(str) });
export type Subtask = z.output<typeof Subtask>;

export const WorkPlan = z.object({ strategy: str, subtasks: z.array(Subtask) });
export type WorkPlan = z.output<typeof WorkPlan>;

export const Usage = z.object({ input_tokens: z.int(), output_tokens: z.int(), estimated: z.boolean() });
export type Usage = z.output<typeof Usage>;

export const ThreadKind = z.enum(['plan', 'discuss', 'revise', 'subtask', 'peer', 'synthesis', 'review', 'memory']);
export type ThreadKind = z.output<typeof ThreadKind>;

export const HaltCause = z.enum(['person', 'authority', 'account_switch', 'system_switch', 'fault']);
export type HaltCause = z.output<typeof HaltCause>;

/** `by` is a user's id, or null when no person acted. */
const by = str.nullable();

/** The data of each type of step. More types may be added, so a reader skips those that it does not know. */
export const STEP_DATA = {
  status_changed: z.object({ status: Status, phase: Phase, waiting_for: WaitingFor.nullable() }),
  /** `subject` is the id of the subtask, or of the `ask_peer` call, that the thread is for. */
  thread_opened: z.object({ kind: ThreadKind, subject: str.nullable() }),
  /** A thread ended with no outcome, and the execution goes on without one. */
  thread_closed: z.object({ reason: str }),

  plan_proposed: WorkPlan,
  opinion_given: z.object({ text: str }),
  plan_approved: z.object({ by }),
  plan_rejected: z.object({ by, feedback: str }),
  subtask_started: z.object({ subtask_id: str, title: str }),
  subtask_completed: z.object({ subtask_id: str, result: str }),
  subtask_blocked: z.object({ subtask_id: str, reason: str }),
  result_drafted: z.object({ text: str }),
  reviewed: z.object({ passed: z.boolean(), issues: z.array(str) }),
  /** `similarity` is null for an entry that was found by its words alone. */
  memory_recalled: z.object({ entries: z.array(z.object({ id: str, text: str, similarity: z.number().nullable() })) }),
  memory_stored: z.object({ entries: z.int() }),
  completed: z.object({}),
  failed: z.object({ error: str }),

  model_requested: z.object({
    call_id: str,
    provider_id: str,
    provider: str,
    model: str,
    /** The model's: `text`, `embedding`, `image`, `audio` or `video`. */
    kind: str,
    held: z.int(),
    /** The estimated input, and the most output that the model may write. */
    max_tokens: z.int(),
    secret_version: z.int().nullable(),
  }),
  model_replied: z.object({
    call_id: str,
    text: str,
    reasoning: str,
    /** `arguments` is the text that the model wrote, which need not be JSON. */
    tool_calls: z.array(z.object({ id: str, name: str, arguments: str })),
    finish_reason: str,
    usage: Usage,
    /** What the call costs, and so what billing is asked to charge. */
    cost: z.int(),
  }),
  model_failed: z.object({
    call_id: str,
    error: str,
    /** Only `provider` and `context` count as attempts. */
    cause: z.enum(['provider', 'context', 'stopped', 'lost']),
    /** Null if the call is not made again. */
    retry_at: str.nullable(),
    /** The next attempt is on the agent's fallback model. */
    fallback: z.boolean(),
    /** Of a reply that a person or a limit stopped part-way. */
    usage: Usage.nullable(),
    cost: z.int(),
  }),
  /** Takes the place of `model_replied` for an embedding model. */
  embedded: z.object({ call_id: str, usage: Usage, cost: z.int() }),
  /** Takes the place of `model_replied` for an image that a tool asked for. */
  media_made: z.object({ call_id: str, usage: Usage, cost: z.int() }),
  call_settled: z.object({ call_id: str, credits: z.int() }),
  credits_awaited: z.object({
    needed: z.int(),
    available: z.int(),
    reason: z.string().optional().describe('Set if a budget or a debt is the cause, and not the balance.'),
    budget_id: z.string().optional(),
    owed: z.int().optional(),
  }),

  tool_approval_asked: z.object({ tool_call_id: str, name: str, arguments: str, effect: ToolEffect }),
  tool_approved: z.object({ tool_call_id: str, name: str, by, reason: str }),
  tool_rejected: z.object({ tool_call_id: str, name: str, by, reason: str }),
  /** A call that is not `repeatable` is made again only if a person says so. */
  tool_started: z.object({ tool_call_id: str, name: str, repeatable: z.boolean() }),
  /** A halt or the end cut it short. After a halt it is made again. */
  tool_interrupted: z.object({ tool_call_id: str, name: str }),
  tool_finished: z.object({ tool_call_id: str, name: str, output: str, is_error: z.boolean() }),
  secret_used: z.object({ name: str, version: z.int() }),
  denied: z.object({ action: str, reason: str }),
  corrected: z.object({ text: str }),

  peer_asked: z.object({ tool_call_id: str, peer: str, question: str }),
  peer_answered: z.object({ tool_call_id: str, text: str }),
  /** With `tool_outcome` it is we who ask, about the tool call `call`, which was cut short. */
  question_asked: z.object({
    question_id: str,
    question: str,
    waiting_for: z.enum(['answer', 'tool_outcome']),
    call: z.object({ name: str, arguments: str }).optional(),
  }),
  question_answered: z.object({ question_id: str, by, answer: str, outcome: ToolOutcome.optional() }),
  guidance_given: z.object({ by, message: str }),
  halted: z.object({ by, reason: str, cause: HaltCause }),
  resumed: z.object({ by }),
  cancelled: z.object({ by, reason: str }),
  /** The steps before this one are copies from another execution, which paid for them. */
  rerun_started: z.object({ by, execution_id: str }),
};

export type StepType = keyof typeof STEP_DATA;
export type StepData<Type extends StepType> = z.output<(typeof STEP_DATA)[Type]>;

const place = {
  seq: z.int().describe('Counts from 1 with no gaps. It is the cursor, and the id in an event stream.'),
  thread: str.nullable().describe('The conversation that the step belongs to. Null for the execution as a whole.'),
  agent: str.nullable().describe("The agent's name."),
  created_at: timestamp,
};

type Variant = {
  [Type in StepType]: z.ZodObject<typeof place & { type: z.ZodLiteral<Type>; data: (typeof STEP_DATA)[Type] }>;
}[StepType];

const variants = Object.entries(STEP_DATA).map(([type, data]) => z.object({ ...place, type: z.literal(type), data }));

/** One step of an execution's log, as clients see it. */
export const ExecutionEvent = z.discriminatedUnion('type', variants as [Variant, ...Variant[]]);
export type ExecutionEvent = z.output<typeof ExecutionEvent>;

/** Text as a model writes it. It is only streamed: the `model_replied` step that follows has the whole. */
export interface TokenDelta {
  type: 'token_delta';
  thread: string;
  agent: string;
  data: { call_id: string; text: string };
}
