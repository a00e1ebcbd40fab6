import { api, type Firing, type FiringOutcome } from '#lib/contracts';
import { History } from 'lucide-react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Badge, type Tone } from '../ui/badge.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf, words } from '../ui/format.js';
import { ListTable } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';

const TONES: Record<FiringOutcome, Tone> = {
  started: 'good',
  refused: 'bad',
  overlapped: 'warn',
  missed: 'warn',
  duplicate: 'neutral',
  ignored: 'neutral',
  rate_limited: 'warn',
  rejected: 'bad',
};
const OF_SCHEDULES: FiringOutcome[] = ['started', 'refused', 'overlapped', 'missed'];
const OF_WEBHOOKS: FiringOutcome[] = ['started', 'refused', 'duplicate', 'ignored', 'rate_limited', 'rejected'];

function Details({ firing: { reason, execution_id, event, delivery_id, due_at } }: { firing: Firing }) {
  const opens = useCan()(api.executions.get) && execution_id;
  return (
    <div className="min-w-32 wrap-anywhere">
      {reason}{' '}
      {opens && (
        <Link to={`/executions/${opens}`} className="link inline-block py-0.5">
          Open the execution
        </Link>
      )}
      <p className="text-xs text-muted">
        {[event, delivery_id].filter(Boolean).join(' · ')}
        {due_at && (
          <>
            Due <Time at={due_at} />
          </>
        )}
      </p>
    </div>
  );
}

const COLUMNS: Column<Firing>[] = [
  {
    heading: 'Outcome',
    tight: true,
    cell: ({ outcome, created_at }) => (
      <>
        <Badge tone={TONES[outcome]}>{words(outcome)}</Badge>
        <Time at={created_at} className="block text-xs text-muted md:hidden" />
      </>
    ),
  },
  { heading: 'Details', cell: (firing) => <Details firing={firing} /> },
  { heading: 'When', numeric: true, minor: true, cell: (row) => <Time at={row.created_at} className="text-muted" /> },
];

export function FiringsList({ id, isSchedule }: { id: string; isSchedule: boolean }) {
  const outcomes = isSchedule ? OF_SCHEDULES : OF_WEBHOOKS;
  const [outcome] = useParam('outcome', outcomes);
  return (
    <div className="min-w-0 space-y-3">
      <div className="flex items-center justify-between gap-3">
        <h2 className="text-sm font-semibold">{isSchedule ? 'Runs' : 'Deliveries'}</h2>
        <Filters>
          <SelectFilter param="outcome" label="Outcome" any="Any outcome" options={optionsOf(outcomes)} />
        </Filters>
      </div>
      <ListTable
        label="Firings"
        query={useList(api.triggers.firings, { id, outcome }, { keep: true })}
        columns={COLUMNS}
        keyOf={(row) => row.id}
        empty={
          <Empty icon={History} title={outcome ? 'None with this outcome' : 'It has not fired yet'}>
            The latest 100 of each outcome are kept here.
          </Empty>
        }
      />
    </div>
  );
}
