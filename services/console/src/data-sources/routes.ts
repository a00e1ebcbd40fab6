import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/tools/data-sources',
    section: 'tools',
    needs: api.dataSources.list,
    load: () => import('./sources.page.js'),
    menu: { label: 'Data sources', order: 30 },
  },
  {
    path: '/tools/data-sources/new',
    section: 'tools',
    needs: api.dataSources.create,
    load: () => import('./new.page.js'),
  },
  {
    path: '/tools/data-sources/:id',
    section: 'tools',
    needs: api.dataSources.get,
    load: () => import('./source.page.js'),
  },
];
