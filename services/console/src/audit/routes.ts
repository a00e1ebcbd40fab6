import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/access/audit',
    section: 'access',
    needs: api.audit.list,
    load: () => import('./audit.page.js'),
    menu: { label: 'Audit log', order: 110 },
  },
];
