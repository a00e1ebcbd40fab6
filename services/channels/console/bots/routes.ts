import type { PageRoute } from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/channels/bots',
    section: 'channels',
    needs: channelsApi.bots.list,
    load: () => import('./bots.page.js'),
    menu: { label: 'Chat bots', order: 10 },
  },
  { path: '/channels/bots/:id', section: 'channels', needs: channelsApi.bots.get, load: () => import('./bot.page.js') },
];
