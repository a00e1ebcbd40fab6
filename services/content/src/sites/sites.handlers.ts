import { type Call, Changes, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { adminSites, sites } from '../api/sites.js';
import { type KnownSite, Sites } from './sites.js';

@Controller()
export class SitesHandlers {
  constructor(
    private readonly service: Sites,
    private readonly changes: Changes,
  ) {}

  @Handles(sites.get)
  async get({ scope }: Call<typeof sites.get>) {
    return this.view(await this.service.of(scope.account_id));
  }

  @Handles(sites.update)
  async update({ scope, input }: Call<typeof sites.update>) {
    return this.view(await this.service.update(scope.account_id, input));
  }

  @Handles(adminSites.list)
  async list({ input }: Call<typeof adminSites.list>) {
    const { items, total } = await this.service.list(input);
    return { items: items.map((site) => this.view(site)), total };
  }

  @Handles(adminSites.takeDown)
  takeDown({ input }: Call<typeof adminSites.takeDown>) {
    return this.decide(input.account_id, input.reason);
  }

  @Handles(adminSites.reinstate)
  reinstate({ input }: Call<typeof adminSites.reinstate>) {
    return this.decide(input.account_id, null);
  }

  private async decide(accountId: string, reason: string | null) {
    const site = await this.service.takeDown(accountId, reason);
    this.changes.tell(accountId, sites.get);
    return this.view(site);
  }

  private view(site: KnownSite) {
    return { ...site, url: this.service.urlOf(site) };
  }
}
