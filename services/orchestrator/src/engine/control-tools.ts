import type { ThreadKind } from '#lib/contracts';
import { readArguments, specOf, ToolError } from '#lib/toolkit';
import { z } from 'zod';
import type { ToolSpec } from '../models/conversation.js';
import { revisionsOf } from './lifecycle.js';
import { faultsOfPlan, normalized } from './plan.js';
import { memberNamed, type State, type Thread } from './state.js';
import { type NewStep, step } from './step.js';

export const MAX_SUBTASKS = 50;

interface Context {
  state: State;
  thread: Thread;
  callId: string;
}

export interface ControlTool {
  spec: ToolSpec;
  /** It is the thread's outcome, so any other call in the same reply goes first. */
  ends: boolean;
  /** Throws a ToolError that tells the model what was wrong. */
  act(json: string, context: Context): NewStep;
}

function control<Input extends z.ZodObject>(
  { ends, ...tool }: { name: string; description: string; input: Input; ends: boolean },
  act: (input: z.output<Input>, context: Context) => NewStep,
): ControlTool {
  return { spec: specOf(tool), ends, act: (json, context) => act(readArguments(tool.input, json), context) };
}

const words = z.string().trim().min(1);
// Models often number their subtasks.
const subtaskId = z.preprocess(
  (value: string | number) => (typeof value === 'number' ? String(value) : value),
  words.max(100),
);
const listOf = <Item extends z.ZodType>(item: Item, max: number) =>
  z.preprocess((value: unknown) => value ?? [], z.array(item).max(max).default([]));

const submitPlan = control(
  {
    name: 'submit_plan',
    description: 'Submit the plan. Subtasks that do not depend on each other run at the same time.',
    ends: true,
    input: z.object({
      strategy: z.string().default('').describe('The approach, in a few sentences.'),
      subtasks: z
        .array(
          z.object({
            id: subtaskId.describe('Short, and unique in the plan.'),
            agent: words.max(200).describe("The agent's name."),
            title: words.max(500),
            instructions: z.string().describe('All that the agent needs to know to do it.'),
            depends_on: listOf(subtaskId, MAX_SUBTASKS).describe('The ids of the subtasks whose results it needs.'),
          }),
        )
        .max(MAX_SUBTASKS),
    }),
  },
  (plan, { state, thread }) => {
    const faults = faultsOfPlan(plan, state.brief.team, revisionsOf(state) > 0);
    if (faults.length > 0) throw new ToolError(`The plan was not accepted. ${faults.join(' ')}`);
    return step('plan_proposed', normalized(plan, state.brief.team), thread);
  },
);

const submitReview = control(
  {
    name: 'submit_review',
    description: 'Say whether the result meets the objective and every acceptance criterion.',
    ends: true,
    input: z.object({
      passed: z.boolean(),
      issues: listOf(z.string(), 100).describe('What must be mended, if it did not pass.'),
    }),
  },
  (review, { thread }) => step('reviewed', review, thread),
);

const completeSubtask = control(
  {
    name: 'complete_subtask',
    description: 'Finish your subtask. The result is all that your teammates will see of your work.',
    ends: true,
    input: z.object({ result: z.string() }),
  },
  ({ result }, { thread }) => step('subtask_completed', { subtask_id: thread.subject ?? '', result }, thread),
);

const reportBlocked = control(
  {
    name: 'report_blocked',
    description: 'Give up on your subtask because it cannot be done. Subtasks that depend on it will not run.',
    ends: true,
    input: z.object({ reason: words }),
  },
  ({ reason }, { thread }) => step('subtask_blocked', { subtask_id: thread.subject ?? '', reason }, thread),
);

const askPeer = control(
  {
    name: 'ask_peer',
    description: 'Ask a teammate a question and wait for the answer. They answer from what they know, with no tools.',
    ends: false,
    input: z.object({ agent: words.describe("The teammate's name."), question: words }),
  },
  ({ agent, question }, { state, thread, callId }) => {
    const { team, limits } = state.brief;
    const peers = team.members.filter(({ name, media }) => name !== thread.agent && !media);
    const peer = memberNamed({ ...team, members: peers }, agent);
    if (!peer)
      throw new ToolError(
        `"${agent}" is not a teammate whom you can ask. You can ask: ${peers.map(({ name }) => name).join(', ') || 'nobody'}.`,
      );
    if (thread.peerQuestions >= limits.max_peer_questions)
      throw new ToolError(`You have used all ${limits.max_peer_questions} of your questions to teammates.`);
    return step('peer_asked', { tool_call_id: callId, peer: peer.name, question }, thread);
  },
);

const askHuman = control(
  {
    name: 'ask_human',
    description: 'Ask the person in charge and wait, perhaps for hours. Only for what you cannot find out or decide.',
    ends: false,
    input: z.object({ question: words }),
  },
  ({ question }, { thread, callId }) =>
    step('question_asked', { question_id: callId, question, waiting_for: 'answer' }, thread),
);

const CONTROL_TOOLS: Record<ThreadKind, ControlTool[]> = {
  plan: [submitPlan],
  revise: [submitPlan],
  subtask: [completeSubtask, askPeer, askHuman, reportBlocked],
  review: [submitReview],
  discuss: [],
  peer: [],
  synthesis: [],
  memory: [],
};

export const CONTROL_NAMES = Object.values(CONTROL_TOOLS).flatMap((tools) => tools.map(({ spec }) => spec.name));

export const controlToolsOf = ({ kind, isSolo }: Thread): ControlTool[] => (isSolo ? [askHuman] : CONTROL_TOOLS[kind]);

export const controlTool = (thread: Thread, name: string): ControlTool | undefined =>
  controlToolsOf(thread).find(({ spec }) => spec.name === name);
