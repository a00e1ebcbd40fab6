import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/executions',
    section: 'executions',
    needs: api.executions.list,
    load: () => import('./executions.page.js'),
    menu: { label: 'Executions', order: 10 },
  },
  {
    path: '/executions/new',
    section: 'executions',
    needs: api.executions.start,
    load: () => import('./start.page.js'),
  },
  {
    path: '/executions/:id',
    section: 'executions',
    needs: api.executions.get,
    load: () => import('./execution.page.js'),
  },
];
