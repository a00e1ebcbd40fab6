import type { PageRoute } from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/channels/parked',
    section: 'channels',
    needs: channelsApi.channelsParkedEvents.list,
    load: () => import('./parked.page.js'),
    menu: { label: 'Parked events', order: 900 },
  },
];
