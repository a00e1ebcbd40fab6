import type { HistoryEntry, Version } from './key.js';

export type PhaseName = 'pending' | 'active' | 'overdue' | 'retiring' | 'revoked';

/** Times are in milliseconds. */
export interface Phase {
  name: PhaseName;
  from: number;
  to: number;
  /** It is still to come. */
  planned?: boolean;
}

type Change = Pick<HistoryEntry, 'key_id' | 'action' | 'at'>;
type Mark = [at: number, name: PhaseName | 'end'];

const timeOf = (at: string | null | undefined): number | undefined => (at ? Date.parse(at) : undefined);

/** When a version came to each state. It stops being active when another becomes so, which a rollback repeats. */
function marksOf(version: Version, siblings: Version[], changes: Change[]): Mark[] {
  const turns = [
    ...siblings.flatMap(({ id, activated_at }) => (activated_at ? { id, at: Date.parse(activated_at) } : [])),
    ...changes.flatMap(({ key_id: id, action, at }) =>
      action === 'restored' && siblings.some((each) => each.id === id) ? { id, at: Date.parse(at) } : [],
    ),
  ].sort((a, b) => a.at - b.at);
  const marks: Mark[] = [[Date.parse(version.created_at), 'pending']];
  for (const { id, at } of turns) {
    if (id === version.id) marks.push([at, 'active']);
    else if (marks.at(-1)?.[1] === 'active') marks.push([at, 'retiring']);
  }

  const ended = timeOf(version.retired_at);
  const revocation = changes.find(({ key_id, action }) => key_id === version.id && action === 'revoked');
  const revoked = version.state === 'revoked' ? (timeOf(revocation?.at) ?? ended ?? marks.at(-1)?.[0]) : undefined;
  const lived = marks.filter(([at]) => at <= Math.min(revoked ?? Infinity, ended ?? Infinity));
  if (revoked === undefined) return ended === undefined ? lived : [...lived, [ended, 'end']];
  if (ended === undefined) return [...lived, [revoked, 'revoked']];
  // A key that was retired can still be revoked, long after its end.
  return [...lived, [Math.min(ended, revoked), 'end'], [revoked, 'revoked'], [Math.max(ended, revoked), 'end']];
}

/** A version's life so far, and what the scheduler has planned for it. */
export function phasesOf(
  version: Version,
  siblings: Version[],
  changes: Change[],
  now: number,
  intervalSeconds?: number,
): Phase[] {
  const marks = marksOf(version, siblings, changes);
  const due = timeOf(version.next_rotation_at);
  if (due !== undefined && due <= now) marks.push([due, 'overdue']);
  const phases = marks.flatMap(([from, name], index): Phase | [] =>
    name === 'end' ? [] : { name, from, to: marks[index + 1]?.[0] ?? Math.max(from, now) },
  );

  const successor = siblings.find(({ state }) => state === 'pending');
  const until = version.state === 'active' ? (due ?? timeOf(successor?.next_state_at)) : timeOf(version.next_state_at);
  const last = phases.at(-1);
  if (last && until !== undefined && until > now) phases.push({ name: last.name, from: now, to: until, planned: true });
  if (version.state === 'pending' && until !== undefined && intervalSeconds) {
    const from = Math.max(now, until);
    phases.push({ name: 'active', from, to: from + intervalSeconds * 1000, planned: true });
  }
  // A first version, or a data key, is active from the moment that it is made.
  return phases.filter(
    ({ name, from, to }) => name !== 'pending' || version.activated_at === null || to - from >= 1000,
  );
}
