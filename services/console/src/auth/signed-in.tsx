import type { Me } from '#lib/contracts';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useSyncExternalStore } from 'react';
import { Navigate, useLocation } from 'react-router';
import { ActingFailure } from '../acting/acting.banner.js';
import { acting } from '../api/acting.js';
import { client, session } from '../api/client.js';
import { UserContext } from '../api/permissions.js';
import { ServicesContext } from '../api/services.js';

const ALWAYS_RUN = ['identity', 'secrets', 'orchestrator'];

export const useSessionUser = (): Me | undefined => useSyncExternalStore(session.subscribe, session.user);

/** Sends a visitor to sign in, and remembers where they were going. */
export function SignedIn({ children }: { children: ReactNode }) {
  const user = useSessionUser();
  const { pathname, search } = useLocation();
  // Permissions may have changed since the tokens were issued.
  const me = useQuery({ queryKey: ['auth', 'me', user?.id], queryFn: () => client.auth.me(), enabled: Boolean(user) });
  const options = useQuery({ queryKey: ['auth', 'options'], queryFn: () => client.auth.options() });
  if (!user) return <Navigate to="/sign-in" state={{ from: pathname + search }} replace />;
  if (options.isPending) return null;
  // What is stored is the signed-in user, whom a tab that acts for another must not show.
  if (acting && !me.data) return me.error && <ActingFailure error={me.error} retry={me.refetch} />;
  return (
    <UserContext key={user.id} value={me.data ?? user}>
      <ServicesContext value={options.data?.services ?? ALWAYS_RUN}>{children}</ServicesContext>
    </UserContext>
  );
}
