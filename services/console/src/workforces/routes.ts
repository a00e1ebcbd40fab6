import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

const section = 'workforces';

export const routes: PageRoute[] = [
  {
    path: '/workforces',
    section,
    needs: api.workforces.list,
    load: () => import('./workforces.page.js'),
    menu: { label: 'Workforces', order: 10 },
  },
  { path: '/workforces/new', section, needs: api.workforces.create, load: () => import('./new.page.js') },
  { path: '/workforces/:id', section, needs: api.workforces.get, load: () => import('./workforce.page.js') },
];
