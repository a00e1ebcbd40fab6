import { api } from '#lib/contracts';
import { SearchX } from 'lucide-react';
import { useList } from '../api/reads.js';
import { DAY, roughly } from '../secrets/span.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { capitalized, optionsOf } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { KeyFilters, useKeyFilters } from './key.filters.js';
import { type Key, STATE_TONES, type Version } from './key.js';
import { KeyLink, NextStep, StateBadges } from './key.parts.js';
import type { KeyActions } from './use-key-actions.js';

export const SOON_DAYS = 30;

const STATES = Object.keys(STATE_TONES) as Version['state'][];
const CONDITIONS = {
  overdue: { label: 'Overdue', filters: { due_within_seconds: 0 } },
  due: { label: `Due within ${SOON_DAYS} days`, filters: { due_within_seconds: SOON_DAYS * DAY } },
  failing: { label: 'Failing', filters: { failing: true } },
  rewrapping: { label: 'Being rewrapped', filters: { rewrapping: true } },
  old: { label: 'Over a year old', filters: { min_age_seconds: 365 * DAY } },
};
export type Condition = keyof typeof CONDITIONS;
export const filtersOf = (condition: Condition) => CONDITIONS[condition].filters;

const columnsOf = (isOneKey: boolean): Column<Version>[] => [
  {
    heading: isOneKey ? 'Version' : 'Key',
    cell: (version) =>
      isOneKey ? (
        <RowTitle name={`Version ${version.version}`}>
          <code className="text-xs">{version.id}</code>
        </RowTitle>
      ) : (
        <RowTitle name={<KeyLink of={version} />}>Version {version.version}</RowTitle>
      ),
  },
  { heading: 'State', cell: (version) => <StateBadges version={version} /> },
  {
    heading: 'Age',
    minor: true,
    cell: ({ age_seconds, retired_at }) =>
      retired_at ? (
        <span className="text-muted">
          Ended <Time at={retired_at} />
        </span>
      ) : (
        capitalized(roughly(age_seconds))
      ),
  },
  { heading: 'Next', minor: true, cell: (version) => <NextStep version={version} /> },
  {
    heading: 'Made',
    minor: true,
    tight: true,
    cell: ({ created_at }) => <Time at={created_at} className="text-muted" />,
  },
];

export function VersionsTable({ only, actions }: { only?: Key; actions: KeyActions }) {
  const [state] = useParam('state', STATES);
  const [condition] = useParam('only', Object.keys(CONDITIONS) as Condition[]);
  const keyFilters = useKeyFilters();
  const versions = useList(api.keys.list, only ?? { ...keyFilters, state, ...(condition && filtersOf(condition)) });
  return (
    <>
      {!only && (
        <Filters>
          <KeyFilters />
          <SelectFilter param="state" label="State" any="Any state" options={optionsOf(STATES)} />
          <SelectFilter
            param="only"
            label="Condition"
            any="Any condition"
            options={Object.entries(CONDITIONS).map(([value, { label }]) => ({ value, label }))}
          />
        </Filters>
      )}
      <ListTable
        label="Versions"
        query={versions}
        columns={columnsOf(Boolean(only))}
        keyOf={({ id }) => id}
        nameOf={({ version, kind, owner }) => `version ${version}${only ? '' : ` of ${kind} key of ${owner}`}`}
        menu={actions.ofVersion}
        empty={
          <Empty icon={SearchX} title="No key matches">
            Try other filters.
          </Empty>
        }
      />
    </>
  );
}
