import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

const common = { section: 'secrets', needs: api.keys.list } as const;

export const routes: PageRoute[] = [
  {
    ...common,
    path: '/secrets/keys',
    load: () => import('./keys.page.js'),
    menu: { label: 'Platform keys', order: 60 },
  },
  { ...common, path: '/secrets/keys/:kind/:owner', load: () => import('./key.page.js') },
];
