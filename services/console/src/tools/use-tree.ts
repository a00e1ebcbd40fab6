import { api } from '#lib/contracts';
import { useQuery } from '@tanstack/react-query';
import { keyOf } from '../api/operations.js';
import { readEvery, useAll } from '../api/reads.js';
import { type ServerTools, treeOf } from './rows.js';

const UNAVAILABLE: Record<string, string> = { off: 'The server is switched off.', failing: 'The server is failing.' };

async function readServers(workforceIds: string[]): Promise<ServerTools[]> {
  const servers = new Map<string, ServerTools>();
  for (const id of workforceIds) {
    const fresh = (await readEvery(api.mcpAttachments.list, { id })).filter(({ name }) => !servers.has(name));
    const read = fresh.map(async ({ server_id, name, state }) => {
      const tools = state === 'off' ? [] : await readEvery(api.mcpAttachments.tools, { id, server_id });
      return { name, unavailable: UNAVAILABLE[state], tools };
    });
    for (const server of await Promise.all(read)) servers.set(server.name, server);
  }
  return [...servers.values()];
}

/** The matrix's rows. Only a workforce has a list of a server's tools, so without one a server is a single row. */
export function useTree(workforceIds: string[]) {
  const isOfAccount = workforceIds.length === 0;
  const tools = useAll(api.tools.list, {});
  const registered = useAll(api.mcpServers.list, {}, { enabled: isOfAccount });
  const attached = useQuery({
    queryKey: keyOf(api.mcpAttachments.tools, { workforceIds }),
    queryFn: () => readServers(workforceIds),
  });
  const servers = isOfAccount
    ? registered.data?.map(({ name, enabled }) => ({
        name,
        unavailable: enabled ? undefined : UNAVAILABLE.off,
        tools: [],
      }))
    : attached.data;
  const failed = [tools, registered, attached].find(({ error }) => error);
  return {
    data: tools.data && treeOf(tools.data, servers ?? []),
    error: failed?.error ?? null,
    refetch: () => failed?.refetch(),
  };
}
