import type { PageRoute } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/content/parked',
    section: 'content',
    needs: contentApi.contentParkedEvents.list,
    load: () => import('./parked.page.js'),
    menu: { label: 'Parked events', order: 900 },
  },
];
