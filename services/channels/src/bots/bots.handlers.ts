import { fields } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { type Bot, bots } from '../api/bots.js';
import { Inbox } from '../chat/inbox.service.js';
import { Bots } from './bots.service.js';
import type { ChatBot } from './chat-bot.entity.js';
import { Platforms } from './platforms.service.js';

function stateOf({ enabled, is_failing, last_message_at }: ChatBot): Bot['state'] {
  if (!enabled) return 'disabled';
  if (is_failing) return 'failing';
  return last_message_at ? 'working' : 'waiting';
}

@Controller()
export class BotsHandlers {
  constructor(
    private readonly service: Bots,
    private readonly platforms: Platforms,
    private readonly inbox: Inbox,
  ) {}

  @Handles(bots.create)
  async create({ scope, input }: Call<typeof bots.create>) {
    return this.view(await this.service.create(scope, input));
  }

  @Handles(bots.list)
  async list({ scope, input }: Call<typeof bots.list>) {
    const { items, total } = await this.service.list(scope, input);
    return { items: items.map((bot) => this.view(bot)), total };
  }

  @Handles(bots.get)
  async get({ scope, input }: Call<typeof bots.get>) {
    return this.view(await this.service.get(scope, input.id));
  }

  @Handles(bots.update)
  async update({ scope, input }: Call<typeof bots.update>) {
    return this.view(await this.service.update(scope, input));
  }

  @Handles(bots.replaceCredentials)
  async replaceCredentials({ scope, input }: Call<typeof bots.replaceCredentials>) {
    return this.view(await this.service.replaceCredentials(scope, input));
  }

  @Handles(bots.test)
  test({ scope, input }: Call<typeof bots.test>) {
    return this.service.test(scope, input.id);
  }

  @Handles(bots.remove)
  async remove({ scope, input }: Call<typeof bots.remove>) {
    await this.service.remove(scope, input.id);
    return fields.REMOVED;
  }

  @Handles(bots.receive)
  receive({ input, http }: Call<typeof bots.receive>) {
    return this.inbox.receive(input.id, http);
  }

  private view(bot: ChatBot) {
    return { ...bot, handle: bot.self.name, webhook_url: this.platforms.webhookOf(bot), state: stateOf(bot) };
  }
}
