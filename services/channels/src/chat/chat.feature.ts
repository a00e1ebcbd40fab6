import type { Feature } from '#lib/service';
import { Module } from '@nestjs/common';
import { BotsHandlers } from '../bots/bots.handlers.js';
import { Bots } from '../bots/bots.service.js';
import { BotSettings } from '../bots/bots.settings.js';
import { ChatBot } from '../bots/chat-bot.entity.js';
import { Epochs } from '../bots/epochs.service.js';
import { Platforms } from '../bots/platforms.service.js';
import { ExecutionChangesModule } from '../executions/execution-changes.js';
import { botTables, chatTables } from '../migrations/chat.migration.js';
import { Inbox } from './inbox.service.js';
import { Jobs } from './jobs.service.js';
import { Links } from './links.service.js';
import { NewsConsumer } from './news.consumer.js';
import { Poller } from './poller.service.js';
import { Replies } from './replies.service.js';
import { Talks } from './talks.service.js';
import { ChatWorker } from './worker.service.js';

@Module({
  imports: [ExecutionChangesModule],
  controllers: [BotsHandlers, NewsConsumer],
  providers: [Bots, Epochs, Platforms, Inbox, Jobs, Links, Poller, Replies, Talks, ChatWorker],
})
class ChatModule {}

export const chat: Feature = {
  modules: [ChatModule],
  settings: [BotSettings],
  entities: [ChatBot],
  migrations: [botTables, chatTables],
};
