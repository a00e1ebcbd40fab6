import { api, type Me } from '#lib/contracts';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useSyncExternalStore } from 'react';
import { Navigate, useLocation } from 'react-router';
import { ActingExit } from '../acting/acting.banner.js';
import { acting } from '../api/acting.js';
import { client, session } from '../api/client.js';
import { ExtensionsContext, useExtensionList } from '../api/extensions.js';
import { keyOf } from '../api/operations.js';
import { UserContext } from '../api/permissions.js';
import { ServicesContext } from '../api/services.js';
import { Logo } from '../ui/logo.js';
import { ErrorNotice } from '../ui/notice.js';

export const useSessionUser = (): Me | undefined => useSyncExternalStore(session.subscribe, session.user);

export const useOptions = () =>
  useQuery({ queryKey: keyOf(api.auth.options, {}), queryFn: () => client.auth.options() });

/** Sends a visitor to sign in, and remembers where they were going. */
export function SignedIn({ children }: { children: ReactNode }) {
  const user = useSessionUser();
  const { pathname, search } = useLocation();
  // Permissions may have changed since the tokens were issued.
  const me = useQuery({ queryKey: ['auth', 'me', user?.id], queryFn: () => client.auth.me(), enabled: Boolean(user) });
  const options = useOptions();
  const extensions = useExtensionList(Boolean(user));
  // A path that begins with two slashes would name another site.
  if (!user) return <Navigate to="/sign-in" state={{ from: pathname.replace(/^\/+/, '/') + search }} replace />;

  // What is stored is the signed-in user, whom a tab that acts for another must not show.
  const shown = me.data ?? (me.isFetched && !acting ? user : undefined);
  // An extension that has stopped keeps its place, so that its restart closes nobody's page.
  const services = [
    ...new Set([...(options.data?.services ?? []), ...(extensions.data ?? []).map(({ name }) => name)]),
  ];
  if (shown && options.data && extensions.isFetched)
    return (
      <UserContext key={user.id} value={shown}>
        <ServicesContext value={services}>
          <ExtensionsContext value={extensions.data}>{children}</ExtensionsContext>
        </ServicesContext>
      </UserContext>
    );
  const error = options.error ?? me.error;
  return (
    error && (
      <main className="mx-auto grid min-h-dvh max-w-lg content-center justify-items-center gap-6 px-4 pb-24">
        <Logo />
        <ErrorNotice error={error} retry={() => Promise.all([me.refetch(), options.refetch()])} />
        <ActingExit />
      </main>
    )
  );
}
