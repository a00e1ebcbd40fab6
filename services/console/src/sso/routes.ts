import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/profile/identities',
    section: 'profile',
    needs: api.ssoIdentities.list,
    load: () => import('./identities.page.js'),
    menu: { label: 'Linked identities', order: 50 },
  },
  {
    path: '/access/sso',
    section: 'access',
    needs: api.ssoConnections.list,
    load: () => import('./connections.page.js'),
    menu: { label: 'Single sign-on', order: 80 },
  },
  {
    path: '/access/sso/new',
    section: 'access',
    needs: api.ssoConnections.create,
    load: () => import('./connection-form.page.js'),
  },
  {
    path: '/access/sso/:id',
    section: 'access',
    needs: api.ssoConnections.get,
    load: () => import('./connection.page.js'),
  },
  {
    path: '/access/sso/:id/edit',
    section: 'access',
    needs: api.ssoConnections.update,
    load: () => import('./connection-form.page.js'),
  },
];
