import { client } from '../api/client.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { HOLDINGS } from './candidates.js';

interface Named {
  id: string;
  name: string;
}

const REMOVAL = { submit: 'Remove', changes: HOLDINGS };

export const confirmUnassign = (dialog: DialogSlot, user: Named, role: Named): void =>
  dialog.confirm({
    ...REMOVAL,
    title: `Take ${role.name} from ${user.name}?`,
    description: 'From their next request they lose what only this role gives them, unless a group gives it too.',
    work: () => client.users.unassignRole({ id: user.id, role_id: role.id }),
    done: `Took ${role.name} from ${user.name}.`,
  });

export const confirmLeave = (dialog: DialogSlot, user: Named, group: Named): void =>
  dialog.confirm({
    ...REMOVAL,
    title: `Take ${user.name} out of ${group.name}?`,
    description: "From their next request they lose the group's roles, and its policies no longer apply to them.",
    work: () => client.groups.removeMember({ id: group.id, user_id: user.id }),
    done: `Took ${user.name} out of ${group.name}.`,
  });

export const confirmWithdraw = (dialog: DialogSlot, group: Named, role: Named): void =>
  dialog.confirm({
    ...REMOVAL,
    title: `Take ${role.name} from ${group.name}?`,
    description: 'Its members lose the role from their next request, unless they hold it in another way.',
    work: () => client.groups.removeRole({ id: group.id, role_id: role.id }),
    done: `Took ${role.name} from ${group.name}.`,
  });
