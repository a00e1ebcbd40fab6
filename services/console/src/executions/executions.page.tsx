import { api, type Execution, hasEnded, STATUSES } from '#lib/contracts';
import { Activity, Plus } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList, useRead } from '../api/reads.js';
import type { Bulk } from '../ui/bulk.js';
import { LinkButton } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { SelectFilter, useParam } from '../ui/filters.js';
import { duration, number, optionsOf } from '../ui/format.js';
import { Labels, withoutLabel } from '../ui/labels.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { ExecutionFilters, NoMatch, useExecutionFilters } from './execution.filters.js';
import { ORIGINS } from './origins.js';
import { StatusBadge } from './status.badge.js';
import { titleOf } from './title.js';
import { useControls } from './use-controls.js';

const STAGES = ['under_way', 'ended'] as const;

const COLUMNS: Column<Execution>[] = [
  {
    heading: 'Objective',
    cell: (row) => (
      <RowTitle to={`/executions/${row.id}`} name={<span className="line-clamp-2">{titleOf(row)}</span>}>
        <span className="flex flex-wrap items-center gap-x-2 gap-y-1">
          <span className="flex md:hidden">
            <StatusBadge execution={row} />
          </span>
          {withoutLabel(row.workforce_name, row.labels)}
          {row.agent_id && ' · Alone'}
          {row.origin && ` · ${ORIGINS[row.origin.kind]}`}
          <Labels labels={row.labels} />
        </span>
      </RowTitle>
    ),
  },
  { heading: 'Status', tight: true, minor: true, cell: (row) => <StatusBadge execution={row} /> },
  {
    heading: 'Credits',
    numeric: true,
    tight: true,
    minor: true,
    cell: (row) => <div className="min-w-16">{number(row.credits_charged)}</div>,
  },
  {
    heading: 'Took',
    numeric: true,
    tight: true,
    minor: true,
    cell: ({ created_at, ended_at }) => (
      <div className="min-w-16">{ended_at ? duration(created_at, ended_at) : <None />}</div>
    ),
  },
  {
    heading: 'Started',
    numeric: true,
    tight: true,
    minor: true,
    cell: (row) => <Time at={row.created_at} className="pl-4 text-muted" />,
  },
];

const changes = [api.executions.list, api.accountLimits.get];

/** One that is already as the action would leave it is passed over. One that has ended is named as a failure. */
const each = (action: 'halt' | 'resume' | 'cancel', isSo: (row: Execution) => boolean) => async (row: Execution) => {
  if (isSo(row)) return;
  if (hasEnded(row.status)) throw new Error('It has already ended.');
  await client.executions[action]({ id: row.id });
};

const BULK: Bulk<Execution> = {
  noun: 'execution',
  actions: [
    { label: 'Halt', done: 'Halted', changes, each: each('halt', ({ status }) => status === 'halted') },
    {
      label: 'Resume',
      done: 'Resumed',
      changes,
      each: each('resume', ({ status }) => status !== 'halted' && !hasEnded(status)),
    },
    {
      label: 'Stop for good',
      done: 'Cancelled',
      warning: 'They are cancelled, and cannot be resumed. Their files and receipts stay.',
      changes,
      each: each('cancel', ({ status }) => status === 'cancelled'),
    },
  ],
};

export default function ExecutionsPage() {
  const can = useCan();
  const dialog = useDialog();
  const controlsOf = useControls(dialog);
  const [status] = useParam('status', STATUSES);
  const [stage] = useParam('status', STAGES);
  const { filters, isFiltered } = useExecutionFilters();
  const executions = useList(api.executions.list, { ...filters, status, stage }, { keep: true });
  const places = useRead(api.accountLimits.get, {}).data?.concurrent_executions;
  const start = can(api.executions.start) && (
    <LinkButton
      to={`/executions/new${filters.workforce_id ? `?workforce=${filters.workforce_id}` : ''}`}
      variant="primary"
      icon={Plus}
    >
      New execution
    </LinkButton>
  );
  return (
    <Page
      title="Executions"
      description={
        <>
          What your workforces are doing, and have done.
          {typeof places?.value === 'number' &&
            ` Your plan runs ${number(places.value)} at once, with ${number(places.used)} in use.`}
        </>
      }
      actions={start}
    >
      <ExecutionFilters>
        <SelectFilter param="status" label="Status" any="Any status" options={optionsOf([...STAGES, ...STATUSES])} />
      </ExecutionFilters>
      <ListTable
        label="Executions"
        query={executions}
        columns={COLUMNS}
        keyOf={({ id }) => id}
        nameOf={titleOf}
        menu={controlsOf}
        bulk={can(api.executions.halt) ? BULK : undefined}
        empty={
          isFiltered || status || stage ? (
            <NoMatch all="/executions" />
          ) : (
            <Empty icon={Activity} title="No executions yet" action={start}>
              Give a workforce an objective, then watch it plan, work and deliver.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </Page>
  );
}
