import { api } from '#lib/contracts';
import { useQuery } from '@tanstack/react-query';
import { keyOf } from '../api/operations.js';
import { useCan, useUser } from '../api/permissions.js';
import { readEvery } from '../api/reads.js';

/** A user's name, for a reader who may know it. */
export function Person({ id, otherwise = 'A person' }: { id: string | null; otherwise?: string }) {
  const isReader = useUser().id === id;
  const users = useQuery({
    queryKey: [...keyOf(api.users.list, {}), 'all'],
    queryFn: () => readEvery(api.users.list, {}),
    enabled: useCan()(api.users.list) && id !== null && !isReader,
    // A timeline's rows come and go as it is scrolled.
    staleTime: Infinity,
  });
  return isReader ? 'You' : (users.data?.find((user) => user.id === id)?.name ?? otherwise);
}
