import type { Provider } from '#lib/contracts';
import { Lock, Users } from 'lucide-react';
import { Badge } from '../ui/badge.js';
import { Labels } from '../ui/labels.js';

export function ProviderBadges({ provider: { label, own, preset, shared } }: { provider: Provider }) {
  return (
    <>
      <Labels labels={[label]} />
      {own && preset && <Badge icon={Lock}>Set by the server</Badge>}
      {shared && <Badge icon={Users}>{own ? 'Shared with every account' : 'Shared by the operator'}</Badge>}
    </>
  );
}
