import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

const section = 'secrets';
const secret = { section, needs: api.secrets.get, load: () => import('./secret.page.js') } as const;

export const routes: PageRoute[] = [
  {
    path: '/secrets',
    section,
    needs: api.secrets.list,
    load: () => import('./secrets.page.js'),
    menu: { label: 'Secrets', order: 10 },
  },
  { path: '/secrets/new', section, needs: api.secrets.put, load: () => import('./new-secret.page.js') },
  { path: '/secrets/import', section, needs: api.secretFiles.import, load: () => import('./import.page.js') },
  { path: '/secrets/import/vault', section, needs: api.vaultImports.run, load: () => import('./vault-import.page.js') },
  { path: '/secrets/account/*', ...secret },
  { path: '/secrets/workforce/:workforce/*', ...secret },
];
