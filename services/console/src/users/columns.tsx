import type { User } from '#lib/contracts';
import { useUser } from '../api/permissions.js';
import { Avatar } from '../ui/avatar.js';
import { Badge } from '../ui/badge.js';
import { RowTitle } from '../ui/list.table.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { RoleNames, UserStatus } from './badges.js';

export const isGiven = ({ kind }: { kind: string }): boolean => kind !== 'plan';

function Person({ user: { id, name, email, status }, to }: { user: User; to?: string }) {
  const badges = id === useUser().id ? <Badge>You</Badge> : status === 'suspended' && <UserStatus status={status} />;
  return (
    <div className="flex items-center gap-3">
      <Avatar name={name} />
      <RowTitle {...{ to, name, badges }}>{email}</RowTitle>
    </div>
  );
}

export const userColumns = (pathOf?: (user: User) => string): Column<User>[] => [
  { heading: 'User', cell: (user) => <Person user={user} to={pathOf?.(user)} /> },
  {
    heading: 'Roles',
    minor: true,
    cell: (user) => <RoleNames names={user.roles.filter(isGiven).map(({ name }) => name)} />,
  },
  {
    heading: 'Joined',
    minor: true,
    tight: true,
    cell: ({ created_at }) => <Time at={created_at} className="text-muted" />,
  },
];
