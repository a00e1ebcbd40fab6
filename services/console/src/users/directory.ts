import { api, type Operation } from '#lib/contracts';
import { useQueries } from '@tanstack/react-query';
import { keyOf } from '../api/operations.js';
import { useCan, useUser } from '../api/permissions.js';
import { readEvery } from '../api/reads.js';
import type { Option } from '../ui/fields.js';

/** The list of each kind of resource that has names, by the kind's name in permissions. */
const LISTS = new Map<string, Operation<'list'>>([
  ['user', api.users.list],
  ['group', api.groups.list],
  ['role', api.roles.list],
  ['policy', api.policies.list],
  ['service_account', api.serviceAccounts.list],
  ['api_key', api.apiKeys.list],
  ['agent_key', api.agentKeys.list],
  ['oauth_client', api.oauthClients.list],
  ['workforce', api.workforces.list],
  ['agent', api.agents.list],
  ['provider', api.providers.list],
  ['secret', api.secrets.list],
  ['data_source', api.dataSources.list],
  ['mcp_server', api.mcpServers.list],
]);

export const MACHINES = ['service_account', 'api_key', 'agent_key', 'oauth_client'];
export const SUBJECTS = ['user', ...MACHINES];

export type Named = { id: string; name: string; email?: string } & Record<string, unknown>;

export const shortId = (id: string): string => (/^[0-9a-f-]{36}$/.test(id) ? `…${id.slice(-8)}` : id);

/** Names for ids, of those of these kinds that the user may read. */
export function useDirectory(kinds: readonly string[]) {
  const [can, { account_id }] = [useCan(), useUser()];
  const open = [...LISTS].filter(([kind, list]) => kinds.includes(kind) && can(list));
  const queries = useQueries({
    queries: open.map(([, list]) => ({ queryKey: [...keyOf(list, {}), 'all'], queryFn: () => readEvery(list, {}) })),
  });
  const lists = new Map(open.map(([kind], index) => [kind, (queries[index]?.data ?? []) as Named[]]));
  const byId = new Map([...lists].flatMap(([kind, items]) => items.map((item) => [item.id, { kind, item }] as const)));
  const labelOf = (kind: string, { name, email }: Named): string =>
    kind === 'user' ? `${name} (${email})` : MACHINES.includes(kind) ? `${name} (${kind.replace('_', ' ')})` : name;
  return {
    error: queries.find(({ error }) => error)?.error,
    find: (id: string) => byId.get(id),
    nameOf: (id: string): string => byId.get(id)?.item.name ?? (id === account_id ? 'This account' : shortId(id)),
    /** Undefined if none of the kinds can be listed. */
    optionsOf(...wanted: string[]): Option[] | undefined {
      if (!wanted.some((kind) => lists.has(kind))) return undefined;
      return wanted.flatMap((kind) =>
        (lists.get(kind) ?? [])
          .map((item) => ({ value: item.id, label: labelOf(kind, item) }))
          .sort((a, b) => a.label.localeCompare(b.label)),
      );
    },
  };
}

export type Directory = ReturnType<typeof useDirectory>;
