import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';
import { InboxCount } from './inbox.count.js';

export const routes: PageRoute[] = [
  {
    path: '/inbox',
    section: 'inbox',
    needs: api.executions.list,
    load: () => import('./inbox.page.js'),
    menu: { label: 'Inbox', order: 10, Count: InboxCount },
  },
];
