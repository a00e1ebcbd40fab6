import type { Feature } from '#lib/service';
import { Category } from '../categories/category.entity.js';
import { articlesSchema } from '../migrations/articles.js';
import { Page } from '../pages/page.entity.js';
import { Site } from '../sites/site.entity.js';
import { SitesSettings } from '../sites/sites.settings.js';
import { Article } from './article.entity.js';
import { ArticlesModule } from './articles.module.js';
import { Revision } from './revision.entity.js';

export const writing: Feature = {
  modules: [ArticlesModule],
  entities: [Article, Revision, Category, Page, Site],
  migrations: [articlesSchema],
  settings: [SitesSettings],
  conflicts: {
    site_slug: 'Another site has this slug.',
    category_slug: 'Another category has this slug.',
    page_slug: 'Another page has this slug.',
  },
};
