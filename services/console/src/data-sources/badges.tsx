import type { SourceHealth, SourceOutcome } from '#lib/contracts';
import { Badge, type Tone } from '../ui/badge.js';
import { number, words } from '../ui/format.js';
import type { Observation } from './source.js';

export const HEALTH: Record<SourceHealth, Tone> = {
  healthy: 'good',
  degraded: 'warn',
  critical: 'bad',
  unknown: 'neutral',
};
const OUTCOMES: Record<SourceOutcome, Tone> = {
  ok: 'good',
  rejected: 'warn',
  throttled: 'warn',
  failed: 'bad',
  skipped: 'neutral',
};

export function HealthBadge({ health }: { health: SourceHealth }) {
  return <Badge tone={HEALTH[health]}>{words(health)}</Badge>;
}

export function OutcomeBadge({ outcome, status }: Pick<Observation, 'outcome' | 'status'>) {
  return (
    <Badge tone={OUTCOMES[outcome]}>
      {outcome === 'ok' ? 'OK' : words(outcome)}
      {status !== null && ` · ${status}`}
    </Badge>
  );
}

/** A test that the source fails is an ordinary answer. Here it becomes a failure, to be shown like any other. */
export function passed({ ok, error, status, latency_ms }: Observation & { ok: boolean }): string {
  if (!ok) throw new Error(`The test failed. ${error ?? `The answer was a ${status}.`}`);
  return `The test passed in ${number(latency_ms)} ms.`;
}
