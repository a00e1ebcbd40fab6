import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

const section = 'secrets';

export const routes: PageRoute[] = [
  {
    path: '/secrets/certificates',
    section,
    needs: api.certificates.list,
    load: () => import('./certificates.page.js'),
    menu: { label: 'Certificates', order: 30 },
  },
  { path: '/secrets/certificates/new', section, needs: api.certificates.issue, load: () => import('./issue.page.js') },
  {
    path: '/secrets/certificates/:id',
    section,
    needs: api.certificates.get,
    load: () => import('./certificate.page.js'),
  },
  {
    path: '/secrets/certificate-roles',
    section,
    needs: api.certificateRoles.list,
    load: () => import('./roles.page.js'),
    menu: { label: 'Certificate roles', order: 40 },
  },
  {
    path: '/secrets/certificate-roles/new',
    section,
    needs: api.certificateRoles.create,
    load: () => import('./role.page.js'),
  },
  {
    path: '/secrets/certificate-roles/:id',
    section,
    needs: api.certificateRoles.get,
    load: () => import('./role.page.js'),
  },
  {
    path: '/secrets/authorities',
    section,
    needs: api.certificateAuthorities.list,
    load: () => import('./authorities.page.js'),
    menu: { label: 'Authorities', order: 50 },
  },
  {
    path: '/secrets/authorities/:id',
    section,
    needs: api.certificateAuthorities.get,
    load: () => import('./authority.page.js'),
  },
];
