import { api } from '#lib/contracts';
import { Plus } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { LinkButton } from '../ui/button.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { count, optionsOf } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { useDialog } from '../ui/use-dialog.js';
import { arranged, mentions, NoMatch } from '../users/found.js';
import { KindBadge } from './kind.badge.js';
import { PermissionList } from './permission.list.js';
import { useRoleActions } from './role.dialogs.js';

const KINDS = ['custom', 'system', 'plan'];

export default function RolesPage() {
  const [can, dialog] = [useCan(), useDialog()];
  const [[q], [kind]] = [useParam('q'), useParam('kind', KINDS)];
  const actionsOn = useRoleActions(dialog);
  const roles = arranged(useAll(api.roles.list, {}), (all) =>
    all
      .filter((role) => (!kind || role.kind === kind) && mentions(q, role.name, role.description, ...role.permissions))
      .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || a.name.localeCompare(b.name)),
  );
  return (
    <Page
      title="Roles"
      description="Sets of permissions, to give to people, groups and service accounts."
      actions={
        can(api.roles.create) && (
          <LinkButton to="/access/roles/new" variant="primary" icon={Plus}>
            New role
          </LinkButton>
        )
      }
    >
      <Filters>
        <SearchFilter label="Search roles" />
        <SelectFilter param="kind" label="Kind" any="Any kind" options={optionsOf(KINDS)} />
      </Filters>
      <ListTable
        label="Roles"
        query={roles}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Role',
            cell: (role) => (
              <RowTitle to={`/access/roles/${role.id}`} name={role.name} badges={<KindBadge kind={role.kind} />}>
                {role.description}
              </RowTitle>
            ),
          },
          {
            heading: 'Permissions',
            minor: true,
            cell: ({ permissions, inherits }) => (
              <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
                {(permissions.length > 0 || inherits.length === 0) && (
                  <PermissionList permissions={permissions} most={3} />
                )}
                {inherits.length > 0 && (
                  <span className="text-xs text-muted">Inherits {count(inherits.length, 'role')}</span>
                )}
              </div>
            ),
          },
        ]}
        menu={(role) => Object.values(actionsOn(role))}
        empty={<NoMatch noun="role" />}
      />
      {dialog.shown}
    </Page>
  );
}
