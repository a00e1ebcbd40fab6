import { api, type User } from '#lib/contracts';
import { UserPlus } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan, useUser } from '../api/permissions.js';
import { useAll, useList } from '../api/reads.js';
import { InviteDialog } from '../invitations/invite.dialog.js';
import { Button } from '../ui/button.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf } from '../ui/format.js';
import { ListTable } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { useDialog } from '../ui/use-dialog.js';
import { isGiven, userColumns } from './columns.js';
import { NoMatch } from './found.js';
import { SUSPENSION, useAdministration } from './use-administration.js';

const STATUSES = ['active', 'suspended'] as const;

export default function UsersPage() {
  const [can, me, dialog] = [useCan(), useUser(), useDialog()];
  const [[q], [status], [role_id]] = [useParam('q'), useParam('status', STATUSES), useParam('role')];
  const users = useList(api.users.list, { q: q?.slice(0, 254), status, role_id }, { keep: true });
  const roles = useAll(api.roles.list, {}).data?.filter(isGiven);
  const actionsOn = useAdministration(dialog);

  /** A user who is so already is no failure. */
  const bulk = (act: typeof client.users.suspend, unless?: User['status']) => ({
    changes: [api.users.list],
    async each(user: User) {
      if (user.status === unless) return;
      if (user.id === me.id) throw new Error('You cannot do this to yourself.');
      await act({ id: user.id });
    },
  });

  return (
    <Page
      title="Users"
      description="The people in this account."
      actions={
        can(api.invitations.create) && (
          <Button variant="primary" icon={UserPlus} onClick={() => dialog.open(<InviteDialog dialog={dialog} />)}>
            Invite
          </Button>
        )
      }
    >
      <Filters>
        <SearchFilter label="Search users" />
        <SelectFilter param="status" label="Status" any="Any status" options={optionsOf(STATUSES)} />
        {roles && (
          <SelectFilter
            param="role"
            label="Role"
            any="Any role"
            options={roles.map(({ id, name }) => ({ value: id, label: name }))}
          />
        )}
      </Filters>
      <ListTable
        label="Users"
        query={users}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={userColumns(({ id }) => `/access/users/${id}`)}
        menu={(user) => {
          const { reset, unlock, activate, suspend } = actionsOn(user);
          return [reset, unlock, activate, suspend];
        }}
        bulk={{
          noun: 'user',
          actions: [
            can(api.users.unlock) && { label: 'Unlock', done: 'Unlocked', ...bulk(client.users.unlock) },
            can(api.users.activate) && {
              label: 'Reactivate',
              done: 'Reactivated',
              ...bulk(client.users.activate, 'active'),
            },
            can(api.users.suspend) && {
              label: 'Suspend',
              done: 'Suspended',
              warning: SUSPENSION,
              ...bulk(client.users.suspend, 'suspended'),
            },
          ],
        }}
        empty={<NoMatch noun="user" />}
      />
      {dialog.shown}
    </Page>
  );
}
