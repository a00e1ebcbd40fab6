import type { ToolMark } from '../mcp-tool.js';
import { USE_SECRET } from '../secrets/secret-shapes.js';
import { USE_DATA_SOURCE } from './data-sources.js';
import { USE_TOOL } from './tools.js';

const RUN_PROMPT = `Have the Retinue workforce named below work on the objective, and see it through.

1. Find the workforce's id with list_workforces.
2. Call start_execution once, with an idempotency_key of your own making.
3. Call wait_for_execution, and again for as long as it says timed_out.
4. If it waits for an approval or an answer, show me the plan or the question and pass on what I say. Do not decide for me.
   If a tool call waits, show it to me: I approve it, or say what became of it, in Retinue's console.
5. When it has ended, give me its result, and what it cost from get_execution_receipt.

Workforce: {workforce}

Objective:
{objective}`;

/** Agents then act, with whatever tools they are granted. */
const setsAgentsGoing = { open_world: true, destructive: true };

/** An execution keeps to its starter's scopes, so without these its agents would have little but files. */
export const STARTS_AGENTS = { hints: setsAgentsGoing, uses: [USE_TOOL, USE_SECRET, USE_DATA_SOURCE] };

export const EXECUTION_TOOLS = {
  start: {
    name: 'start_execution',
    description:
      "Give a workforce an objective. `id` is the workforce's, from list_workforces. It spends the account's credits, " +
      'and answers at once with the new execution: follow that with wait_for_execution.',
    ...STARTS_AGENTS,
    prompt: {
      name: 'run_workforce',
      title: 'Run a workforce',
      description: 'Give a workforce an objective, follow it to its end, and report the result and the cost.',
      arguments: [
        {
          name: 'workforce',
          description: "The workforce's name or id.",
          complete: { operation: 'workforces.list', field: 'name' },
        },
        { name: 'objective', description: 'What it is to achieve.' },
      ],
      text: RUN_PROMPT,
    },
  },
  ask: {
    name: 'ask_agent',
    description:
      "Ask one agent something, or give it a small job, with no plan or review. `id` is the agent's, from list_agents. " +
      "It spends the account's credits, and answers at once with the new execution: wait_for_execution gives the " +
      'reply as `result`. The agent remembers nothing, so pass the earlier turns as `history`.',
    ...STARTS_AGENTS,
  },
  list: { name: 'list_executions', description: 'List executions, newest first, of one workforce or status if given.' },
  get: {
    name: 'get_execution',
    description: "Read an execution's status, result and cost as they are now. To wait for it, use wait_for_execution.",
    resource: {
      name: 'execution',
      uri: 'retinue://executions/{id}',
      list: { operation: 'executions.list', field: 'objective' },
    },
    wait: {
      name: 'wait_for_execution',
      title: 'Wait until an execution ends or needs a person',
      description:
        'Wait until an execution has ended, is halted, or is `waiting_for` something, and read it. If `timed_out` is ' +
        'true it is still at work: call again. `highlights` has the plan (approve_proposal, reject_proposal), the ' +
        'question (answer_question) or the tool call (list_waiting_calls) that waits, which are for your user to decide.',
      log: 'executions.events',
      on: ['status_changed'],
      until: { field: 'status', values: ['waiting', 'halted', 'completed', 'failed', 'cancelled'] },
      highlights: [
        'plan_proposed',
        'question_asked',
        'question_answered',
        'tool_approval_asked',
        'tool_approved',
        'tool_rejected',
        'credits_awaited',
        'halted',
      ],
    },
  },
  events: {
    name: 'list_execution_events',
    description:
      "Read an execution's steps in order: plans, model replies, tool calls and questions. They can be long. Pass " +
      '`next` as `after` for more.',
  },
  receipt: {
    name: 'get_execution_receipt',
    description: 'Read who started an execution, each model and tool call, each denial, and the credits charged.',
    resource: { name: 'receipt', uri: 'retinue://executions/{id}/receipt' },
  },
  approve: {
    name: 'approve_proposal',
    description:
      'Approve the plan of an execution that is waiting for `approval`. Its agents then begin the work. ' +
      "A tool call cannot be approved here: your user does that in Retinue's console.",
    // A client's model reads what agents wrote, so it is no check on a call that they were talked into.
    withheld: ['tool_call_id', 'reason'],
    hints: setsAgentsGoing,
  },
  reject: {
    name: 'reject_proposal',
    description:
      'Reject the plan of an execution that is waiting for `approval`. The leader plans again by `feedback`. With `tool_call_id`, reject that one tool call.',
  },
  rerun: {
    name: 'rerun_execution',
    description:
      'Start a new execution from step `from_seq` of an earlier one. The steps before it are copied and cost nothing. ' +
      'Files are not put back as they were.',
    needs: ['execution:read', 'execution:update'],
    ...STARTS_AGENTS,
  },
  halt: { name: 'halt_execution', description: 'Stop an execution at once. resume_execution lets it go on.' },
  resume: { name: 'resume_execution', description: 'Let a halted execution go on.', hints: setsAgentsGoing },
  cancel: {
    name: 'cancel_execution',
    description: 'Stop an execution for good. To pause it, use halt_execution.',
    hints: { destructive: true },
  },
  guidance: {
    name: 'guide_execution',
    description: "Tell an execution's agents something while they work. Each reads it at its next round.",
    hints: setsAgentsGoing,
  },
  answer: {
    name: 'answer_question',
    description:
      'Answer the question that an execution is waiting on. Without `question_id`, the oldest open one is answered.',
    needs: ['execution:read'],
    withheld: ['outcome'],
    // An answer in words would settle such a call too.
    bar: {
      ...{ operation: 'tools.waiting', items: 'calls', field: 'waiting_for', value: 'tool_outcome' },
      reason:
        "A tool call was cut short, and only a person can say what became of it. Ask your user to do so in Retinue's console.",
    },
    hints: setsAgentsGoing,
  },
} satisfies Record<string, ToolMark>;
