import type { PaymentEventStatus } from '#lib/contracts';
import { Badge, type Tone } from '../ui/badge.js';
import { words } from '../ui/format.js';

export const EVENT_STATUSES: Record<PaymentEventStatus, { tone: Tone; meaning: string }> = {
  unverified: { tone: 'warn', meaning: 'Its signature could not be checked yet.' },
  pending: { tone: 'info', meaning: 'It waits for its next try.' },
  processed: { tone: 'good', meaning: 'It has been applied.' },
  ignored: { tone: 'neutral', meaning: 'It does not concern billing.' },
  failed: { tone: 'bad', meaning: 'The tries ran out. Mend the cause, and replay it.' },
  rejected: { tone: 'bad', meaning: 'It turned out not to be genuine.' },
};

export const REPLAYED = 'It is being processed again. Nothing is granted twice.';

export function EventBadge({ status }: { status: PaymentEventStatus }) {
  return <Badge tone={EVENT_STATUSES[status].tone}>{words(status)}</Badge>;
}
