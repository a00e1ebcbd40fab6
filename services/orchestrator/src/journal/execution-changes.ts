import type { ExecutionChangedSchema } from '#lib/protocol';
import type { MessageInitShape } from '@bufbuild/protobuf';
import { timestampFromDate } from '@bufbuild/protobuf/wkt';
import type { State } from '../engine/state.js';
import { statusOf } from '../engine/status.js';

type Change = MessageInitShape<typeof ExecutionChangedSchema>;

/** What a person is asked for, by a key that stays while the request is open. A halt puts them all aside. */
function requestsIn(state: State | undefined): Map<string, string> {
  const requests = new Map<string, string>();
  if (!state || state.end || state.halt) return requests;
  const { cycle, earlier, threads, questions } = state;
  if (cycle.plan && !cycle.approved && statusOf(state).phase === 'approval')
    requests.set(`plan ${earlier.length}`, 'approval');
  for (const { key, done, waitsFor, approval } of threads.values()) {
    if (done || !waitsFor || waitsFor === 'peer') continue;
    const id = waitsFor === 'approval' ? approval?.call.id : questions.find(({ thread }) => thread === key)?.id;
    // However many threads are short of credits, a person has one thing to do.
    requests.set(waitsFor === 'credits' ? waitsFor : `${waitsFor} ${key} ${id ?? ''}`, waitsFor);
  }
  return requests;
}

/** What others are told of an append. There is no `before` for an execution's first. */
export function changesOf(before: State | undefined, after: State, now: Date): Change[] {
  const changes: Change[] = before ? [] : [{ change: 'started' }];
  const open = requestsIn(after);
  const known = open.size > 0 ? requestsIn(before) : open;
  for (const [key, waitingFor] of open) if (!known.has(key)) changes.push({ change: 'waiting', waitingFor });
  if (after.end && !before?.end) changes.push({ change: after.end.status });
  if (after.halt && !after.end && !before?.halt) changes.push({ change: 'halted' });

  const { id, account_id, workforce_id, starter } = after.brief;
  return changes.map(({ change, waitingFor }) => ({
    change,
    waitingFor,
    accountId: account_id,
    executionId: id,
    workforceId: workforce_id,
    userId: starter.user_id,
    credentialKind: starter.credential_kind,
    credentialId: starter.credential_id,
    seq: BigInt(after.seq),
    occurredAt: timestampFromDate(now),
  }));
}
