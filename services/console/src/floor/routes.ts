import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/floor',
    section: 'floor',
    needs: api.executions.list,
    load: () => import('./floor.page.js'),
    menu: { label: 'Floor', order: 10 },
  },
];
