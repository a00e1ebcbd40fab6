import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/profile/identities',
    section: 'profile',
    needs: api.ssoIdentities.list,
    load: () => import('./identities.page.js'),
    menu: { label: 'Linked identities', order: 50 },
  },
];
