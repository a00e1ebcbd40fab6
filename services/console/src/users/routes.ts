import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/access/users',
    section: 'access',
    needs: api.users.list,
    load: () => import('./users.page.js'),
    menu: { label: 'Users', order: 10 },
  },
  { path: '/access/users/:id', section: 'access', needs: api.users.get, load: () => import('./user.page.js') },
];
