import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

/** Every member may read users. These pages are for those who change them, or who look into who may do what. */
const andOneOf = [
  api.users.suspend,
  api.invitations.create,
  api.recovery.issueReset,
  api.users.assignRole,
  api.impersonations.start,
  api.roles.list,
  api.groups.list,
  api.policies.list,
  api.audit.list,
];

export const routes: PageRoute[] = [
  {
    path: '/access/users',
    section: 'access',
    needs: api.users.list,
    andOneOf,
    load: () => import('./users.page.js'),
    menu: { label: 'Users', order: 10 },
  },
  {
    path: '/access/users/:id',
    section: 'access',
    needs: api.users.get,
    andOneOf,
    load: () => import('./user.page.js'),
  },
  {
    path: '/profile/colleagues',
    section: 'profile',
    needs: api.users.list,
    load: () => import('./colleagues.page.js'),
    menu: { label: 'Colleagues', order: 93 },
  },
];
