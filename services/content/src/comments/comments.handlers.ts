import { conflict, REMOVED } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { comments } from '../api/comments.js';
import { ArticleAccess } from '../articles/article-access.js';
import { CommentsService } from './comments.service.js';
import { Moderation } from './moderation.js';
import { shown } from './rules.js';
import { Threads } from './threads.js';

@Controller()
export class CommentsHandlers {
  constructor(
    private readonly service: CommentsService,
    private readonly threads: Threads,
    private readonly moderation: Moderation,
    private readonly access: ArticleAccess,
  ) {}

  @Handles(comments.create)
  async create(call: Call<typeof comments.create>) {
    return shown(await this.service.create(call), call.principal);
  }

  @Handles(comments.list)
  async list({ principal, input }: Call<typeof comments.list>) {
    const { article, sight } = await this.access.get(principal, input.id);
    return this.threads.page(article.id, sight, input, principal);
  }

  @Handles(comments.update)
  async update({ principal, input }: Call<typeof comments.update>) {
    return shown(await this.service.update(principal, input.id, input.content), principal);
  }

  @Handles(comments.remove)
  async remove({ principal, input }: Call<typeof comments.remove>) {
    await this.service.remove(principal, input.id);
    return REMOVED;
  }

  @Handles(comments.queue)
  queue({ principal, input }: Call<typeof comments.queue>) {
    return this.moderation.queue(principal, input);
  }

  @Handles(comments.moderate)
  async moderate({ principal, input: { id, status, unchanged_since } }: Call<typeof comments.moderate>) {
    const [comment] = await this.moderation.judge(principal, [id], status, unchanged_since);
    if (!comment) throw conflict(`The comment's status is already ${status}.`);
    return shown(comment, principal);
  }

  @Handles(comments.moderateMany)
  async moderateMany({ principal, input }: Call<typeof comments.moderateMany>) {
    const changed = await this.moderation.judge(principal, input.comment_ids, input.status, input.unchanged_since);
    return { changed: changed.length };
  }
}
