import { orchestratorApi } from '#lib/contracts';
import { type Feature, partsOf, type ServiceDefinition } from '#lib/service';
import { Agent } from './agents/agent.entity.js';
import { AgentsModule } from './agents/agents.module.js';
import { board } from './board/board.feature.js';
import { doctor } from './doctor/doctor.feature.js';
import { Execution } from './executions/execution.entity.js';
import { ExecutionsModule } from './executions/executions.module.js';
import { memory } from './memory/memory.feature.js';
import { executionTraces } from './migrations/execution-traces.js';
import { executionLists } from './migrations/execution-lists.js';
import { executionsSchema } from './migrations/executions.js';
import { openRequests } from './migrations/open-requests.js';
import { restrictedAgents } from './migrations/restricted-agents.js';
import { sandboxHosts } from './migrations/sandbox-hosts.js';
import { soloWork } from './migrations/solo-work.js';
import { workforcesSchema } from './migrations/workforces.js';
import { PresetModule } from './preset/preset.module.js';
import { providers } from './providers/providers.feature.js';
import { RoundsModule } from './rounds/rounds.module.js';
import { OrchestratorSettings, PresetSettings } from './settings.js';
import { TemplatesModule } from './templates/templates.module.js';
import { triggers } from './triggers/triggers.feature.js';
import { tools } from './tools/tools.feature.js';
import { mcp } from './mcp/mcp.feature.js';
import { dataSources } from './data-sources/data-sources.feature.js';
import { workspace } from './workspace/workspace.feature.js';
import { references } from './references/references.feature.js';
import { sandbox } from './sandbox/sandbox.feature.js';
import { Workforce } from './workforces/workforce.entity.js';
import { WorkforcesModule } from './workforces/workforces.module.js';

const core: Feature = {
  settings: [OrchestratorSettings, PresetSettings],
  modules: [AgentsModule, WorkforcesModule, TemplatesModule, PresetModule, ExecutionsModule, RoundsModule],
  entities: [Agent, Workforce, Execution],
  migrations: [
    workforcesSchema,
    executionsSchema,
    restrictedAgents,
    sandboxHosts,
    openRequests,
    executionTraces,
    executionLists,
    soloWork,
  ],
  conflicts: { members_agent: 'The agent is in a workforce. Take it out first.' },
};

export const definition: ServiceDefinition = {
  name: 'orchestrator',
  api: orchestratorApi,
  ...partsOf([
    doctor,
    providers,
    core,
    memory,
    board,
    triggers,
    tools,
    mcp,
    dataSources,
    workspace,
    references,
    sandbox,
  ]),
};
