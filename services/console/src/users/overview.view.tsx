import { api, type User } from '#lib/contracts';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { ErrorNotice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { HOLDINGS, useGroupCandidates, useRoleCandidates } from './candidates.js';
import { PickDialog } from './pick.dialog.js';
import { TiesCard } from './ties.card.js';
import { confirmLeave, confirmUnassign } from './ties.js';
import { useAdministration } from './use-administration.js';

interface Props {
  user: User;
  dialog: DialogSlot;
}

export function Overview({ user, dialog }: Props) {
  const can = useCan();
  const groups = useAll(api.groups.list, { user_id: user.id });

  function wayOf({ id, kind, direct }: User['roles'][number]): string {
    if (kind === 'plan') return "Comes with the account's plan";
    const by = groups.data?.filter(({ roles }) => roles.some((role) => role.id === id)).map(({ name }) => name) ?? [];
    if (by.length > 0) return `${direct ? 'Given directly, and through' : 'Through'} ${by.join(', ')}`;
    return direct ? 'Given directly' : 'Through a group or single sign-on';
  }

  const picking = { changes: HOLDINGS, onClose: dialog.close };
  const giveRoles = (): void =>
    dialog.open(
      <PickDialog
        {...picking}
        title={`Give roles to ${user.name}`}
        description="They apply from the user's next request."
        noun="role"
        useCandidates={useRoleCandidates}
        taken={user.roles.filter(({ direct }) => direct).map(({ id }) => id)}
        add={(role_id) => client.users.assignRole({ id: user.id, role_id })}
      />,
    );
  const joinGroups = (): void =>
    dialog.open(
      <PickDialog
        {...picking}
        title={`Add ${user.name} to groups`}
        description="A group's members hold its roles."
        noun="group"
        useCandidates={useGroupCandidates}
        taken={groups.data?.map(({ id }) => id) ?? []}
        add={(id) => client.groups.addMember({ id, user_id: user.id })}
      />,
    );

  return (
    <div className="grid items-start gap-5 lg:grid-cols-2">
      <div className="min-w-0 space-y-5">
        <TiesCard
          title="Roles"
          empty="They hold no role, so nearly everything is closed to them."
          add={can(api.users.assignRole) && can(api.roles.list) && { label: 'Give a role', open: giveRoles }}
          ties={user.roles.map((role) => ({
            ...role,
            to: can(api.roles.get, role) && `/access/roles/${role.id}`,
            note: wayOf(role),
            remove: role.direct && can(api.users.unassignRole) && (() => confirmUnassign(dialog, user, role)),
          }))}
        />
        {can(api.groups.list) && (
          <Loaded query={groups}>
            {(all) => (
              <TiesCard
                title="Groups"
                empty="They are in no group."
                add={can(api.groups.addMember) && { label: 'Add to a group', open: joinGroups }}
                ties={all.map((group) => ({
                  ...group,
                  to: `/access/groups/${group.id}`,
                  note: group.description,
                  remove: can(api.groups.removeMember, group) && (() => confirmLeave(dialog, user, group)),
                }))}
              />
            )}
          </Loaded>
        )}
      </div>
      <SignInCard user={user} dialog={dialog} />
    </div>
  );
}

function SignInCard({ user, dialog }: Props) {
  const factor = useRead(api.users.secondFactor, { id: user.id });
  const { reset, unlock, removeSecondFactor } = useAdministration(dialog)(user);
  const remedies = [
    reset && { ...reset, when: 'If they forgot their password' },
    unlock && { ...unlock, when: 'If wrong tries locked them out' },
    factor.data?.enabled && removeSecondFactor && { ...removeSecondFactor, when: 'If they lost their authenticator' },
  ].flatMap((each) => each || []);
  return (
    <Card title="Sign-in">
      <ErrorNotice error={factor.error} />
      <Facts
        facts={[
          ['Email', user.email],
          ['Verified', user.email_verified ? 'Yes' : 'Not yet'],
          factor.data && ['Second factor', factor.data.enabled ? <Badge tone="good">On</Badge> : 'Off'],
          ['Joined', <Time at={user.created_at} />],
          ['Id', <code className="text-xs">{user.id}</code>],
        ]}
      />
      <ul className="space-y-2 border-t pt-4 text-sm empty:hidden">
        {remedies.map(({ label, when, onSelect }) => (
          <li key={label} className="flex items-center justify-between gap-3 text-muted">
            {when}
            <Button onClick={onSelect} className="text-ink">
              {label}
            </Button>
          </li>
        ))}
      </ul>
    </Card>
  );
}
