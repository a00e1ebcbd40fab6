import { api } from '#lib/contracts';
import { SearchX } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { span } from '../secrets/span.js';
import type { Bulk } from '../ui/bulk.js';
import { None } from '../ui/facts.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf, words } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { KeyFilters, useKeyFilters } from './key.filters.js';
import { just, type Policy } from './key.js';
import { KeyLink, NextRotation } from './key.parts.js';
import type { KeyActions } from './use-key-actions.js';

const SCHEDULES = ['on', 'off'];

const COLUMNS: Column<Policy>[] = [
  { heading: 'Key', cell: (policy) => <RowTitle name={<KeyLink of={policy} />} /> },
  { heading: 'Kind', minor: true, cell: ({ kind }) => words(kind) },
  {
    heading: 'Owner',
    minor: true,
    cell: ({ owner }) => <code className="text-xs wrap-anywhere text-muted">{owner}</code>,
  },
  {
    heading: 'Every',
    minor: true,
    cell: ({ interval_seconds, default_interval }) => (
      <>
        {span(interval_seconds)} {default_interval && <None>(default)</None>}
      </>
    ),
  },
  { heading: 'Next rotation', cell: (policy) => <NextRotation policy={policy} /> },
];

const changes = [api.keys.list];
const turning = (enabled: boolean) => (policy: Policy) => client.keys.setPolicy({ ...just(policy), enabled });

export function PoliciesTable({ actions }: { actions: KeyActions }) {
  const can = useCan();
  const [schedule] = useParam('schedule', SCHEDULES);
  const policies = useList(api.keys.policies, {
    ...useKeyFilters(),
    enabled: schedule ? schedule === 'on' : undefined,
  });
  const bulk: Bulk<Policy>['actions'] = [
    can(api.keys.rotate) && {
      label: 'Rotate',
      done: 'Started to rotate',
      warning: 'Each gets a new version. What the old ones signed stays valid, and what they encrypted is moved.',
      changes,
      each: (policy) => client.keys.rotate(just(policy)),
    },
    can(api.keys.setPolicy) && { label: 'Schedule', done: 'Scheduled', changes, each: turning(true) },
    can(api.keys.setPolicy) && { label: 'Stop rotating', done: 'Stopped rotating', changes, each: turning(false) },
  ];
  return (
    <>
      <Filters>
        <KeyFilters />
        <SelectFilter param="schedule" label="Scheduled rotation" any="On or off" options={optionsOf(SCHEDULES)} />
      </Filters>
      <ListTable
        label="Policies"
        query={policies}
        columns={COLUMNS}
        keyOf={({ kind, owner }) => `${kind} key of ${owner}`}
        menu={(policy) => Object.values(actions.ofKey(policy))}
        bulk={{ noun: 'key', actions: bulk }}
        empty={
          <Empty icon={SearchX} title="No key matches">
            Try other filters.
          </Empty>
        }
      />
    </>
  );
}
