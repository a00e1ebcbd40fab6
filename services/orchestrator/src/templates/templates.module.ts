import { Module } from '@nestjs/common';
import { AgentsModule } from '../agents/agents.module.js';
import { ExtensionsModule } from '../extensions/extensions.module.js';
import { ProvidersModule } from '../providers/providers.module.js';
import { ToolsModule } from '../tools/tools.module.js';
import { WorkforcesModule } from '../workforces/workforces.module.js';
import { Blueprints } from './blueprints.service.js';
import { TemplatesHandlers } from './templates.handlers.js';
import { TemplatesService } from './templates.service.js';
import { WorkforceFiles } from './workforce-files.service.js';

@Module({
  imports: [AgentsModule, ExtensionsModule, ProvidersModule, ToolsModule, WorkforcesModule],
  controllers: [TemplatesHandlers],
  providers: [Blueprints, TemplatesService, WorkforceFiles],
  exports: [TemplatesService],
})
export class TemplatesModule {}
