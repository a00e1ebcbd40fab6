import type { Rotator, RotatorConfig } from '#lib/contracts';
import { LoaderCircle } from 'lucide-react';
import { When } from '../secrets/when.js';
import { Badge } from '../ui/badge.js';
import { None } from '../ui/facts.js';

export const KINDS = { generated: 'Generated value', postgres: 'PostgreSQL password', webhook: 'Webhook' };

export function summaryOf(config: RotatorConfig): string {
  if (config.kind === 'generated') return `${config.length} random characters`;
  return config.kind === 'webhook' ? `Webhook at ${new URL(config.url).host}` : `PostgreSQL at ${config.host}`;
}

export function RotatorBadge({ rotator: { paused, failures, last_rotation, last_rotated_at } }: { rotator: Rotator }) {
  if (paused) return <Badge tone="warn">Paused</Badge>;
  if (failures > 0) return <Badge tone="bad">Failing</Badge>;
  if (last_rotation?.status === 'running')
    return (
      <Badge tone="info" icon={LoaderCircle} spin>
        Rotating
      </Badge>
    );
  return last_rotated_at ? <Badge tone="good">Healthy</Badge> : <Badge>Not tried yet</Badge>;
}

export function NextRotation({ rotator: { next_rotation_at, last_rotation } }: { rotator: Rotator }) {
  const waiting = last_rotation?.status === 'running' && last_rotation.retry_at;
  if (next_rotation_at && waiting)
    return (
      <>
        Goes on <When at={waiting} />
      </>
    );
  return next_rotation_at ? <When at={next_rotation_at} /> : <None>Not while paused</None>;
}
