import type { Feature } from '#lib/service';
import { Module } from '@nestjs/common';
import { ArticlesModule } from '../articles/articles.module.js';
import { commentsSchema } from '../migrations/comments.js';
import { PeopleModule } from '../people/people.js';
import { CommentEvents } from './comment-events.js';
import { Comment } from './comment.entity.js';
import { CommentsHandlers } from './comments.handlers.js';
import { CommentsService } from './comments.service.js';
import { CommentsSettings } from './comments.settings.js';
import { Moderation } from './moderation.js';
import { Threads } from './threads.js';

@Module({
  imports: [ArticlesModule, PeopleModule],
  controllers: [CommentsHandlers],
  providers: [CommentEvents, CommentsService, Moderation, Threads],
  exports: [Threads],
})
export class CommentsModule {}

export const commenting: Feature = {
  modules: [CommentsModule],
  entities: [Comment],
  migrations: [commentsSchema],
  settings: [CommentsSettings],
  conflicts: { comment_on_article: 'The article has just been deleted.' },
};
