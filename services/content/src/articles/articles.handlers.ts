import { fields, notFound } from '#lib/contracts';
import { pageOf } from '#lib/database';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { articles } from '../api/articles.js';
import { ArticleAccess } from './article-access.js';
import { ArticleLists } from './article-lists.js';
import type { Article } from './article.entity.js';
import { ArticlesService } from './articles.service.js';
import { excerptOf, Presenter, type Whole } from './presenter.js';
import { Related } from './related.js';
import type { RevisionHead } from './revision.entity.js';
import { Revisions } from './revisions.js';
import { Views } from './views.js';

function revisionView<Row extends RevisionHead>({ published_revision }: Article, revision: Row) {
  return { ...revision, excerpt: excerptOf(revision), is_published: revision.number === published_revision };
}

@Controller()
export class ArticlesHandlers {
  constructor(
    private readonly service: ArticlesService,
    private readonly access: ArticleAccess,
    private readonly lists: ArticleLists,
    private readonly presenter: Presenter,
    private readonly history: Revisions,
    private readonly views: Views,
    private readonly alike: Related,
  ) {}

  @Handles(articles.create)
  create(call: Call<typeof articles.create>) {
    return this.written(this.service.create(call));
  }

  @Handles(articles.list)
  async list(call: Call<typeof articles.list>) {
    return this.lists.page(await this.lists.audienceOf(call, call.input.site), call.input);
  }

  @Handles(articles.get)
  async get(call: Call<typeof articles.get>) {
    const { id, site, version } = call.input;
    const { article, sight } = await this.access.get(call.principal, id, site);
    if (version === 'published' && article.status !== 'published') throw notFound('published article');
    const shown = version === 'published' && sight === 'drafts' ? 'published' : sight;
    const whole = await this.presenter.whole({ article, sight: shown });
    return { ...whole, view_count: await this.views.count(article, call) };
  }

  @Handles(articles.related)
  async related({ principal, input }: Call<typeof articles.related>) {
    return pageOf(await this.alike.to(await this.access.get(principal, input.id, input.site), principal), input);
  }

  @Handles(articles.update)
  update(call: Call<typeof articles.update>) {
    return this.written(this.service.update(call, call.input));
  }

  @Handles(articles.put)
  put(call: Call<typeof articles.put>) {
    return this.written(this.service.update(call, call.input));
  }

  @Handles(articles.remove)
  async remove(call: Call<typeof articles.remove>) {
    await this.service.remove(call, call.input.id);
    return fields.REMOVED;
  }

  @Handles(articles.submit)
  submit(call: Call<typeof articles.submit>) {
    return this.written(this.service.take('submit', call, call.input.id));
  }

  @Handles(articles.withdraw)
  withdraw(call: Call<typeof articles.withdraw>) {
    return this.written(this.service.take('withdraw', call, call.input.id));
  }

  @Handles(articles.publish)
  publish(call: Call<typeof articles.publish>) {
    return this.written(this.service.take('publish', call, call.input.id, call.input));
  }

  @Handles(articles.unpublish)
  unpublish(call: Call<typeof articles.unpublish>) {
    return this.written(this.service.take('unpublish', call, call.input.id));
  }

  @Handles(articles.archive)
  archive(call: Call<typeof articles.archive>) {
    return this.written(this.service.take('archive', call, call.input.id));
  }

  @Handles(articles.restore)
  restore(call: Call<typeof articles.restore>) {
    return this.written(this.service.take('restore', call, call.input.id));
  }

  @Handles(articles.revisions)
  async revisions({ principal, input }: Call<typeof articles.revisions>) {
    const article = await this.access.withDrafts(principal, input.id);
    const { items, total } = await this.history.page(article, input);
    return { items: items.map((revision) => revisionView(article, revision)), total };
  }

  @Handles(articles.revision)
  async revision({ principal, input }: Call<typeof articles.revision>) {
    const article = await this.access.withDrafts(principal, input.id);
    return revisionView(article, await this.history.get(article.id, input.number));
  }

  @Handles(articles.restoreRevision)
  restoreRevision(call: Call<typeof articles.restoreRevision>) {
    return this.written(this.service.restoreRevision(call, call.input));
  }

  private async written(change: Promise<Article>): Promise<Whole> {
    return this.presenter.whole({ article: await change, sight: 'drafts' });
  }
}
