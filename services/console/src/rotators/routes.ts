import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/secrets/rotators',
    section: 'secrets',
    needs: api.rotators.list,
    load: () => import('./rotators.page.js'),
    menu: { label: 'Rotators', order: 20 },
  },
];
