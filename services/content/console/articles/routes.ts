import type { PageRoute } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/kb/articles',
    section: 'content',
    needs: contentApi.articles.list,
    load: () => import('./articles.page.js'),
    menu: { label: 'Articles', order: 10 },
  },
  {
    path: '/kb/articles/new',
    section: 'content',
    needs: contentApi.articles.create,
    load: () => import('./new.page.js'),
  },
  {
    path: '/kb/articles/:id',
    section: 'content',
    needs: contentApi.articles.get,
    load: () => import('./article.page.js'),
  },
  {
    path: '/kb/articles/:id/edit',
    section: 'content',
    needs: contentApi.articles.update,
    load: () => import('./edit.page.js'),
  },
];
