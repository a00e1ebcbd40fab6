import { parkedEventsOf } from '../parked-events.js';
import { accountLimits } from './account-limits.js';
import { agents } from './agents.js';
import { boardApi } from './board.js';
import { toolsApi } from './tools.js';
import { mcpServersApi } from './mcp-servers.js';
import { dataSourcesApi } from './data-sources.js';
import { workspaceApi } from './workspace.js';
import { executions } from './executions.js';
import { killSwitches } from './kill-switches.js';
import { memoryApi } from './memory.js';
import { providersApi } from './providers.js';
import { templates } from './templates.js';
import { triggersApi } from './triggers.js';
import { workforces } from './workforces.js';

export * from './account-limits.js';
export * from './agents.js';
export * from './board.js';
export * from './tool-matrix.js';
export * from './tools.js';
export * from './mcp-servers.js';
export * from './data-sources.js';
export * from './workspace.js';
export * from './executions.js';
export * from './kill-switches.js';
export * from './limits.js';
export * from './memory.js';
export * from './providers.js';
export * from './receipt.js';
export * from './steps.js';
export * from './templates.js';
export * from './triggers.js';
export * from './workforces.js';

export const orchestratorApi = {
  ...providersApi,
  agents,
  workforces,
  templates,
  executions,
  killSwitches,
  accountLimits,
  ...memoryApi,
  ...boardApi,
  ...triggersApi,
  ...workspaceApi,
  ...dataSourcesApi,
  ...mcpServersApi,
  ...toolsApi,
  orchestratorParkedEvents: parkedEventsOf('orchestrator'),
};
