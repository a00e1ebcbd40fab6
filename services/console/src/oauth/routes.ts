import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/profile/apps',
    section: 'profile',
    needs: api.oauthApps.list,
    load: () => import('./allowed-apps.page.js'),
    menu: { label: 'Allowed apps', order: 60 },
  },
];
