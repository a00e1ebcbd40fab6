import type { api } from '#lib/contracts';
import type { ItemOf } from '../api/reads.js';
import { Badge } from '../ui/badge.js';

export type Order = ItemOf<typeof api.checkout.orders>;

const LOOKS = {
  open: ['warn', 'Awaiting payment'],
  completed: ['good', 'Completed'],
  abandoned: ['neutral', 'Abandoned'],
} as const;

export function OrderBadge({ status }: Pick<Order, 'status'>) {
  const [tone, label] = LOOKS[status];
  return <Badge tone={tone}>{label}</Badge>;
}
