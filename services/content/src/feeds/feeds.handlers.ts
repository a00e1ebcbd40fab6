import { REMOVED } from '#lib/contracts';
import { pageOf } from '#lib/database';
import { Consumes } from '#lib/events';
import { type WorkforceRemoved, WorkforceRemovedSchema } from '#lib/protocol';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { articleFeeds } from '../api/feeds.js';
import { FeedsService } from './feeds.service.js';

@Controller()
export class FeedsHandlers {
  constructor(private readonly feeds: FeedsService) {}

  @Handles(articleFeeds.list)
  async list({ principal, input }: Call<typeof articleFeeds.list>) {
    return pageOf(await this.feeds.list(principal, input.id), input);
  }

  @Handles(articleFeeds.put)
  put({ principal, input }: Call<typeof articleFeeds.put>) {
    return this.feeds.put(principal, input.id, input.workforce_id);
  }

  @Handles(articleFeeds.remove)
  async remove({ principal, input }: Call<typeof articleFeeds.remove>) {
    await this.feeds.remove(principal, input.id, input.workforce_id);
    return REMOVED;
  }

  @Consumes(WorkforceRemovedSchema)
  forget({ accountId, workforceId }: WorkforceRemoved): Promise<void> {
    return this.feeds.forgetWorkforce(accountId, workforceId);
  }
}
