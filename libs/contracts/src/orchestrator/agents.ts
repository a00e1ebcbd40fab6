import { z } from 'zod';
import { id, name, removed, stored, text } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { AgentLimits } from './limits.js';
import { modelId } from './providers.js';

export const instructions = text(50_000);
export const toolGrants = z
  .array(
    z
      .string()
      .regex(
        /^(\*|[\w.-]{1,128}|(group|effect):[\w-]{1,64}|mcp:[\w.-]{1,100}(\/[!-~]{1,128})?)$/,
        'must be the name of a tool, *, group:GROUP, mcp:SERVER, mcp:SERVER/TOOL or effect:EFFECT',
      ),
  )
  .max(500);

const tools = toolGrants.describe('The tools that it may call, as names or selectors.');
const ask_tools = toolGrants.describe('Those that it may call once a person has approved the call.');
const deny_tools = toolGrants.describe('Those that it may not call, though a wider selector grants them.');

const fallback = z
  .strictObject({ provider_id: id, model: modelId })
  .nullable()
  .describe('Used when its own model keeps failing. It is of the same kind.');

export const Agent = z.object({
  ...stored,
  name: z.string(),
  instructions: z.string(),
  provider_id: id,
  model: z.string(),
  tools: z.array(z.string()),
  ask_tools: z.array(z.string()),
  deny_tools: z.array(z.string()),
  fallback,
  limits: AgentLimits,
  restricted: z.boolean(),
  assigned_user_ids: z.array(id),
});
export type Agent = z.output<typeof Agent>;

export const agents = group('orchestrator', 'agents', {
  create: operation({
    method: 'POST',
    path: '/agents',
    summary: 'Make an agent',
    tool: { name: 'create_agent', description: 'Make an agent. `provider_id` and `model` come from list_providers.' },
    access: 'agent:create',
    narrowable: true,
    status: 201,
    input: {
      name,
      instructions: instructions.default(''),
      provider_id: id,
      model: modelId,
      tools: tools.default([]),
      ask_tools: ask_tools.default([]),
      deny_tools: deny_tools.default([]),
      fallback: fallback.default(null),
      limits: AgentLimits.default({}),
    },
    output: Agent,
    example: {
      name: 'Writer',
      instructions: 'You write plainly.',
      provider_id: '0192f5e0-0000-7000-8000-000000000001',
      model: 'small',
      tools: ['read_file', 'write_file'],
    },
  }),
  list: list({
    method: 'GET',
    path: '/agents',
    summary: 'List agents',
    tool: { name: 'list_agents', description: 'List agents, with their instructions, models and tools.' },
    access: 'agent:read',
    narrowable: true,
    input: { q: name.optional().describe('Looked for in names, in any case.') },
    output: Agent,
  }),
  get: operation({
    method: 'GET',
    path: '/agents/{id}',
    summary: 'Read an agent',
    tool: { name: 'get_agent', description: "Read an agent's instructions, model and tools." },
    access: 'agent:read',
    narrowable: true,
    input: { id },
    output: Agent,
  }),
  update: operation({
    method: 'PATCH',
    path: '/agents/{id}',
    summary: 'Change an agent',
    description: 'Executions under way take the new model and tools at their next round.',
    access: 'agent:update',
    narrowable: true,
    input: {
      id,
      name: name.optional(),
      instructions: instructions.optional(),
      provider_id: id.optional(),
      model: modelId.optional(),
      tools: tools.optional(),
      ask_tools: ask_tools.optional(),
      deny_tools: deny_tools.optional(),
      fallback: fallback.optional(),
      limits: AgentLimits.optional(),
    },
    output: Agent,
    example: { tools: ['read_file'] },
  }),
  setAccess: operation({
    method: 'PUT',
    path: '/agents/{id}/access',
    summary: 'Open an agent to the account, or restrict it to assigned users',
    description:
      'Only they can put it to work, alone or in a workforce. Only they, and holders of `agent:admin`, see it.',
    access: 'agent:admin',
    audit: { fields: ['restricted', 'assigned_user_ids'] },
    input: {
      id,
      restricted: z.boolean(),
      assigned_user_ids: z.array(id).max(1000).default([]).describe('Users, keys and service accounts.'),
    },
    output: Agent,
    example: { restricted: false },
  }),
  remove: operation({
    method: 'DELETE',
    path: '/agents/{id}',
    summary: 'Remove an agent that is in no workforce',
    access: 'agent:delete',
    narrowable: true,
    input: { id },
    output: removed,
  }),
});
