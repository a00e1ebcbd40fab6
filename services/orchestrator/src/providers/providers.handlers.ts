import type { Scope } from '#lib/authz';
import { providers, REMOVED, worstState } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { HealthLog } from '../models/health-log.js';
import type { Provider } from './provider.entity.js';
import { ProviderDirectory } from './provider-directory.js';
import { ProvidersService } from './providers.service.js';

function view(provider: Provider, { account_id }: Scope) {
  const own = provider.account_id === account_id;
  return own
    ? { ...provider, own, has_api_key: provider.key_version !== null }
    : { ...provider, own, has_api_key: null, base_url: null };
}

@Controller()
export class ProvidersHandlers {
  constructor(
    private readonly service: ProvidersService,
    private readonly directory: ProviderDirectory,
    private readonly healthLog: HealthLog,
  ) {}

  @Handles(providers.create)
  async create({ scope, input }: Call<typeof providers.create>) {
    return view(await this.service.create(scope, input), scope);
  }

  @Handles(providers.list)
  async list({ scope, input }: Call<typeof providers.list>) {
    const { items, total } = await this.directory.list(scope, input);
    const called = await this.healthLog.modelsOf(items);
    return { items: items.map((provider, at) => ({ ...view(provider, scope), state: worstState(called[at]) })), total };
  }

  @Handles(providers.get)
  async get({ scope, input }: Call<typeof providers.get>) {
    return view(await this.directory.get(scope, input.id), scope);
  }

  @Handles(providers.update)
  async update(call: Call<typeof providers.update>) {
    return view(await this.service.update(call, call.input), call.scope);
  }

  @Handles(providers.remove)
  async remove(call: Call<typeof providers.remove>) {
    await this.service.remove(call, call.input.id);
    return REMOVED;
  }

  @Handles(providers.test)
  test({ scope, input }: Call<typeof providers.test>) {
    return this.service.test(scope, input.id);
  }

  @Handles(providers.health)
  async health({ scope, input }: Call<typeof providers.health>) {
    const provider = await this.directory.get(scope, input.id);
    const [models = []] = await this.healthLog.modelsOf([provider]);
    if (provider.account_id === scope.account_id)
      return { models, failures: await this.healthLog.failuresOf(provider.id) };
    // These would tell when other accounts were at work.
    return { models: models.map((model) => ({ ...model, answered_at: null, failed_at: null })), failures: [] };
  }

  @Handles(providers.sync)
  async sync(call: Call<typeof providers.sync>) {
    const { provider, ...report } = await this.service.sync(call, call.input.id);
    return { provider: view(provider, call.scope), ...report };
  }

  @Handles(providers.share)
  async share({ scope, input }: Call<typeof providers.share>) {
    const { provider, changed } = await this.service.share(scope, input);
    return { ...view(provider, scope), changed };
  }
}
