import { REMOVED } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { pages } from '../api/pages.js';
import { type KnownSite, Sites } from '../sites/sites.js';
import type { Page } from './page.entity.js';
import { PagesService } from './pages.service.js';

@Controller()
export class PagesHandlers {
  constructor(
    private readonly service: PagesService,
    private readonly sites: Sites,
  ) {}

  @Handles(pages.create)
  create(call: Call<typeof pages.create>) {
    return this.one(this.service.create(call, call.input));
  }

  @Handles(pages.list)
  async list({ principal, scope, input }: Call<typeof pages.list>) {
    const { items, total } = await this.service.list(principal, scope, input);
    if (items.length === 0) return { items: [], total };
    const site = await this.sites.of(scope.account_id);
    return { items: items.map((page) => this.view(site, page)), total };
  }

  @Handles(pages.get)
  get({ principal, scope, input }: Call<typeof pages.get>) {
    return this.one(this.service.get(principal, scope, input.id));
  }

  @Handles(pages.update)
  update(call: Call<typeof pages.update>) {
    return this.one(this.service.update(call, call.input));
  }

  @Handles(pages.publish)
  publish(call: Call<typeof pages.publish>) {
    return this.one(this.service.update(call, { ...call.input, status: 'published' }));
  }

  @Handles(pages.unpublish)
  unpublish(call: Call<typeof pages.unpublish>) {
    return this.one(this.service.update(call, { ...call.input, status: 'draft' }, true));
  }

  @Handles(pages.duplicate)
  duplicate(call: Call<typeof pages.duplicate>) {
    return this.one(this.service.duplicate(call, call.input));
  }

  @Handles(pages.remove)
  async remove(call: Call<typeof pages.remove>) {
    await this.service.remove(call, call.input.id);
    return REMOVED;
  }

  private async one(found: Promise<Page>) {
    const page = await found;
    return this.view(await this.sites.of(page.account_id), page);
  }

  private view<Row extends Page>(site: KnownSite, page: Row) {
    const isShown = page.status === 'published' && !site.closed_reason;
    return { ...page, excerpt: page.lead, url: isShown ? this.sites.urlOf(site, 'pages', page.slug) : null };
  }
}
