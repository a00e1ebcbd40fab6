import { z } from 'zod';
import { id, line } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { ToolEffect } from './steps.js';

export const USE_TOOL = 'tool:execute';

export const CatalogueTool = z.object({
  name: z.string(),
  group: z.string(),
  description: z.string(),
  effect: ToolEffect.describe('The most that a call can do.'),
  effect_varies: z.boolean().describe('Some calls do less, as a GET does.'),
  input_schema: z.record(z.string(), z.unknown()).describe('JSON Schema, as a model is given it.'),
  off_reason: z.string().nullable().describe('Why no agent of the account can use it now.'),
  permitted: z
    .boolean()
    .describe("Whether `tool:execute`, policies and an extension's permissions let it run when the caller starts it."),
});
export type CatalogueTool = z.output<typeof CatalogueTool>;

export const WaitingCall = z.object({
  tool_call_id: z.string().describe('For `approve` and `reject`, or as `question_id` for `answer`.'),
  agent: z.string(),
  name: z.string(),
  arguments: z.string().describe('JSON, exactly as the model wrote it.'),
  waiting_for: z.enum(['approval', 'tool_outcome']),
});
export type WaitingCall = z.output<typeof WaitingCall>;

export const tools = group('orchestrator', 'tools', {
  list: list({
    method: 'GET',
    path: '/tools',
    summary: 'List the tools that an agent can be granted: those built in, and those of extensions',
    access: 'agent:read',
    narrowable: true,
    checks: [USE_TOOL],
    input: { group: line(64).optional() },
    output: CatalogueTool,
  }),
  waiting: operation({
    method: 'GET',
    path: '/executions/{id}/waiting-calls',
    summary: "List an execution's tool calls that wait for a person",
    tool: {
      name: 'list_waiting_calls',
      description:
        "List an execution's tool calls that wait for approval or for their outcome. They are for your user to decide.",
    },
    access: 'execution:read',
    narrowable: true,
    input: { id },
    output: z.object({ calls: z.array(WaitingCall) }),
  }),
});

export const toolsApi = { tools };
