import { api } from '#lib/contracts';
import { type Can, useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';

const SOMEONE_ELSES = { id: '', created_by: null };

export const canRunExample = (can: Can): boolean =>
  [api.providers.list, api.templates.use, api.agents.create, api.executions.start].every((each) => can(each));

/** Whether the account has run nothing, and this user can change that. Undefined until it is known. */
export function useIsFirstRun(): boolean | undefined {
  const can = useCan();
  // Someone who reads only their own executions cannot tell that the account has none.
  const enabled = canRunExample(can) && can(api.executions.list, SOMEONE_ELSES);
  const { data, isFetching } = useRead(api.executions.list, { per_page: 1 }, { enabled });
  return isFetching ? undefined : enabled && data?.items.length === 0;
}
