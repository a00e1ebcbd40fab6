import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/profile/acting',
    section: 'profile',
    needs: api.delegations.listMine,
    load: () => import('./my-acting.page.js'),
    menu: { label: 'Acting for others', order: 80 },
  },
  {
    path: '/access/acting',
    section: 'access',
    needs: [api.impersonations.list, api.delegations.list],
    load: () => import('./acting.page.js'),
    menu: { label: 'Acting for others', order: 100 },
  },
];
