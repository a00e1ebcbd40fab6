import type { Feature } from '#lib/service';
import { Module } from '@nestjs/common';
import { ArticlesModule } from '../articles/articles.module.js';
import { AttachmentsModule } from '../attachments/attachments.feature.js';
import { CommentsModule } from '../comments/comments.feature.js';
import { Frames } from './frames.js';
import { ReaderHandlers } from './reader.handlers.js';
import { SitemapHandlers } from './sitemap.handlers.js';

@Module({
  imports: [ArticlesModule, AttachmentsModule, CommentsModule],
  controllers: [ReaderHandlers, SitemapHandlers],
  providers: [Frames],
})
class ReaderModule {}

/** The pages that readers who are not signed in see. */
export const publicSites: Feature = { modules: [ReaderModule] };
