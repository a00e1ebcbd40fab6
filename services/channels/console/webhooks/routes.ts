import type { PageRoute } from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/channels/webhooks',
    section: 'channels',
    needs: channelsApi.webhookEndpoints.list,
    load: () => import('./endpoints.page.js'),
    menu: { label: 'Webhooks', order: 50 },
  },
  {
    path: '/channels/webhooks/:id',
    section: 'channels',
    needs: channelsApi.webhookEndpoints.get,
    load: () => import('./endpoint.page.js'),
  },
];
