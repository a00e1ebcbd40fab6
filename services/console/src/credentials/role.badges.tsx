import { Badge } from '../ui/badge.js';
import { None } from '../ui/facts.js';

export function RoleBadges({ names }: { names: string[] }) {
  if (names.length === 0) return <None>None</None>;
  return (
    <span className="flex flex-wrap gap-1">
      {names.map((name, place) => (
        <Badge key={place} tone="accent">
          {name}
        </Badge>
      ))}
    </span>
  );
}
