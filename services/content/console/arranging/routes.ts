import type { PageRoute } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/kb/categories',
    section: 'content',
    needs: contentApi.categories.list,
    load: () => import('./categories.page.js'),
    menu: { label: 'Categories', order: 60 },
  },
  {
    path: '/kb/tags',
    section: 'content',
    needs: contentApi.tags.list,
    load: () => import('./tags.page.js'),
    menu: { label: 'Tags', order: 70 },
  },
];
