import { PermissionList } from '../roles/permission.list.js';
import { Badge } from '../ui/badge.js';
import { None } from '../ui/facts.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';

const SOON_MS = 3 * 86_400_000;

/** Nothing for one that simply works. */
export function StandingBadge({ enabled = true, expires_at }: { enabled?: boolean; expires_at?: string | null }) {
  const left = expires_at ? Date.parse(expires_at) - Date.now() : Infinity;
  if (left <= 0) return <Badge tone="bad">Expired</Badge>;
  if (!enabled) return <Badge>Disabled</Badge>;
  return left < SOON_MS && <Badge tone="warn">Expires soon</Badge>;
}

/** A secret's first characters. */
export const Hint = ({ hint }: { hint: string }) => <code className="text-xs">{hint}…</code>;

export const TimeOrNever = ({ at }: { at: string | null }) => (at ? <Time at={at} /> : <None>Never</None>);

export const lastUsed: Column<{ last_used_at: string | null }> = {
  heading: 'Last used',
  minor: true,
  cell: ({ last_used_at }) => <TimeOrNever at={last_used_at} />,
};

export const expires: Column<{ expires_at: string | null }> = {
  heading: 'Expires',
  minor: true,
  cell: ({ expires_at }) => <TimeOrNever at={expires_at} />,
};

export const scopesColumn: Column<{ scopes: string[] }> = {
  heading: 'Scopes',
  minor: true,
  cell: ({ scopes }) => <PermissionList permissions={scopes} most={3} />,
};
