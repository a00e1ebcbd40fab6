import { api, type ListedRotator, type Rotation, type RotationStep } from '#lib/contracts';
import { History } from 'lucide-react';
import { useList } from '../api/reads.js';
import { Person } from '../secrets/names.js';
import { named } from '../secrets/places.js';
import { When } from '../secrets/when.js';
import { Badge, type Tone } from '../ui/badge.js';
import { Fold } from '../ui/fold.js';
import { count, words } from '../ui/format.js';
import { ListTable } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';

const TONES: Record<Rotation['status'], Tone> = {
  running: 'info',
  succeeded: 'good',
  failed: 'bad',
  abandoned: 'warn',
  not_needed: 'neutral',
};

const STEPS: Record<RotationStep, string> = {
  check: 'check the login in force',
  stage: 'make a new value',
  apply: 'set the new password',
  test: 'test the new value',
  promote: 'store the new version',
  finish: 'revoke the old credential',
  abort: 'revoke the unused credential',
};

function Outcome({ rotation: { status, version, note, step, retry_at, failures } }: { rotation: Rotation }) {
  return (
    <div className="space-y-1 py-0.5 wrap-anywhere">
      <div className="flex flex-wrap items-center gap-x-2">
        <Badge tone={TONES[status]}>{words(status)}</Badge>
        {version && <span>Made version {version}.</span>}
        {note && <span>{note}</span>}
        {step && (
          <span className="text-muted">
            Next: {STEPS[step]}
            {retry_at && (
              <>
                , <When at={retry_at} />
              </>
            )}
          </span>
        )}
      </div>
      {failures.length > 0 && (
        <Fold summary={count(failures.length, 'failed attempt')}>
          {failures.map(({ at, step: failed, cause }) => (
            <p key={at}>
              <Time at={at} className="text-muted" /> Could not {STEPS[failed]}. {cause}
            </p>
          ))}
        </Fold>
      )}
    </div>
  );
}

const COLUMNS: Column<Rotation>[] = [
  { heading: 'Rotation', cell: (rotation) => <Outcome rotation={rotation} /> },
  {
    heading: 'Started by',
    minor: true,
    cell: ({ trigger, requested_by }) =>
      requested_by ? <Person id={requested_by} /> : trigger === 'change' ? 'A change by hand' : 'The schedule',
  },
  { heading: 'Started', tight: true, cell: ({ created_at }) => <Time at={created_at} className="text-muted" /> },
];

export function RotationsTable({ rotator }: { rotator: ListedRotator }) {
  const rotations = useList(api.rotators.rotations, named(rotator));
  return (
    <ListTable
      label="Rotations"
      query={rotations}
      columns={COLUMNS}
      keyOf={({ id }) => id}
      empty={
        <Empty icon={History} title="No rotations yet">
          The first comes after one interval. Rotate once now, to know that the settings work.
        </Empty>
      }
    />
  );
}
