import type { User } from '#lib/contracts';
import { Badge } from '../ui/badge.js';
import { None } from '../ui/facts.js';

export function UserStatus({ status }: Pick<User, 'status'>) {
  return status === 'active' ? <Badge tone="good">Active</Badge> : <Badge tone="bad">Suspended</Badge>;
}

/** Unlike a badge these wrap, since a role's name may be long. */
export function RoleNames({ names }: { names: string[] }) {
  if (names.length === 0) return <None>No role</None>;
  return (
    <ul className="flex flex-wrap gap-1">
      {names.map((name) => (
        <li key={name} className="rounded-md bg-sunken px-1.5 py-0.75 text-xs font-medium wrap-anywhere text-muted">
          {name}
        </li>
      ))}
    </ul>
  );
}
