import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/system/accounts',
    section: 'system',
    needs: api.adminAccounts.list,
    load: () => import('./accounts.page.js'),
    menu: { label: 'Accounts', order: 40 },
  },
  {
    path: '/system/accounts/:id',
    section: 'system',
    needs: api.adminAccounts.get,
    load: () => import('./account.page.js'),
  },
];
