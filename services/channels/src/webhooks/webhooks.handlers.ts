import { REMOVED } from '#lib/contracts';
import { pageOf } from '#lib/database';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { webhookDeliveries as deliveries, webhookEndpoints as endpoints } from '../api/webhooks.js';
import { mayReadSome } from './authority.js';
import { Deliveries } from './deliveries.service.js';
import { Endpoints } from './endpoints.service.js';
import { EventTypes } from './event-types.js';

@Controller()
export class WebhookHandlers {
  constructor(
    private readonly service: Endpoints,
    private readonly history: Deliveries,
    private readonly types: EventTypes,
  ) {}

  @Handles(endpoints.create)
  async create(call: Call<typeof endpoints.create>) {
    return this.service.view(await this.service.create(call));
  }

  @Handles(endpoints.list)
  async list({ scope, input }: Call<typeof endpoints.list>) {
    const { items, total } = await this.service.in(scope).page(input);
    return { items: await Promise.all(items.map((item) => this.service.view(item))), total };
  }

  @Handles(endpoints.get)
  async get({ scope, input }: Call<typeof endpoints.get>) {
    return this.service.view(await this.service.in(scope).get(input.id));
  }

  @Handles(endpoints.update)
  async update(call: Call<typeof endpoints.update>) {
    return this.service.view(await this.service.update(call));
  }

  @Handles(endpoints.rotate)
  async rotate(call: Call<typeof endpoints.rotate>) {
    return this.service.view(await this.service.rotate(call));
  }

  @Handles(endpoints.remove)
  async remove({ scope, input }: Call<typeof endpoints.remove>) {
    await this.service.remove(scope, input.id);
    return REMOVED;
  }

  @Handles(endpoints.eventTypes)
  async eventTypes({ principal, input }: Call<typeof endpoints.eventTypes>) {
    const all = await this.types.all();
    const types = all.map((type) => ({ ...type, readable: mayReadSome(principal, type.permission) }));
    return pageOf(types, input);
  }

  @Handles(deliveries.list)
  deliveries(call: Call<typeof deliveries.list>) {
    return this.history.list(call);
  }

  @Handles(deliveries.get)
  delivery(call: Call<typeof deliveries.get>) {
    return this.history.get(call);
  }

  @Handles(deliveries.test)
  test(call: Call<typeof deliveries.test>) {
    return this.history.test(call);
  }

  @Handles(deliveries.replay)
  replay(call: Call<typeof deliveries.replay>) {
    return this.history.replay(call);
  }

  @Handles(deliveries.replayFailed)
  replayFailed(call: Call<typeof deliveries.replayFailed>) {
    return this.history.replayFailed(call);
  }
}
