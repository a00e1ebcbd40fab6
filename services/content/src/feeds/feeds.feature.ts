import type { Feature } from '#lib/service';
import { Module } from '@nestjs/common';
import { ArticlesModule } from '../articles/articles.module.js';
import { feedsSchema } from '../migrations/feeds.js';
import { FeedQueue } from './feed-queue.js';
import { Feeder } from './feeder.js';
import { FeedsHandlers } from './feeds.handlers.js';
import { FeedsService } from './feeds.service.js';

@Module({ imports: [ArticlesModule], controllers: [FeedsHandlers], providers: [FeedQueue, Feeder, FeedsService] })
class FeedsModule {}

export const feeds: Feature = { modules: [FeedsModule], migrations: [feedsSchema] };
