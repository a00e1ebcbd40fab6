import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/tools',
    section: 'tools',
    needs: api.tools.list,
    load: () => import('./tools.page.js'),
    menu: { label: 'Matrix', order: 10 },
  },
];
