import { TASK_PRIORITIES } from '../orchestrator/board.js';
import { TOOL_EFFECTS } from '../orchestrator/steps.js';
import { APPROVAL_MODES } from '../orchestrator/workforces.js';

/** A list of words is a text that is one of them. */
export type AttributeType = 'id' | 'text' | 'boolean' | 'text list' | 'any' | readonly string[];
export type AttributeTypes = Record<string, AttributeType>;

export const CUSTOM_ATTRIBUTE = 'subject.custom.';

export const SUBJECT_ATTRIBUTES: AttributeTypes = {
  id: 'id',
  email: 'text',
  email_domain: 'text',
  kind: ['person', 'api_key', 'agent_key', 'service_account', 'oauth_client'],
};

const COMMON_ATTRIBUTES: AttributeTypes = { id: 'id', created_by: 'id' };

const named: AttributeTypes = { name: 'text' };

/** Each is a column of the kind's table, if it has one. The core's other kinds are reached whole or not at all. */
const RESOURCE_ATTRIBUTES: Record<string, AttributeTypes> = {
  agent: {
    ...named,
    model: 'text',
    provider_id: 'id',
    tools: 'text list',
    ask_tools: 'text list',
    deny_tools: 'text list',
    restricted: 'boolean',
  },
  agent_key: named,
  api_key: named,
  data_source: { ...named, slug: 'text', category: 'text', preset: 'text', base_url: 'text' },
  execution: { workforce_id: 'id', labels: 'text list' },
  group: named,
  mcp_server: named,
  oauth_client: named,
  provider: { ...named, type: 'text', base_url: 'text', shared: 'boolean' },
  role: { ...named, kind: ['system', 'plan', 'custom'] },
  secret: { ...named, allowed_hosts: 'text list', allow_in_shell: 'boolean', workforce_id: 'id' },
  service_account: named,
  sso_connection: named,
  task: { workforce_id: 'id', title: 'text', priority: TASK_PRIORITIES },
  tool: { ...named, group: 'text', server: 'text', effect: TOOL_EFFECTS },
  trigger: { ...named, workforce_id: 'id', kind: 'text' },
  workforce: { ...named, approval: APPROVAL_MODES, leader_id: 'id', secrets: 'text list' },
};

/** What a condition can ask of a kind. Undefined for an operator's or an extension's, which takes any attribute. */
export function attributesOfKind(kind: string, coreKinds: ReadonlySet<string>): AttributeTypes | undefined {
  if (kind.endsWith('*')) return COMMON_ATTRIBUTES;
  if (!coreKinds.has(kind)) return undefined;
  return Object.hasOwn(RESOURCE_ATTRIBUTES, kind) ? { ...COMMON_ATTRIBUTES, ...RESOURCE_ATTRIBUTES[kind] } : {};
}
