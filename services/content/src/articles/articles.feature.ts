import type { Feature } from '#lib/service';
import { CategoriesModule } from '../categories/categories.module.js';
import { Category } from '../categories/category.entity.js';
import { articlesSchema } from '../migrations/articles.js';
import { tagsSchema } from '../migrations/tags.js';
import { Page } from '../pages/page.entity.js';
import { PagesModule } from '../pages/pages.module.js';
import { Site } from '../sites/site.entity.js';
import { SitesSettings } from '../sites/sites.settings.js';
import { TagsModule } from '../tags/tags.module.js';
import { Article } from './article.entity.js';
import { ArticlesModule } from './articles.module.js';
import { Revision } from './revision.entity.js';

export const writing: Feature = {
  modules: [ArticlesModule, CategoriesModule, TagsModule, PagesModule],
  entities: [Article, Revision, Category, Page, Site],
  migrations: [articlesSchema, tagsSchema],
  settings: [SitesSettings],
  conflicts: {
    site_slug: 'Another site has this slug.',
    category_slug: 'Another category has this slug.',
    page_slug: 'Another page has this slug.',
  },
};
