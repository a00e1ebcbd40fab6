import { api } from '#lib/contracts';
import { Link } from 'react-router';
import { useRead } from '../api/reads.js';
import { roughly, secondsUntil, span } from '../secrets/span.js';
import { When } from '../secrets/when.js';
import { Badge } from '../ui/badge.js';
import { Meter, None } from '../ui/facts.js';
import { number, words } from '../ui/format.js';
import { accountOf, type Key, keyPath, nameOf, type Policy, STATE_TONES, type Version } from './key.js';

/** An account's key goes by the account's name, for whoever may read that. */
export function useKeyName(key: Key): string {
  const id = accountOf(key);
  return nameOf(key, useRead(api.adminAccounts.get, { id: id ?? '' }, { enabled: Boolean(id) }).data?.name);
}

export function KeyLink({ of }: { of: Key }) {
  return (
    <Link to={keyPath(of)} className="inline-block py-0.5 font-medium wrap-anywhere underline-offset-2 hover:underline">
      {useKeyName(of)}
    </Link>
  );
}

export function StateBadges({ version: { state, overdue, failure } }: { version: Version }) {
  return (
    <span className="inline-flex flex-wrap gap-1">
      <Badge tone={STATE_TONES[state]}>{words(state)}</Badge>
      {overdue && <Badge tone="bad">Overdue</Badge>}
      {failure && <Badge tone="bad">Failing</Badge>}
    </span>
  );
}

export function Rewrap({ done, total }: { done: number; total: number }) {
  return (
    <div className="min-w-32 space-y-1">
      <p>
        Rewrapped {number(done)} of {number(total)}
      </p>
      <div
        role="progressbar"
        aria-label="Rewrap"
        aria-valuenow={done}
        aria-valuemax={total}
        className="h-1.5 overflow-clip rounded-full bg-line"
      >
        <div className="h-full bg-accent" style={{ width: `${total > 0 ? (100 * done) / total : 100}%` }} />
      </div>
    </div>
  );
}

/** A policy counts from when a version became active. */
export const activeSeconds = ({ activated_at, created_at }: Version): number =>
  Math.max(0, -secondsUntil(activated_at ?? created_at));

export function AgeMeter({ active, policy }: { active: Version; policy: Policy }) {
  const age = activeSeconds(active);
  return (
    <div className="space-y-1 text-xs text-muted">
      <p className="flex justify-between gap-2">
        <span>Active for {roughly(age)}</span>
        {policy.enabled && <span>Limit {span(policy.interval_seconds)}</span>}
      </p>
      {policy.enabled && (
        <Meter label="Age against its policy" used={Math.round(age)} limit={policy.interval_seconds} />
      )}
    </div>
  );
}

export function NextRotation({ policy: { enabled, next_rotation_at } }: { policy: Policy }) {
  if (!enabled) return <Badge tone="warn">Rotation is off</Badge>;
  if (!next_rotation_at) return <Badge tone="info">Rotating</Badge>;
  if (secondsUntil(next_rotation_at) <= 0)
    return <Badge tone="bad">Overdue by {roughly(-secondsUntil(next_rotation_at))}</Badge>;
  return (
    <span className="text-muted">
      Due <When at={next_rotation_at} />
    </span>
  );
}

/** What the scheduler does next with a version. */
export function NextStep({
  version: { state, rewrap, next_state_at, next_rotation_at, overdue },
}: {
  version: Version;
}) {
  if (rewrap) return <Rewrap {...rewrap} />;
  if (next_rotation_at)
    return (
      <>
        {overdue ? 'Was due' : 'Rotates'} <When at={next_rotation_at} />
      </>
    );
  if (!next_state_at || state === 'active') return <None />;
  return (
    <>
      {state === 'pending' ? 'Active' : 'Destroyed'}{' '}
      {secondsUntil(next_state_at) > 0 ? <When at={next_state_at} /> : 'shortly'}
    </>
  );
}
