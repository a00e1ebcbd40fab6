import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/profile',
    section: 'profile',
    needs: api.auth.me,
    load: () => import('./profile.page.js'),
    menu: { label: 'Overview', order: 10 },
  },
  {
    path: '/profile/security',
    section: 'profile',
    needs: api.totp.status,
    load: () => import('./security.page.js'),
    menu: { label: 'Security', order: 20 },
  },
  {
    path: '/profile/devices',
    section: 'profile',
    needs: api.devices.list,
    load: () => import('./devices.page.js'),
    menu: { label: 'Devices', order: 30 },
  },
  {
    path: '/profile/chat',
    section: 'profile',
    needs: api.chatLinks.list,
    load: () => import('./chat-links.page.js'),
    menu: { label: 'Chat links', order: 70 },
  },
];
