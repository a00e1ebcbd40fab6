import { holds } from '#lib/authz';
import { api } from '#lib/contracts';
import { useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { spelt } from '../roles/matrix-words.js';
import type { Tickable } from '../ui/tick.list.js';
import type { Candidates } from './pick.dialog.js';

const byLabel = (candidates?: Tickable[]) => candidates?.sort((a, b) => a.label.localeCompare(b.label));

/** Whatever changes who holds what changes all of these, and may change what the user themselves may do. */
export const HOLDINGS = [api.users.list, api.groups.list, api.roles.list, api.policies.permissionsOf, api.auth.me];

export function useRoleCandidates(): Candidates {
  const { permissions: held } = useUser();
  const roles = useAll(api.roles.list, {});
  const data = roles.data
    ?.filter(({ kind }) => kind !== 'plan')
    .map(({ id, name, description, permissions, inherited_permissions }) => {
      const lacking = [...permissions, ...inherited_permissions].find((each) => !holds(held, each));
      const barred = lacking && `You cannot give it, since you do not hold ${spelt(lacking)}.`;
      return { value: id, label: name, hint: description, barred };
    });
  return { ...roles, data: byLabel(data) };
}

export function useUserCandidates(): Candidates {
  const users = useAll(api.users.list, {});
  return {
    ...users,
    data: byLabel(users.data?.map(({ id, name, email }) => ({ value: id, label: name, hint: email }))),
  };
}

export function useGroupCandidates(): Candidates {
  const groups = useAll(api.groups.list, {});
  const data = groups.data?.map(({ id, name, roles }) => ({
    value: id,
    label: name,
    hint: roles.length > 0 ? `Gives ${roles.map((role) => role.name).join(', ')}` : 'Gives no role',
  }));
  return { ...groups, data: byLabel(data) };
}
