import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  { path: '/welcome', section: 'workforces', needs: api.templates.use, load: () => import('./welcome.page.js') },
];
