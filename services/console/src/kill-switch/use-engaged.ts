import { api } from '#lib/contracts';
import { useQuery } from '@tanstack/react-query';
import { client } from '../api/client.js';
import { keyOf } from '../api/operations.js';
import { useRead } from '../api/reads.js';

export const useKillSwitches = () => useRead(api.killSwitches.get, {});

/** The switch that stops this account's agents, if one does. The frame keeps it fresh, so asking costs no request. */
export function useEngaged() {
  const { data } = useQuery({
    queryKey: keyOf(api.killSwitches.get, {}),
    queryFn: () => client.killSwitches.get(),
    enabled: false,
  });
  return data?.account ?? data?.system ?? undefined;
}
