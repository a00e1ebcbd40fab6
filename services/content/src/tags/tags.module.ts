import { invalid } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller, Module } from '@nestjs/common';
import { tags } from '../api/categories.js';
import { TagsService } from './tags.service.js';

@Controller()
class TagsHandlers {
  constructor(private readonly service: TagsService) {}

  @Handles(tags.list)
  list(call: Call<typeof tags.list>) {
    return this.service.list(call, call.input);
  }

  @Handles(tags.rename)
  async rename(call: Call<typeof tags.rename>) {
    const { tag, to } = call.input;
    if (to === tag) throw invalid('to', 'must be another name');
    return { article_count: await this.service.replace(call, tag, to) };
  }

  @Handles(tags.remove)
  async remove(call: Call<typeof tags.remove>) {
    return { article_count: await this.service.replace(call, call.input.tag, null) };
  }
}

@Module({ controllers: [TagsHandlers], providers: [TagsService] })
export class TagsModule {}
