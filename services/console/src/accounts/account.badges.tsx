import { Badge } from '../ui/badge.js';
import type { Account } from './suspension.js';

export function AccountBadges({ account }: { account: Account }) {
  return (
    <>
      {account.is_first && <Badge tone="accent">Operator</Badge>}
      {account.status === 'suspended' && <Badge tone="bad">Suspended</Badge>}
    </>
  );
}
