import { api, type Role } from '#lib/contracts';
import { Copy, Pencil, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useAct, useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { changedFrom } from '../ui/changed.js';
import { FieldGroup } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { HOLDINGS, useRoleCandidates } from '../users/candidates.js';
import { PickList } from '../users/pick.dialog.js';
import { ancestorsOf } from './ancestry.js';
import { NamingFields, namingIn } from './naming.js';
import { onLatest } from './role-edits.js';

interface Props {
  role: Role;
  onClose(): void;
}

function RenameDialog({ role, onClose }: Props) {
  const update = useAct(api.roles.update, { inForm: true, also: HOLDINGS, done: 'Saved.', onSuccess: onClose });
  return (
    <FormDialog
      title={`Edit ${role.name}`}
      submit="Save"
      mutation={update}
      onSubmit={(value) => update.mutate({ id: role.id, ...changedFrom(role, namingIn(value)) })}
      onClose={onClose}
    >
      <NamingFields initial={role} />
    </FormDialog>
  );
}

function DuplicateDialog({ role, onClose }: Props) {
  const navigate = useNavigate();
  const duplicate = useAct(api.roles.duplicate, {
    inForm: true,
    done: ({ name }) => `Made ${name}.`,
    onSuccess({ id }) {
      onClose();
      return navigate(`/access/roles/${id}`);
    },
  });
  return (
    <FormDialog
      title={`Duplicate ${role.name}`}
      description="The copy is yours to change. It has no holders, and does not follow the original."
      submit="Duplicate"
      mutation={duplicate}
      onSubmit={(value) => duplicate.mutate({ id: role.id, ...namingIn(value) })}
      onClose={onClose}
    >
      <NamingFields initial={{ name: `Copy of ${role.name}`.slice(0, 100), description: role.description }} />
    </FormDialog>
  );
}

export function ParentsDialog({ role, onClose }: Props) {
  const [chosen, choose] = useState(role.inherits);
  const candidates = useRoleCandidates();
  const roles = useAll(api.roles.list, {}).data ?? [];
  const data = candidates.data
    ?.filter(({ value }) => value !== role.id)
    .map((each) =>
      ancestorsOf([each.value], roles).some(({ id }) => id === role.id)
        ? { ...each, barred: 'It inherits from this role.' }
        : each,
    );
  const change = (latest: Role): Promise<Role> => {
    const kept = latest.inherits.filter((id) => chosen.includes(id) || !role.inherits.includes(id));
    const inherits = [...kept, ...chosen.filter((id) => !role.inherits.includes(id))];
    return client.roles.update({ id: role.id, inherits, if_updated_at: latest.updated_at });
  };
  const save = useWork(() => onLatest(role.id, change), {
    inForm: true,
    also: HOLDINGS,
    done: 'Saved.',
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={`What ${role.name} inherits`}
      description="It has all the permissions of these roles, and follows their changes."
      submit="Save"
      mutation={save}
      onSubmit={() => save.mutate(undefined)}
      onClose={onClose}
    >
      <FieldGroup name="inherits" label="Inherits from">
        <PickList label="Roles" candidates={{ ...candidates, data }} value={chosen} onChange={choose} />
      </FieldGroup>
    </FormDialog>
  );
}

/** What may be done to a role, each as a menu's item or `false`. */
export function useRoleActions(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  return (role: Role) => ({
    edit: role.kind === 'custom' &&
      can(api.roles.update, role) && {
        label: 'Edit details',
        icon: Pencil,
        onSelect: () => dialog.open(<RenameDialog role={role} onClose={dialog.close} />),
      },
    duplicate: role.kind !== 'plan' &&
      can(api.roles.duplicate) && {
        label: 'Duplicate',
        icon: Copy,
        onSelect: () => dialog.open(<DuplicateDialog role={role} onClose={dialog.close} />),
      },
    remove: role.kind === 'custom' &&
      can(api.roles.remove, role) && {
        label: 'Delete',
        icon: Trash2,
        danger: true,
        onSelect: () =>
          dialog.confirm({
            title: `Delete ${role.name}?`,
            description: 'Every user, group and service account that holds it loses it. This cannot be undone.',
            submit: 'Delete',
            work: () => client.roles.remove({ id: role.id }),
            changes: HOLDINGS,
            done: `Deleted ${role.name}.`,
            onSuccess: onRemoved,
          }),
      },
  });
}
