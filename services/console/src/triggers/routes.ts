import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/workforces/:id/triggers/new',
    section: 'workforces',
    needs: api.triggers.create,
    load: () => import('./new.page.js'),
  },
  { path: '/triggers/:id', section: 'workforces', needs: api.triggers.get, load: () => import('./trigger.page.js') },
];
