import { type Api, api, type ListedExtension, type Operation } from '#lib/contracts';
import { useQuery } from '@tanstack/react-query';
import { createContext } from 'react';
import { queryClient } from './queries.js';
import { readEvery } from './reads.js';

/** Under `auth`, it is read again with the user's permissions, and before any page is. */
const KEY = ['auth', 'extensions'];

export const useExtensionList = (enabled = true) =>
  useQuery({ queryKey: KEY, queryFn: () => readEvery(api.extensions.list, {}), enabled });

/** Undefined if the list could not be read. */
export const ExtensionsContext = createContext<readonly ListedExtension[] | undefined>(undefined);

export const listedExtensions = (): ListedExtension[] => queryClient.getQueryData(KEY) ?? [];

/** An operation by its id, as the console holds the core's: without its schemas. */
export function operationNamed(id: string, extensions: readonly ListedExtension[]): Operation | undefined {
  const [group = '', name = ''] = id.split('.');
  const listed = (): unknown => extensions.flatMap(({ operations }) => operations).find((each) => each.id === id);
  return (api as Api)[group]?.[name] ?? (listed() as Operation | undefined);
}
