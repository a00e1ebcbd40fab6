import { api, type ListedRotator } from '#lib/contracts';
import { RefreshCw, SearchX } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { OwnerFilter, WorkforceName } from '../secrets/names.js';
import { named, secretPath } from '../secrets/places.js';
import { span } from '../secrets/span.js';
import type { Bulk } from '../ui/bulk.js';
import { LinkButton } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { KINDS, NextRotation, RotatorBadge, summaryOf } from './rotator.parts.js';
import { useSteering } from './use-steering.js';

const STATES = ['healthy', 'failing', 'paused'] as const;

const COLUMNS: Column<ListedRotator>[] = [
  {
    heading: 'Secret',
    cell: (rotator) => (
      <RowTitle to={`${secretPath(rotator)}?tab=rotation`} name={rotator.name}>
        {summaryOf(rotator.config)}
        {rotator.workforce_id && (
          <>
            , for <WorkforceName id={rotator.workforce_id} />
          </>
        )}
      </RowTitle>
    ),
  },
  { heading: 'State', cell: (rotator) => <RotatorBadge rotator={rotator} /> },
  { heading: 'Every', minor: true, cell: ({ interval_seconds }) => span(interval_seconds) },
  {
    heading: 'Last rotated',
    minor: true,
    cell: ({ last_rotated_at }) => (last_rotated_at ? <Time at={last_rotated_at} /> : <None>Never</None>),
  },
  { heading: 'Next', minor: true, cell: (rotator) => <NextRotation rotator={rotator} /> },
];

const changes = [api.rotators.update, api.secrets.list];
const pausing = (paused: boolean) => (rotator: ListedRotator) => client.rotators.update({ ...named(rotator), paused });

export default function RotatorsPage() {
  const can = useCan();
  const dialog = useDialog();
  const steering = useSteering(dialog);
  const [q] = useParam('q');
  const [workforce_id] = useParam('workforce');
  const [state] = useParam('state', STATES);
  const [kind] = useParam('kind', Object.keys(KINDS) as (keyof typeof KINDS)[]);
  const filters = { q, workforce_id, state, kind };
  const rotators = useList(api.rotators.list, filters, { keep: true });

  const actions: Bulk<ListedRotator>['actions'] = [
    can(api.rotators.update) && { label: 'Pause', done: 'Paused', changes, each: pausing(true) },
    can(api.rotators.update) && { label: 'Resume', done: 'Resumed', changes, each: pausing(false) },
    can(api.rotators.rotate) && {
      label: 'Rotate',
      done: 'Started to rotate',
      warning: 'Whatever uses these values must read them again. One that is still in its grace period is refused.',
      changes,
      each: (rotator) => client.rotators.rotate(named(rotator)),
    },
  ];

  function menu(rotator: ListedRotator) {
    const { rotate, others } = steering(rotator);
    return [rotate, ...others];
  }

  const empty = Object.values(filters).some(Boolean) ? (
    <Empty icon={SearchX} title="No rotator matches">
      Try other filters.
    </Empty>
  ) : (
    <Empty
      icon={RefreshCw}
      title="No secret is rotated yet"
      action={<LinkButton to="/secrets">Choose a secret</LinkButton>}
    >
      Open a secret, and set up a rotator on its Rotation tab.
    </Empty>
  );

  return (
    <Page title="Rotators" description="Each replaces a secret's value on a schedule.">
      <Filters>
        <SearchFilter label="Search by secret" />
        <SelectFilter param="state" label="State" any="Any state" options={optionsOf(STATES)} />
        <SelectFilter
          param="kind"
          label="Kind"
          any="Any kind"
          options={Object.entries(KINDS).map(([value, label]) => ({ value, label }))}
        />
        <OwnerFilter any="Any owner" />
      </Filters>
      <ListTable
        label="Rotators"
        query={rotators}
        columns={COLUMNS}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        menu={menu}
        bulk={{ noun: 'secret', actions }}
        empty={empty}
      />
      {dialog.shown}
    </Page>
  );
}
