import type { Feature } from '#lib/service';
import { Module } from '@nestjs/common';
import { ArticlesModule } from '../articles/articles.module.js';
import { workflowsSchema } from '../migrations/workflows.js';
import { PeopleModule } from '../people/people.js';
import { EditorialSettings } from './editorial.settings.js';
import { OverdueNotices } from './overdue-notices.js';
import { WorkflowLists } from './workflow-lists.js';
import { Workflow } from './workflow.entity.js';
import { WorkflowsHandlers } from './workflows.handlers.js';
import { WorkflowsService } from './workflows.service.js';

@Module({
  imports: [ArticlesModule, PeopleModule],
  controllers: [WorkflowsHandlers],
  providers: [OverdueNotices, WorkflowLists, WorkflowsService],
})
class EditorialModule {}

export const editorial: Feature = {
  modules: [EditorialModule],
  entities: [Workflow],
  migrations: [workflowsSchema],
  settings: [EditorialSettings],
};
