import { ApiError } from '#lib/client';
import type { Pagination } from '#lib/contracts';
import { QueryClient, type QueryKey, useInfiniteQuery } from '@tanstack/react-query';
import { session } from './client.js';

const RETRIES = 2;
const PER_PAGE = 50;

export const queryClient = new QueryClient({
  defaultOptions: {
    // The gateway may be on this machine, so the browser's idea of being offline is no reason to hold a request.
    queries: {
      networkMode: 'always',
      retry: (failures, error) => failures < RETRIES && !(error instanceof ApiError && error.status < 500),
    },
    mutations: { networkMode: 'always' },
  },
});

let cachedFor = session.user()?.id;
session.subscribe(() => {
  if (session.user()?.id !== cachedFor) queryClient.clear();
  cachedFor = session.user()?.id;
});

/** Reads again whatever is shown under these keys. */
export function refresh(...keys: QueryKey[]): void {
  for (const queryKey of keys) void queryClient.invalidateQueries({ queryKey });
}

type ReadPage<Item> = (paging: {
  page: number;
  per_page: number;
}) => Promise<{ items: Item[]; pagination: Pagination }>;

/** A list that is read a page at a time. Its data is the items so far. */
export function usePages<Item>(queryKey: QueryKey, read: ReadPage<Item>, keyOf: (item: Item) => string) {
  return useInfiniteQuery({
    queryKey,
    queryFn: ({ pageParam }) => read({ page: pageParam, per_page: PER_PAGE }),
    initialPageParam: 1,
    getNextPageParam: ({ pagination: { current_page, total_pages } }) =>
      current_page < total_pages ? current_page + 1 : undefined,
    // An item added between two reads pushes another onto both pages.
    select: ({ pages }) => [
      ...new Map(pages.flatMap(({ items }) => items).map((item) => [keyOf(item), item])).values(),
    ],
  });
}

/** Every item of a list, for a choice that must offer them all. */
export async function readAll<Item>(read: ReadPage<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for (let page = 1; ; page++) {
    const { items, pagination } = await read({ page, per_page: 100 });
    all.push(...items);
    if (page >= pagination.total_pages) return all;
  }
}

/** Reads again whatever is shown of these groups of operations. */
export function refreshGroups(groups: Iterable<string>): void {
  refresh(...[...new Set(groups)].map((group) => [group]));
}
