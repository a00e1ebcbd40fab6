import { wholeAccount } from '#lib/authz';
import { boardApi, REMOVED } from '#lib/contracts';
import { type Call, Handles, Idempotency } from '#lib/service';
import { Controller } from '@nestjs/common';
import { Moves } from './moves.js';
import type { Task } from './task.entity.js';
import { TasksService } from './tasks.service.js';

const { tasks } = boardApi;

@Controller()
export class TasksHandlers {
  constructor(
    private readonly service: TasksService,
    private readonly trail: Moves,
    private readonly idempotency: Idempotency,
  ) {}

  @Handles(tasks.create)
  create(call: Call<typeof tasks.create>) {
    return this.once(call, () => this.service.create(call));
  }

  @Handles(tasks.list)
  list(call: Call<typeof tasks.list>) {
    return this.service.list(call);
  }

  @Handles(tasks.search)
  search(call: Call<typeof tasks.search>) {
    return this.service.search(call);
  }

  @Handles(tasks.get)
  get({ scope, input }: Call<typeof tasks.get>) {
    return this.service.get(scope, input.id);
  }

  @Handles(tasks.update)
  update(call: Call<typeof tasks.update>) {
    return this.service.update(call);
  }

  @Handles(tasks.move)
  move(call: Call<typeof tasks.move>) {
    return this.service.move(call);
  }

  @Handles(tasks.run)
  run(call: Call<typeof tasks.run>) {
    return this.once(call, () => this.service.run(call));
  }

  @Handles(tasks.moves)
  async moves({ scope, input }: Call<typeof tasks.moves>) {
    const { id } = await this.service.get(scope, input.id);
    return this.trail.page(id, Number(input.after ?? 0), input.per_page);
  }

  @Handles(tasks.remove)
  async remove({ scope, input }: Call<typeof tasks.remove>) {
    await this.service.remove(scope, input.id);
    return REMOVED;
  }

  private async once(call: Call<typeof tasks.create | typeof tasks.run>, work: () => Promise<Task>): Promise<Task> {
    const id = await this.idempotency.once(call, async () => (await work()).id);
    return this.service.get(wholeAccount(call.scope.account_id), id);
  }
}
