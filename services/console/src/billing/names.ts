import { api } from '#lib/contracts';
import { useAll } from '../api/reads.js';
import type { Option } from '../ui/fields.js';
import { capitalized } from '../ui/format.js';

export type Named = 'user' | 'workforce' | 'agent' | 'token';

/** The end of an id, which is the part that differs. */
export const shortId = (id: string): string => `…${id.slice(-8)}`;

const optionsOf = (items: { id: string; name: string }[] = [], kind?: string): Option[] =>
  items.map(({ id, name }) => ({ value: id, label: kind ? `${name} (${kind})` : name }));

/** Billing knows who spent only by id. These are the names of the kinds asked for, as far as the user may read them. */
export function useNames(kinds: readonly string[]) {
  const when = (...needing: Named[]) => ({ enabled: needing.some((kind) => kinds.includes(kind)) });
  const users = useAll(api.users.list, {}, when('user')).data;
  const serviceAccounts = useAll(api.serviceAccounts.list, {}, when('user')).data;
  const workforces = useAll(api.workforces.list, {}, when('workforce')).data;
  const agents = useAll(api.agents.list, {}, when('agent')).data;
  const tokens = useAll(api.tokens.list, {}, when('token')).data;
  // A key spends under its own id, as a user does.
  const apiKeys = useAll(api.apiKeys.list, {}, when('token', 'user')).data;
  const agentKeys = useAll(api.agentKeys.list, {}, when('token', 'user')).data;

  const options: Record<Named, Option[]> = {
    user: [...optionsOf(users), ...optionsOf(serviceAccounts, 'service account')],
    workforce: optionsOf(workforces),
    agent: optionsOf(agents),
    token: [...optionsOf(apiKeys, 'API key'), ...optionsOf(agentKeys, 'agent key'), ...optionsOf(tokens, 'your token')],
  };
  const names = new Map(
    Object.values(options).flatMap((all) => all.map(({ value, label }) => [value, label] as const)),
  );
  return {
    options,
    nameOf: (kind: Named, id: string): string => names.get(id) ?? `${capitalized(kind)} ${shortId(id)}`,
  };
}

/** A retired plan is listed to operators alone. To others it goes by its slug. */
export function usePlanName(): (slug: string) => string {
  const all = useAll(api.plans.listAll, {});
  const open = useAll(api.plans.list, {}, { enabled: !all.isEnabled });
  return (slug) => (all.data ?? open.data)?.find((plan) => plan.slug === slug)?.name ?? slug;
}
