import { ApiError } from '#lib/client';
import { type InvalidateQueryFilters, QueryClient, type QueryKey } from '@tanstack/react-query';
import { session } from './client.js';

const RETRIES = 2;

export const queryClient = new QueryClient({
  defaultOptions: {
    // The gateway may be on this machine, so the browser's idea of being offline is no reason to hold a request.
    queries: {
      networkMode: 'always',
      retry: (failures, error) => failures < RETRIES && !(error instanceof ApiError && error.status < 500),
    },
    // What is sent or answered may be a credential, which must not outlive the part that shows it.
    mutations: { networkMode: 'always', gcTime: 0 },
  },
});

let cachedFor = session.user()?.id;
session.subscribe(() => {
  if (session.user()?.id !== cachedFor) queryClient.clear();
  cachedFor = session.user()?.id;
});

/** React Query lets a first read that is under way stand for a new one, though it may be from before the change. */
export async function invalidate(filters: InvalidateQueryFilters): Promise<void> {
  const early = queryClient
    .getQueryCache()
    .findAll({ ...filters, fetchStatus: 'fetching' })
    .filter(({ state }) => state.data === undefined);
  await queryClient.invalidateQueries(filters);
  await queryClient.invalidateQueries({
    ...filters,
    predicate: (query) => early.includes(query) && query.state.status !== 'error',
  });
}

/** Reads again whatever is shown under these keys. */
export function refresh(...keys: QueryKey[]): void {
  for (const queryKey of keys) void invalidate({ queryKey });
}

/** Reads again whatever is shown of these groups of operations. */
export function refreshGroups(groups: Iterable<string>): void {
  refresh(...[...new Set(groups)].map((group) => [group]));
}
