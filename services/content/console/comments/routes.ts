import type { PageRoute } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

export const routes: PageRoute[] = [
  {
    path: '/kb/moderation',
    section: 'content',
    needs: contentApi.comments.queue,
    load: () => import('./moderation.page.js'),
    menu: { label: 'Moderation', order: 30 },
  },
];
