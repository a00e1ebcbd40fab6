import { Module } from '@nestjs/common';
import { AgentsModule } from '../agents/agents.module.js';
import { WorkforcesModule } from '../workforces/workforces.module.js';
import { AgentFilesHandlers } from './agent-files.handlers.js';
import { FilesHandlers } from './files.handlers.js';
import { SkillsHandlers } from './skills.handlers.js';
import { WorkspaceModule } from './workspace.module.js';

@Module({
  imports: [WorkspaceModule, WorkforcesModule, AgentsModule],
  controllers: [FilesHandlers, AgentFilesHandlers, SkillsHandlers],
})
export class WorkspaceRoutesModule {}
