import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/models',
    section: 'models',
    needs: api.providers.list,
    load: () => import('./models.page.js'),
    menu: { label: 'Models', order: 10 },
  },
  { path: '/models/new', section: 'models', needs: api.providers.create, load: () => import('./connect.page.js') },
  { path: '/models/:id', section: 'models', needs: api.providers.get, load: () => import('./provider.page.js') },
];
