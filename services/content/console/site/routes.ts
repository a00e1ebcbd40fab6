import type { PageRoute } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/kb/site',
    section: 'content',
    needs: contentApi.sites.get,
    load: () => import('./site.page.js'),
    menu: { label: 'Public site', order: 80 },
  },
  {
    path: '/kb/sites',
    section: 'content',
    needs: contentApi.adminSites.list,
    load: () => import('./sites.page.js'),
    menu: { label: 'All sites', order: 90 },
  },
];
