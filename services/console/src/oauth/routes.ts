import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/profile/apps',
    section: 'profile',
    needs: api.oauthApps.list,
    load: () => import('./allowed-apps.page.js'),
    menu: { label: 'Allowed apps', order: 60 },
  },
  {
    path: '/access/oauth-clients',
    section: 'access',
    needs: api.oauthClients.list,
    load: () => import('./clients.page.js'),
    menu: { label: 'OAuth clients', order: 90 },
  },
  {
    path: '/access/oauth-clients/new',
    section: 'access',
    needs: api.oauthClients.create,
    load: () => import('./client-form.page.js'),
  },
  {
    path: '/access/oauth-clients/:id',
    section: 'access',
    needs: api.oauthClients.get,
    load: () => import('./client.page.js'),
  },
  {
    path: '/access/oauth-clients/:id/edit',
    section: 'access',
    needs: api.oauthClients.update,
    load: () => import('./client-form.page.js'),
  },
  {
    path: '/system/oauth-clients',
    section: 'system',
    needs: api.selfRegisteredClients.list,
    load: () => import('./self-registered.page.js'),
    menu: { label: 'Self-registered apps', order: 70 },
  },
];
