import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/access/groups',
    section: 'access',
    needs: api.groups.list,
    load: () => import('./groups.page.js'),
    menu: { label: 'Groups', order: 30 },
  },
  { path: '/access/groups/:id', section: 'access', needs: api.groups.get, load: () => import('./group.page.js') },
];
