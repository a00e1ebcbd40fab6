import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/profile/tokens',
    section: 'profile',
    needs: api.tokens.list,
    load: () => import('./tokens.page.js'),
    menu: { label: 'Personal tokens', order: 40 },
  },
  {
    path: '/access/service-accounts',
    section: 'access',
    needs: api.serviceAccounts.list,
    load: () => import('./service-accounts.page.js'),
    menu: { label: 'Service accounts', order: 60 },
  },
  {
    path: '/access/service-accounts/:id',
    section: 'access',
    needs: api.serviceAccounts.get,
    load: () => import('./service-account.page.js'),
  },
  {
    path: '/access/api-keys',
    section: 'access',
    needs: api.apiKeys.list,
    load: () => import('./api-keys.page.js'),
    menu: { label: 'API keys', order: 70 },
  },
  { path: '/access/api-keys/:id', section: 'access', needs: api.apiKeys.get, load: () => import('./api-key.page.js') },
  {
    path: '/access/agent-keys',
    section: 'access',
    needs: api.agentKeys.list,
    load: () => import('./agent-keys.page.js'),
    menu: { label: 'Agent keys', order: 75 },
  },
  {
    path: '/access/agent-keys/:id',
    section: 'access',
    needs: api.agentKeys.get,
    load: () => import('./agent-key.page.js'),
  },
];
