import { createBrowserRouter, type RouteObject } from 'react-router';
import { CrashPage, HomePage, Permitted } from './fallback.pages.js';
import { SignedInFrame } from './frame.js';
import { type Load, type PageRoute, PAGES } from './pages.js';

/** A page whose code is fetched when it is first opened. */
function lazyPage(path: string, load: Load): RouteObject {
  return { path, lazy: async () => ({ Component: (await load()).default }) };
}

/** The same, for those who may call the operation it rests on. */
function page({ path, section, needs, andOneOf, load }: PageRoute): RouteObject {
  return { element: <Permitted {...{ needs, andOneOf }} />, children: [{ ...lazyPage(path, load), handle: section }] };
}

export const router = createBrowserRouter([
  {
    ErrorBoundary: CrashPage,
    HydrateFallback: () => null,
    children: [
      lazyPage('sign-in', () => import('../auth/sign-in.page.js')),
      lazyPage('register', async () => ({ default: (await import('../auth/sign-in.page.js')).RegisterPage })),
      lazyPage('accept-invitation', () => import('../links/accept-invitation.page.js')),
      lazyPage('reset-password', () => import('../links/reset-password.page.js')),
      lazyPage('allow-app/:id', () => import('../oauth/allow-app.page.js')),
      lazyPage('sso', () => import('../sso/sso.page.js')),
      lazyPage('verify-email', () => import('../links/verify-email.page.js')),
      {
        Component: SignedInFrame,
        children: [
          { index: true, Component: HomePage },
          ...PAGES.map(page),
          lazyPage('*', () => import('../host/extension.page.js')),
        ],
      },
    ],
  },
]);
