import type { api, SourceParams } from '#lib/contracts';
import type { ItemOf } from '../api/reads.js';

export type Source = ItemOf<typeof api.dataSources.get>;
export type Observation = ItemOf<typeof api.dataSources.history>;

export const SOURCES = { to: '/tools/data-sources', label: 'Data sources' };

/** A list is its name repeated, as in a query. */
export const pairsOf = (params: SourceParams): [string, string][] =>
  Object.entries(params).flatMap(([name, value]) =>
    [value].flat().map((each): [string, string] => [name, String(each)]),
  );

export function paramsOf(pairs: [string, string][]): SourceParams {
  const lists = new Map<string, string[]>();
  for (const [name, value] of pairs) lists.set(name, [...(lists.get(name) ?? []), value]);
  return Object.fromEntries([...lists].map(([name, values]) => [name, values.length > 1 ? values : values.join()]));
}

export const placeholdersOf = (path: string): string[] => [
  ...new Set([...path.matchAll(/\{([^{}/]+)\}/g)].map(([, name = '']) => name)),
];

export const filled = (path: string, valueOf: (name: string) => string): string =>
  path.replace(/\{([^{}/]+)\}/g, (_, name: string) => encodeURIComponent(valueOf(name)));

export const movesHost = (from: string, to: string): boolean =>
  URL.canParse(to) && new URL(from).origin !== new URL(to).origin;
