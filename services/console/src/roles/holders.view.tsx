import { api, type Role } from '#lib/contracts';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll, useList } from '../api/reads.js';
import { count } from '../ui/format.js';
import { Loaded, More } from '../ui/states.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { HOLDINGS, useGroupCandidates, useUserCandidates } from '../users/candidates.js';
import { PickDialog } from '../users/pick.dialog.js';
import { TiesCard } from '../users/ties.card.js';
import { confirmUnassign, confirmWithdraw } from '../users/ties.js';

/** Everyone whom a change to the role reaches. */
export function Holders({ role, dialog }: { role: Role; dialog: DialogSlot }) {
  const can = useCan();
  const users = useList(api.users.list, { role_id: role.id });
  const groups = useAll(api.groups.list, { role_id: role.id });
  const isThis = ({ id }: { id: string }): boolean => id === role.id;
  const heirs = useAll(api.roles.list, {}).data?.filter(({ inherits }) => inherits.includes(role.id)) ?? [];
  const machines = useAll(api.serviceAccounts.list, {}).data?.filter(({ roles }) => roles.some(isThis)) ?? [];
  const direct = users.data?.filter(({ roles }) => roles.find(isThis)?.direct).map(({ id }) => id) ?? [];

  const picking = { description: 'It applies from their next request.', changes: HOLDINGS, onClose: dialog.close };
  const addUsers = (): void =>
    dialog.open(
      <PickDialog
        {...picking}
        title={`Give ${role.name} to users`}
        noun="user"
        useCandidates={useUserCandidates}
        taken={direct}
        add={(id) => client.users.assignRole({ id, role_id: role.id })}
      />,
    );
  const addGroups = (): void =>
    dialog.open(
      <PickDialog
        {...picking}
        title={`Give ${role.name} to groups`}
        noun="group"
        useCandidates={useGroupCandidates}
        taken={groups.data?.map(({ id }) => id) ?? []}
        add={(id) => client.groups.addRole({ id, role_id: role.id })}
      />,
    );

  return (
    <div className="grid items-start gap-5 lg:grid-cols-2">
      <div className="min-w-0">
        <Loaded query={users}>
          {(all) => (
            <TiesCard
              title="Users"
              empty="Nobody holds this role."
              add={can(api.users.assignRole) && { label: 'Add users', open: addUsers }}
              ties={all.map((user) => ({
                ...user,
                to: `/access/users/${user.id}`,
                note: direct.includes(user.id) ? user.email : `${user.email} · through a group or single sign-on`,
                remove:
                  direct.includes(user.id) &&
                  can(api.users.unassignRole) &&
                  (() => confirmUnassign(dialog, user, role)),
              }))}
            />
          )}
        </Loaded>
        <More query={users} />
      </div>
      <div className="min-w-0 space-y-5">
        {can(api.groups.list) && (
          <Loaded query={groups}>
            {(all) => (
              <TiesCard
                title="Groups"
                empty="No group has this role."
                add={can(api.groups.addRole) && { label: 'Add groups', open: addGroups }}
                ties={all.map((group) => ({
                  ...group,
                  to: `/access/groups/${group.id}`,
                  note: count(group.member_count, 'member'),
                  remove: can(api.groups.removeRole) && (() => confirmWithdraw(dialog, group, role)),
                }))}
              />
            )}
          </Loaded>
        )}
        {machines.length > 0 && (
          <TiesCard
            title="Service accounts"
            ties={machines.map(({ id, name }) => ({ id, name, to: `/access/service-accounts/${id}` }))}
          />
        )}
        {heirs.length > 0 && (
          <TiesCard
            title="Roles that inherit it"
            ties={heirs.map(({ id, name }) => ({ id, name, to: `/access/roles/${id}` }))}
          />
        )}
      </div>
    </div>
  );
}
