import type { Answer, InputOf } from '#lib/client';
import type { Operation } from '#lib/contracts';
import { keepPreviousData, useInfiniteQuery, useQuery } from '@tanstack/react-query';
import type { z } from 'zod';
import { call, keyOf } from './operations.js';
import { useCan } from './permissions.js';

const PER_PAGE = 50;
const MOST_PER_PAGE = 100;

export type ItemOf<Op extends Operation> = z.output<Op['output']>;
type Filters<Op extends Operation> = Omit<InputOf<Op>, 'page' | 'per_page' | 'after'>;

interface ReadOptions {
  enabled?: boolean;
  /** While a new input is read, the answer to the last stays on the page. */
  keep?: boolean;
}

/** The queries that the user may not make, each with its operation, so that `Loaded` says so and does not wait. */
export const withheld = new WeakMap<object, Operation>();

/** Nothing is asked for that the user may not read: the query then stays without data. */
function useGuard(operation: Operation, { enabled = true, keep }: ReadOptions) {
  const may = useCan()(operation);
  const common: object = { enabled: may && enabled, placeholderData: keep ? keepPreviousData : undefined };
  function marked<Query extends object>(query: Query): Query {
    if (may) withheld.delete(query);
    else withheld.set(query, operation);
    return query;
  }
  return { common, marked };
}

export function useRead<Op extends Operation>(operation: Op, input: InputOf<Op>, options: ReadOptions = {}) {
  const { common, marked } = useGuard(operation, options);
  return marked(
    useQuery<Answer<Op>>({ queryKey: keyOf(operation, input), queryFn: () => call(operation, input), ...common }),
  );
}

interface Chunk<Item> {
  items: Item[];
  /** The paging fields that ask for what follows. */
  following?: object;
}

async function readChunk<Op extends Operation>(operation: Op, input: object): Promise<Chunk<ItemOf<Op>>> {
  const answer = (await call(operation, input as InputOf<Op>)) as Answer<Operation<'list' | 'log'>>;
  const items = answer.items as ItemOf<Op>[];
  if (!('pagination' in answer)) return { items, following: answer.next ? { after: answer.next } : undefined };
  const { current_page, total_pages } = answer.pagination;
  return { items, following: current_page < total_pages ? { page: current_page + 1 } : undefined };
}

/** An item added between two reads pushes another onto both pages. */
const distinct = <Item>(items: Item[]): Item[] => [
  ...new Map(items.map((item) => [(item as { id?: string }).id ?? JSON.stringify(item), item])).values(),
];

/** A list or a log, read a page at a time. Its data is the items so far, and `<More>` reads on. */
export function useList<Op extends Operation<'list' | 'log'>>(
  operation: Op,
  filters: Filters<Op>,
  options: ReadOptions = {},
) {
  const { common, marked } = useGuard(operation, options);
  const query = useInfiniteQuery({
    queryKey: [...keyOf(operation, filters), 'pages'],
    queryFn: ({ pageParam }) => readChunk(operation, { ...filters, ...pageParam, per_page: PER_PAGE }),
    initialPageParam: {},
    getNextPageParam: ({ following }) => following,
    select: ({ pages }) => distinct(pages.flatMap(({ items }) => items)),
    ...common,
  });
  return marked(query);
}

export async function readEvery<Op extends Operation<'list' | 'log'>>(operation: Op, filters: Filters<Op>) {
  const all: ItemOf<Op>[] = [];
  for (let paging: object | undefined = {}; paging;) {
    const chunk: Chunk<ItemOf<Op>> = await readChunk(operation, { ...filters, ...paging, per_page: MOST_PER_PAGE });
    all.push(...chunk.items);
    paging = chunk.following;
  }
  return distinct(all);
}

/** Every item at once, for a choice or a chart that must have them all. */
export function useAll<Op extends Operation<'list' | 'log'>>(
  operation: Op,
  filters: Filters<Op>,
  options: ReadOptions = {},
) {
  const { common, marked } = useGuard(operation, options);
  const query = useQuery({
    queryKey: [...keyOf(operation, filters), 'all'],
    queryFn: () => readEvery(operation, filters),
    ...common,
  });
  return marked(query);
}
