import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/board',
    section: 'board',
    needs: api.tasks.list,
    load: () => import('./board.page.js'),
    menu: { label: 'Board', order: 10 },
  },
];
