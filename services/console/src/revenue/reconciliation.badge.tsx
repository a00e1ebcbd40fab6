import type { api } from '#lib/contracts';
import { LoaderCircle } from 'lucide-react';
import type { ItemOf } from '../api/reads.js';
import { Badge } from '../ui/badge.js';

export function ReconciliationBadge({
  finished_at,
  error,
  failed,
  mended,
}: ItemOf<typeof api.paymentReconciliations.get>) {
  if (error) return <Badge tone="bad">Stopped short</Badge>;
  if (!finished_at)
    return (
      <Badge tone="info" icon={LoaderCircle} spin>
        Running
      </Badge>
    );
  if (failed > 0) return <Badge tone="bad">Needs attention</Badge>;
  return mended > 0 ? <Badge tone="warn">Mended</Badge> : <Badge tone="good">In step</Badge>;
}
