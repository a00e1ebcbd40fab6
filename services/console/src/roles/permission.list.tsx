import { X } from 'lucide-react';
import { None } from '../ui/facts.js';
import { spelt } from './matrix-words.js';

interface PermissionListProps {
  permissions: readonly string[];
  /** Any beyond this many are only counted. */
  most?: number;
  onRemove?(permission: string): void;
}

export function PermissionList({ permissions, most = Infinity, onRemove }: PermissionListProps) {
  if (permissions.length === 0) return <None>None</None>;
  return (
    <ul className="flex flex-wrap items-center gap-1 text-xs">
      {permissions.slice(0, most).map((permission) => (
        <li key={permission} className="flex min-h-5.5 items-center rounded-md bg-sunken">
          <code className="px-1.5 wrap-anywhere">{spelt(permission)}</code>
          {onRemove && (
            <button
              type="button"
              aria-label={`Remove ${spelt(permission)}`}
              onClick={() => onRemove(permission)}
              className="-ml-1 grid size-6 shrink-0 place-items-center rounded-md text-muted hover:text-ink"
            >
              <X className="size-3.5" />
            </button>
          )}
        </li>
      ))}
      {permissions.length > most && <li className="px-1 text-muted">and {permissions.length - most} more</li>}
    </ul>
  );
}
