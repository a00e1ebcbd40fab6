import { holds } from '#lib/authz';
import { api } from '#lib/contracts';
import { useCan, useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Checkbox, FieldGroup } from '../ui/fields.js';
import { ErrorNotice } from '../ui/notice.js';

export const UNREAD_ROLE = 'A role that you may not read';

/** The roles that can be given at all, and whether this user holds enough to give each. */
export function useGivableRoles() {
  const { permissions } = useUser();
  const { data, error, isLoading } = useAll(api.roles.list, {});
  const roles = (data ?? [])
    .filter(({ kind }) => kind !== 'plan')
    .sort((a, b) => a.name.localeCompare(b.name))
    .map((role) => ({
      ...role,
      isHeld: [...role.permissions, ...role.inherited_permissions].every((each) => holds(permissions, each)),
    }));
  const nameOf = (id: string) => roles.find((role) => role.id === id)?.name ?? (isLoading ? '…' : UNREAD_ROLE);
  return { roles, error, nameOf };
}

interface RolesFieldProps {
  name: string;
  label: string;
  hint?: string;
  initial?: string[];
}

/** A role that was given and cannot be read stays ticked, so that saving does not take it unasked. */
export function RolesField({ name, label, hint, initial = [] }: RolesFieldProps) {
  const { roles, error, nameOf } = useGivableRoles();
  const mayRead = useCan()(api.roles.list);
  const offered = roles.filter(({ id, isHeld }) => isHeld && !initial.includes(id));
  return (
    <FieldGroup name={name} label={label} hint={mayRead ? hint : 'Choosing roles needs the permission role:read.'}>
      <ErrorNotice error={error} />
      <div className="grid gap-x-6 gap-y-1 sm:grid-cols-2">
        {[...initial, ...offered.map(({ id }) => id)].map((id) => (
          <Checkbox
            key={id}
            name={name}
            value={id}
            label={nameOf(id)}
            hint={roles.find((role) => role.id === id)?.description}
            defaultChecked={initial.includes(id)}
          />
        ))}
      </div>
    </FieldGroup>
  );
}
