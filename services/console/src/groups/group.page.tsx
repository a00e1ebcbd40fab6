import { api, type Group } from '#lib/contracts';
import { useParams } from 'react-router';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll, useList, useRead } from '../api/reads.js';
import { number } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Page } from '../ui/page.js';
import { Loaded, More } from '../ui/states.js';
import { type DialogSlot, useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { HOLDINGS, useRoleCandidates, useUserCandidates } from '../users/candidates.js';
import { PickDialog } from '../users/pick.dialog.js';
import { TiesCard } from '../users/ties.card.js';
import { confirmLeave, confirmWithdraw } from '../users/ties.js';
import { useGroupMenu } from './group.dialog.js';

export default function GroupPage() {
  const { id = '' } = useParams();
  const dialog = useDialog();
  const query = useRead(api.groups.get, { id });
  const menuOf = useGroupMenu(dialog, useLeave('/access/groups'));
  return (
    <Page
      title={query.data?.name ?? 'Group'}
      description={query.data?.description}
      back={{ to: '/access/groups', label: 'Groups' }}
      actions={query.data && <Menu label="More actions" items={menuOf(query.data)} />}
    >
      <Loaded query={query}>
        {(group) => (
          <div className="grid items-start gap-5 lg:grid-cols-2">
            <Members group={group} dialog={dialog} />
            <Grants group={group} dialog={dialog} />
          </div>
        )}
      </Loaded>
      {dialog.shown}
    </Page>
  );
}

interface Props {
  group: Group;
  dialog: DialogSlot;
}

function AddMembersDialog({ group, dialog }: Props) {
  // The page has only the members that it has scrolled to.
  const members = useAll(api.groups.listMembers, { id: group.id });
  return (
    <PickDialog
      title={`Add members to ${group.name}`}
      description="They hold the group's roles from their next request."
      noun="member"
      useCandidates={useUserCandidates}
      taken={members.data?.map(({ id }) => id) ?? []}
      add={(user_id) => client.groups.addMember({ id: group.id, user_id })}
      changes={HOLDINGS}
      onClose={dialog.close}
    />
  );
}

function Members({ group, dialog }: Props) {
  const can = useCan();
  const members = useList(api.groups.listMembers, { id: group.id });
  const open = (): void => dialog.open(<AddMembersDialog group={group} dialog={dialog} />);
  return (
    <div className="min-w-0">
      <Loaded query={members}>
        {(all) => (
          <TiesCard
            title={group.member_count > 0 ? `Members (${number(group.member_count)})` : 'Members'}
            empty="Nobody is in this group yet."
            add={can(api.groups.addMember, group) && can(api.users.list) && { label: 'Add members', open }}
            ties={all.map((user) => ({
              ...user,
              to: can(api.users.get) && `/access/users/${user.id}`,
              note: user.email,
              remove: can(api.groups.removeMember, group) && (() => confirmLeave(dialog, user, group)),
            }))}
          />
        )}
      </Loaded>
      <More query={members} />
    </div>
  );
}

function Grants({ group, dialog }: Props) {
  const can = useCan();
  const roles = useAll(api.roles.list, {}).data;
  const policies = useAll(api.policies.list, {}).data?.filter(({ subjects }) => subjects.groups.includes(group.id));
  const open = (): void =>
    dialog.open(
      <PickDialog
        title={`Give roles to ${group.name}`}
        description="Every member holds them from their next request."
        noun="role"
        useCandidates={useRoleCandidates}
        taken={group.roles.map(({ id }) => id)}
        add={(role_id) => client.groups.addRole({ id: group.id, role_id })}
        changes={HOLDINGS}
        onClose={dialog.close}
      />,
    );
  return (
    <div className="min-w-0 space-y-5">
      <TiesCard
        title="Roles"
        empty="The group gives no role yet."
        add={can(api.groups.addRole) && can(api.roles.list) && { label: 'Give a role', open }}
        ties={group.roles.map((role) => ({
          ...role,
          to: can(api.roles.get, role) && `/access/roles/${role.id}`,
          note: roles?.find(({ id }) => id === role.id)?.description,
          remove: can(api.groups.removeRole) && (() => confirmWithdraw(dialog, group, role)),
        }))}
      />
      {policies?.[0] && (
        <TiesCard
          title="Policies that name it"
          ties={policies.map(({ id, name, effect, enabled }) => ({
            id,
            name,
            to: `/access/policies/${id}`,
            note: `${effect === 'allow' ? 'Allows' : 'Denies'}${enabled ? '' : ', but is off'}`,
          }))}
        />
      )}
    </div>
  );
}
