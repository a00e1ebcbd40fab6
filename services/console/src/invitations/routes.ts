import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  // Whoever may read users may list these too, but the page is for those who invite.
  {
    path: '/access/invitations',
    section: 'access',
    needs: api.invitations.create,
    load: () => import('./invitations.page.js'),
    menu: { label: 'Invitations', order: 20 },
  },
  {
    path: '/access/invitations/import',
    section: 'access',
    needs: api.invitations.import,
    load: () => import('./import.page.js'),
  },
];
