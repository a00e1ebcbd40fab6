import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/access/policies',
    section: 'access',
    needs: api.policies.list,
    load: () => import('./policies.page.js'),
    menu: { label: 'Policies', order: 50 },
  },
  {
    path: '/access/policies/new',
    section: 'access',
    needs: api.policies.create,
    load: () => import('./new-policy.page.js'),
  },
  {
    path: '/access/policies/test',
    section: 'access',
    needs: api.policies.explainFor,
    load: () => import('./tester.page.js'),
  },
  { path: '/access/policies/:id', section: 'access', needs: api.policies.get, load: () => import('./policy.page.js') },
  {
    path: '/profile/check-access',
    section: 'profile',
    needs: api.policies.explain,
    load: () => import('./own-tester.page.js'),
    menu: { label: 'Check access', order: 95 },
  },
];
