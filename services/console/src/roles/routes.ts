import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/access/roles',
    section: 'access',
    needs: api.roles.list,
    load: () => import('./roles.page.js'),
    menu: { label: 'Roles', order: 40 },
  },
  { path: '/access/roles/new', section: 'access', needs: api.roles.create, load: () => import('./new-role.page.js') },
  { path: '/access/roles/:id', section: 'access', needs: api.roles.get, load: () => import('./role.page.js') },
  {
    path: '/system/resources',
    section: 'system',
    needs: api.catalogue.listResources,
    load: () => import('./resources.page.js'),
    menu: { label: 'Resources', order: 60 },
  },
];
