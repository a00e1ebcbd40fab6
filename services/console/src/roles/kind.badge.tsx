import type { Role } from '#lib/contracts';
import { Lock } from 'lucide-react';
import { Badge } from '../ui/badge.js';
import { words } from '../ui/format.js';

export function KindBadge({ kind }: Pick<Role, 'kind'>) {
  return kind === 'custom' ? <Badge tone="accent">Custom</Badge> : <Badge icon={Lock}>{words(kind)}</Badge>;
}
