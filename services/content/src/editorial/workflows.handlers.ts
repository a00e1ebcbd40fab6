import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { workflows } from '../api/workflows.js';
import { WorkflowLists } from './workflow-lists.js';
import { WorkflowsService } from './workflows.service.js';

@Controller()
export class WorkflowsHandlers {
  constructor(
    private readonly service: WorkflowsService,
    private readonly lists: WorkflowLists,
  ) {}

  @Handles(workflows.create)
  async create(call: Call<typeof workflows.create>) {
    return this.lists.view(call.principal, await this.service.create(call));
  }

  @Handles(workflows.list)
  list({ principal, input }: Call<typeof workflows.list>) {
    return this.lists.page(principal, input);
  }

  @Handles(workflows.get)
  async get({ principal, input }: Call<typeof workflows.get>) {
    return this.lists.view(principal, await this.service.get(principal, input.id));
  }

  @Handles(workflows.update)
  async update({ principal, scope, input }: Call<typeof workflows.update>) {
    return this.lists.view(principal, await this.service.update(principal, scope, input));
  }

  @Handles(workflows.cancel)
  async cancel({ principal, scope, input }: Call<typeof workflows.cancel>) {
    return this.lists.view(principal, await this.service.cancel(principal, scope, input.id));
  }

  @Handles(workflows.start)
  async start({ principal, scope, input }: Call<typeof workflows.start>) {
    return this.lists.view(principal, await this.service.start(principal, scope, input.id));
  }

  @Handles(workflows.finish)
  async finish({ principal, scope, input }: Call<typeof workflows.finish>) {
    return this.lists.view(principal, await this.service.finish(principal, scope, input));
  }

  @Handles(workflows.queue)
  queue({ principal, input }: Call<typeof workflows.queue>) {
    return this.lists.queue(principal, input);
  }
}
