import { Module } from '@nestjs/common';
import { MarkdownModule } from '../markdown/markdown.module.js';
import { Once } from '../once.js';
import { Highlighter } from '../search/highlights.js';
import { Ranking } from '../search/ranking.js';
import { SearchIndex } from '../search/search-index.js';
import { SitesModule } from '../sites/sites.module.js';
import { ArticleSlugs } from '../slugs/article-slugs.js';
import { ArticleAccess } from './article-access.js';
import { ArticleLists } from './article-lists.js';
import { ArticlesHandlers } from './articles.handlers.js';
import { ArticlesService } from './articles.service.js';
import { Lifecycle } from './lifecycle.js';
import { Presenter } from './presenter.js';
import { PublicReading } from './public-reading.js';
import { Publications } from './publications.js';
import { Related } from './related.js';
import { Revisions } from './revisions.js';
import { Views } from './views.js';

const shared = [ArticleAccess, ArticlesService, Presenter, Publications, PublicReading, Revisions];

@Module({
  imports: [MarkdownModule, SitesModule],
  controllers: [ArticlesHandlers],
  providers: [
    ...shared,
    ArticleLists,
    ArticleSlugs,
    Highlighter,
    Lifecycle,
    Once,
    Ranking,
    Related,
    SearchIndex,
    Views,
  ],
  exports: [...shared, MarkdownModule, SitesModule],
})
export class ArticlesModule {}
