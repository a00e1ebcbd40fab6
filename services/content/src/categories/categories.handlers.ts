import { REMOVED } from '#lib/contracts';
import { pageOf } from '#lib/database';
import { type Call, Changes, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { articles } from '../api/articles.js';
import { categories } from '../api/categories.js';
import { CategoriesService } from './categories.service.js';

@Controller()
export class CategoriesHandlers {
  constructor(
    private readonly service: CategoriesService,
    private readonly changes: Changes,
  ) {}

  @Handles(categories.create)
  create({ scope, input }: Call<typeof categories.create>) {
    return this.service.create(scope, input);
  }

  @Handles(categories.list)
  async list({ scope, input }: Call<typeof categories.list>) {
    return pageOf(await this.service.tree(scope), input);
  }

  @Handles(categories.get)
  get({ scope, input }: Call<typeof categories.get>) {
    return this.service.get(scope, input.id);
  }

  @Handles(categories.update)
  async update({ scope, input }: Call<typeof categories.update>) {
    const category = await this.service.update(scope, input);
    this.changes.tell(scope.account_id, articles.list);
    return category;
  }

  @Handles(categories.remove)
  async remove({ scope, input }: Call<typeof categories.remove>) {
    await this.service.remove(scope, input.id);
    this.changes.tell(scope.account_id, articles.list);
    return REMOVED;
  }
}
