import type { PageRoute } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/kb/review',
    section: 'content',
    needs: contentApi.workflows.queue,
    load: () => import('./review.page.js'),
    menu: { label: 'Review', order: 20 },
  },
];
