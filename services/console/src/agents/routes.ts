import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/agents',
    section: 'agents',
    needs: api.agents.list,
    load: () => import('./agents.page.js'),
    menu: { label: 'Agents', order: 10 },
  },
  { path: '/agents/new', section: 'agents', needs: api.agents.create, load: () => import('./new.page.js') },
  { path: '/agents/:id', section: 'agents', needs: api.agents.get, load: () => import('./agent.page.js') },
];
