import { z } from 'zod';
import { id, line, prose, stored, text, timestamp } from '../fields.js';
import { group, list, log, operation } from '../operation.js';
import { EXECUTION_TOOLS } from './execution-tools.js';
import { Limits } from './limits.js';
import { Receipt } from './receipt.js';
import { ExecutionEvent, Phase, Status, ThreadKind, ToolOutcome, WaitingFor, WorkPlan } from './steps.js';

export const objective = prose(50_000);

/** One text or a list, which a handler gets as a list. */
export const acceptanceCriteria = z
  .union(
    [text(10_000), z.array(prose(2000)).max(50)],
    'must be a text of at most 10,000 characters or a list of at most 50 texts',
  )
  .transform((given) => [given].flat().filter((criterion) => criterion.trim() !== ''));

export const HISTORY_LIMITS = { turns: 30, characters: 10_000 };

/** Something that was said earlier in a conversation with one agent. */
export const EarlierTurn = z.strictObject({ role: z.enum(['user', 'agent']), text: prose(HISTORY_LIMITS.characters) });
export type EarlierTurn = z.output<typeof EarlierTurn>;

/** What started an execution in its starter's name. `id` is the task's, the trigger's or the earlier execution's. */
export const Origin = z.object({ kind: z.enum(['task', 'backlog', 'trigger', 'rerun']), id: id.nullable() });
export type Origin = z.output<typeof Origin>;

export const Execution = z.object({
  ...stored,
  workforce_id: id,
  workforce_name: z.string(),
  agent_id: id
    .nullable()
    .describe('The agent, if it works alone. `workforce_id` and `workforce_name` are then its own.'),
  created_by: id.nullable(),
  origin: Origin.nullable(),
  objective: z.string(),
  acceptance_criteria: z.array(z.string()),
  labels: z.array(z.string()).describe('The labels of the providers that it started on, such as `rehearsal`.'),
  limits: Limits,
  status: Status,
  phase: Phase,
  waiting_for: WaitingFor.nullable(),
  open_requests: z.int().describe('Questions and tool calls that wait for a person. Other subtasks may still run.'),
  result: z.string().nullable(),
  error: z.string().nullable().describe('Why it failed, or why the system halted it.'),
  review: z
    .object({ passed: z.boolean(), issues: z.array(z.string()) })
    .nullable()
    .describe('The latest review.'),
  credits_charged: z.int(),
  last_seq: z.int().describe('Its latest step, from which a reader can follow it.'),
  trace_id: z.string().nullable().describe('Its OpenTelemetry trace, if it was sampled.'),
  ended_at: timestamp.nullable(),
});
export type Execution = z.output<typeof Execution>;

export const Requests = z.object({
  plan: WorkPlan.nullable().describe('The plan, while it waits for approval.'),
  questions: z.array(z.object({ question_id: z.string(), agent: z.string(), question: z.string() })),
  short_of: z.enum(['balance', 'budget', 'owed']).nullable().describe('Why a model call waits for credits.'),
});
export type Requests = z.output<typeof Requests>;

export const OpenThread = z.object({
  thread: z.string(),
  agent: z.string(),
  kind: ThreadKind,
  title: z.string().nullable().describe('That of its subtask.'),
  waiting_for: z.enum(['peer', 'answer', 'approval', 'tool_outcome', 'credits']).nullable(),
  tool: z.string().nullable().describe('The tool that is changing something, or whose call waits for approval.'),
  question: z
    .object({ id: z.string(), text: z.string(), peer: z.string().nullable() })
    .nullable()
    .describe('What it has asked a person or a peer.'),
});
export type OpenThread = z.output<typeof OpenThread>;

const read = { method: 'GET', access: 'execution:read', narrowable: true } as const;
const control = { method: 'POST', access: 'execution:update', narrowable: true, output: Execution } as const;
const reason = text(2000).default('');
const tool_call_id = text(100, 1).optional().describe('The tool call to decide on. Without it, the plan is meant.');

export const executions = group('orchestrator', 'executions', {
  start: operation({
    method: 'POST',
    path: '/workforces/{id}/executions',
    summary: 'Give a workforce an objective',
    tool: EXECUTION_TOOLS.start,
    access: 'workforce:execute',
    narrowable: true,
    idempotent: true,
    status: 201,
    input: {
      id,
      objective,
      acceptance_criteria: acceptanceCriteria.default([]),
      limits: Limits.default({}).describe('These can only tighten the limits that the workforce sets.'),
    },
    output: Execution,
    example: {
      objective: 'Write a one-page brief on key rotation.',
      acceptance_criteria: ['It is saved as brief.md.'],
    },
  }),
  ask: operation({
    method: 'POST',
    path: '/agents/{id}/executions',
    summary: 'Put one agent to work, with no workforce',
    tool: EXECUTION_TOOLS.ask,
    description: "There is no plan and no review: the agent's reply is the result. It remembers only `history`.",
    access: 'agent:execute',
    narrowable: true,
    idempotent: true,
    status: 201,
    input: {
      id,
      objective,
      history: z.array(EarlierTurn).max(HISTORY_LIMITS.turns).default([]).describe('Earlier turns, oldest first.'),
      limits: Limits.default({}),
    },
    output: Execution,
    example: {
      objective: 'And how often?',
      history: [
        { role: 'user', text: 'Should signing keys be rotated?' },
        { role: 'agent', text: 'Yes.' },
      ],
    },
  }),
  list: list({
    ...read,
    path: '/executions',
    summary: 'List executions, newest first',
    tool: EXECUTION_TOOLS.list,
    input: {
      workforce_id: id.optional(),
      agent_id: id.optional().describe('Only those in which this agent works alone.'),
      status: Status.optional(),
      stage: z.enum(['under_way', 'ended']).optional(),
      created_by: id.optional(),
      q: line(200).optional().describe('Looked for in the objective, in any case.'),
      needs_person: z.literal('true').optional().describe('Only those that wait, are halted or have `open_requests`.'),
    },
    output: Execution,
  }),
  get: operation({
    ...read,
    path: '/executions/{id}',
    summary: 'Read an execution',
    tool: EXECUTION_TOOLS.get,
    input: { id },
    output: Execution,
  }),
  events: log({
    ...read,
    path: '/executions/{id}/events',
    summary: "Read or follow an execution's steps",
    tool: EXECUTION_TOOLS.events,
    description:
      'With `Accept: text/event-stream` the answer is a live stream that honours `Last-Event-ID`, carries `token_delta` events too, and ends when the execution has.',
    live: 'seq',
    input: { id },
    output: ExecutionEvent,
  }),
  requests: operation({
    ...read,
    path: '/executions/{id}/requests',
    summary: 'Read the plan and the questions that wait for a person',
    description: 'Tool calls that wait are at `/executions/{id}/waiting-calls`.',
    input: { id },
    output: Requests,
  }),
  threads: operation({
    ...read,
    path: '/executions/{id}/threads',
    summary: 'Read which agents are at work, on what, and what each waits for',
    input: { id },
    output: z.object({ threads: z.array(OpenThread) }),
  }),
  receipt: operation({
    ...read,
    path: '/executions/{id}/receipt',
    summary: 'Account for all that an execution did and cost',
    tool: EXECUTION_TOOLS.receipt,
    input: { id },
    output: Receipt,
  }),
  signedReceipt: operation({
    ...read,
    path: '/executions/{id}/signed-receipt',
    summary: "Get an execution's receipt with the orchestrator's signature",
    description: 'Anyone can verify it against `/signing-keys/orchestrator/jwks.json`.',
    input: { id },
    output: z.object({ jws: z.string().describe('Its claims are `account_id` and `receipt`.') }),
  }),
  approve: operation({
    ...control,
    path: '/executions/{id}/approve',
    summary: 'Approve the plan, or one tool call',
    tool: EXECUTION_TOOLS.approve,
    input: { id, tool_call_id, reason: reason.describe('Kept for a tool call.') },
  }),
  reject: operation({
    ...control,
    path: '/executions/{id}/reject',
    summary: 'Reject the plan, and have the leader plan again; or reject one tool call',
    tool: EXECUTION_TOOLS.reject,
    input: { id, tool_call_id, feedback: text(10_000).default('') },
    example: { feedback: 'Leave out the history.' },
  }),
  rerun: operation({
    method: 'POST',
    path: '/executions/{id}/rerun',
    summary: 'Run again from one of its steps, as a new execution',
    tool: EXECUTION_TOOLS.rerun,
    description:
      'The steps before `from_seq` are copied and cost nothing. Files are not put back as they were. Also needs `execution:read` and `execution:update`.',
    access: 'workforce:execute',
    narrowable: true,
    idempotent: true,
    status: 201,
    input: {
      id,
      from_seq: z.int().min(1).max(2_000_000_000),
      guidance: prose(10_000).optional(),
      limits: Limits.default({}),
    },
    output: Execution,
    example: { from_seq: 1 },
  }),
  halt: operation({
    ...control,
    path: '/executions/{id}/halt',
    unmetered: true,
    summary: 'Stop at once, in a way that can be resumed',
    tool: EXECUTION_TOOLS.halt,
    input: { id, reason },
  }),
  resume: operation({
    ...control,
    path: '/executions/{id}/resume',
    summary: 'Go on from where it was halted',
    tool: EXECUTION_TOOLS.resume,
    input: { id },
  }),
  cancel: operation({
    ...control,
    path: '/executions/{id}/cancel',
    summary: 'Stop for good',
    tool: EXECUTION_TOOLS.cancel,
    unmetered: true,
    input: { id, reason },
  }),
  guidance: operation({
    ...control,
    path: '/executions/{id}/guidance',
    summary: 'Tell the agents something, which each reads at its next round',
    tool: EXECUTION_TOOLS.guidance,
    input: { id, message: prose(10_000) },
    example: { message: 'Keep it under 300 words.' },
  }),
  answer: operation({
    ...control,
    path: '/executions/{id}/answer',
    summary: "Answer an agent's question, or say what became of a tool call",
    tool: EXECUTION_TOOLS.answer,
    description: 'Without `question_id`, the oldest open question is answered.',
    input: {
      id,
      answer: prose(10_000).optional().describe('Required unless there is an `outcome`.'),
      question_id: text(100, 1).optional(),
      outcome: ToolOutcome.optional().describe('For an execution that waits for `tool_outcome`.'),
    },
    example: { answer: 'The second one.' },
  }),
});
