import { api, type Group } from '#lib/contracts';
import { Pencil, Trash2 } from 'lucide-react';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { type Naming, NamingFields, namingIn } from '../roles/naming.js';
import { changedFrom } from '../ui/changed.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count } from '../ui/format.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { HOLDINGS } from '../users/candidates.js';

export function GroupDialog({ group, onClose }: { group?: Group; onClose(): void }) {
  const navigate = useNavigate();
  const write = (naming: Naming) =>
    group ? client.groups.update({ id: group.id, ...changedFrom(group, naming) }) : client.groups.create(naming);
  const save = useWork(write, {
    inForm: true,
    also: [api.groups.list],
    done: ({ name }) => `${group ? 'Saved' : 'Made'} ${name}.`,
    onSuccess: ({ id }) => (group ? onClose() : navigate(`/access/groups/${id}`)),
  });
  return (
    <FormDialog
      title={group ? `Edit ${group.name}` : 'New group'}
      submit={group ? 'Save' : 'Create group'}
      mutation={save}
      onSubmit={(value) => save.mutate(namingIn(value))}
      onClose={onClose}
    >
      <NamingFields initial={group} />
    </FormDialog>
  );
}

export function useGroupMenu(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  return (group: Group) => [
    can(api.groups.update, group) && {
      label: 'Edit details',
      icon: Pencil,
      onSelect: () => dialog.open(<GroupDialog group={group} onClose={dialog.close} />),
    },
    can(api.groups.remove, group) && {
      label: 'Delete',
      icon: Trash2,
      danger: true,
      onSelect: () =>
        dialog.confirm({
          title: `Delete ${group.name}?`,
          description: `It has ${count(group.member_count, 'member')}. They stay in the account, and lose its roles. This cannot be undone.`,
          submit: 'Delete',
          work: () => client.groups.remove({ id: group.id }),
          changes: HOLDINGS,
          done: `Deleted ${group.name}.`,
          onSuccess: onRemoved,
        }),
    },
  ];
}
