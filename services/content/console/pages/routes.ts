import type { PageRoute } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/kb/pages',
    section: 'content',
    needs: contentApi.pages.list,
    load: () => import('./pages.page.js'),
    menu: { label: 'Pages', order: 50 },
  },
  { path: '/kb/pages/new', section: 'content', needs: contentApi.pages.create, load: () => import('./new.page.js') },
  { path: '/kb/pages/:id', section: 'content', needs: contentApi.pages.get, load: () => import('./page.page.js') },
];
