import {
  api,
  MAX_USAGE_DAYS,
  USAGE_FIELDS,
  USAGE_GROUPS,
  USAGE_MEASURES,
  type UsageDimension,
  type UsageRow,
} from '#lib/contracts';
import { CalendarX, ChartColumn, Download, X } from 'lucide-react';
import { useSearchParams } from 'react-router';
import { useAct } from '../api/actions.js';
import { useList, useRead } from '../api/reads.js';
import { ChartCard } from '../charts/chart.card.js';
import { periodOf } from '../charts/series.js';
import { Button } from '../ui/button.js';
import { None, Stat, Stats } from '../ui/facts.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { capitalized, number } from '../ui/format.js';
import { ListTable } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { saveFile } from '../ui/save-file.js';
import { Empty, Loaded } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { DayFilter, useDayParam } from './day.filter.js';
import { addDays, daysBetween, PERIODS, type Range, rangeOf } from './days.js';
import { useNames } from './names.js';
import { MEASURES, overTime, stepOf } from './usage.js';
import { useUsageSeries } from './use-usage.js';

type Group = Exclude<UsageDimension, 'day'>;

const DIMENSIONS: UsageDimension[] = [...USAGE_GROUPS, 'day'];
const LONGEST_VALUE = 300;
const WITHOUT = {
  model: 'Metered services',
  service: 'Model calls',
  workforce: 'No workforce',
  agent: 'No agent',
  user: 'No user',
};

function useRange(): { range: Range; isCustom: boolean } {
  const [period] = useParam(
    'period',
    PERIODS.map(({ value }) => value),
  );
  const [first, last] = [useDayParam('from'), useDayParam('through')];
  const usual = rangeOf(period);
  if (period !== 'custom') return { range: usual, isCustom: false };
  return { range: { from: first ?? usual.from, to: last ? addDays(last, 1) : usual.to }, isCustom: true };
}

export default function UsagePage() {
  const [search, setSearch] = useSearchParams();
  const { range, isCustom } = useRange();
  const [by = 'model'] = useParam('by', DIMENSIONS);
  const [then] = useParam('then', DIMENSIONS);
  const [measure = 'credits'] = useParam('measure', USAGE_MEASURES);
  const dimensions = then && then !== by ? [by, then] : [by];
  const narrowed = USAGE_GROUPS.flatMap((group) => {
    const value = search.get(group)?.slice(0, LONGEST_VALUE);
    return value ? [{ group, value }] : [];
  });
  const selection = {
    ...range,
    ...Object.fromEntries(narrowed.map(({ group, value }) => [USAGE_FIELDS[group], value])),
  };
  const days = daysBetween(range.from, range.to);
  const enabled = days >= 1 && days <= MAX_USAGE_DAYS;

  const total = useRead(api.usage.total, selection, { enabled, keep: true });
  const daily = useUsageSeries({ ...selection, by: by === 'day' ? undefined : by, measure }, enabled);
  const table = useList(api.usage.list, { ...selection, by: dimensions.join() }, { enabled });
  const csv = useAct(api.usage.csv, { onSuccess: saveFile });
  const { nameOf } = useNames([...dimensions, ...narrowed.map(({ group }) => group)]);

  function labelOf(group: Group, value: string | null | undefined): string {
    if (!value) return WITHOUT[group];
    return group === 'model' || group === 'service' ? value : nameOf(group, value);
  }
  function narrow(group: Group, value?: string): void {
    const next = new URLSearchParams(search);
    if (value) next.set(group, value);
    else next.delete(group);
    setSearch(next, { preventScrollReset: true });
  }
  function cellOf(dimension: UsageDimension, row: UsageRow) {
    if (dimension === 'day') return <span className="whitespace-nowrap">{periodOf(row.day ?? '').long}</span>;
    const value = row[USAGE_FIELDS[dimension]];
    if (!value) return <None>{WITHOUT[dimension]}</None>;
    return (
      <button
        type="button"
        title={`Show only this ${dimension}`}
        onClick={() => narrow(dimension, value)}
        className="min-h-6 min-w-24 text-left font-medium wrap-anywhere underline-offset-2 hover:underline"
      >
        {labelOf(dimension, value)}
      </button>
    );
  }

  const columns: Column<UsageRow>[] = [
    ...dimensions.map((each) => ({ heading: capitalized(each), cell: (row: UsageRow) => cellOf(each, row) })),
    { heading: 'Charges', numeric: true, minor: true, cell: (row) => number(row.charges) },
    { heading: 'Input tokens', numeric: true, minor: true, cell: (row) => number(row.input_tokens) },
    { heading: 'Output tokens', numeric: true, minor: true, cell: (row) => number(row.output_tokens) },
    { heading: 'Credits', numeric: true, cell: (row) => <span className="font-medium">{number(row.credits)}</span> },
  ];

  const download = enabled && (
    <Button icon={Download} busy={csv.isPending} onClick={() => csv.mutate({ ...selection, by: dimensions.join() })}>
      Download CSV
    </Button>
  );
  return (
    <Page title="Usage" description="Where the credits went. Days are counted in UTC." actions={download}>
      <Filters>
        <SelectFilter param="period" label="Period" options={PERIODS} />
        {isCustom && <DayFilter param="from" label="From" otherwise={range.from} />}
        {isCustom && <DayFilter param="through" label="Through" otherwise={addDays(range.to, -1)} />}
        <SelectFilter
          param="by"
          label="Group by"
          options={DIMENSIONS.map((value) => ({ value, label: `By ${value}` }))}
        />
        <SelectFilter
          param="then"
          label="Then group by"
          any="No second grouping"
          options={DIMENSIONS.flatMap((value) => (value === by ? [] : { value, label: `Then by ${value}` }))}
        />
        <SelectFilter
          param="measure"
          label="What the chart shows"
          options={USAGE_MEASURES.map((value) => ({ value, label: MEASURES[value] }))}
        />
        {narrowed.map(({ group, value }) => (
          <Button key={group} icon={X} title="Remove this filter" className="max-w-full" onClick={() => narrow(group)}>
            <span className="truncate">
              {capitalized(group)}: {labelOf(group, value)}
            </span>
          </Button>
        ))}
      </Filters>
      {enabled ? (
        <Loaded query={total}>
          {(sums) =>
            sums.charges === 0 ? (
              <Empty icon={ChartColumn} title={narrowed.length > 0 ? 'No usage matches' : 'No usage in this period'}>
                Each model call and metered use is counted here once it has been charged.
              </Empty>
            ) : (
              <>
                <Stats>
                  <Stat label="Credits" value={number(sums.credits)}>
                    {number(Math.round(sums.credits / days))} a day
                  </Stat>
                  <Stat label="Charges" value={number(sums.charges)}>
                    {sums.estimated_charges > 0
                      ? `${number(sums.estimated_charges)} with estimated tokens`
                      : 'Calls and metered uses'}
                  </Stat>
                  <Stat label="Input tokens" value={number(sums.input_tokens)} />
                  <Stat label="Output tokens" value={number(sums.output_tokens)} />
                </Stats>
                <Loaded query={daily}>
                  {(spent) => (
                    <ChartCard
                      title={`${MEASURES[measure]} by ${stepOf(range)}`}
                      kind="bars"
                      empty={`These charges come to no ${MEASURES[measure].toLowerCase()}.`}
                      {...overTime(spent, (key) => (by === 'day' ? MEASURES[measure] : labelOf(by, key)))}
                    />
                  )}
                </Loaded>
                <ListTable
                  label="Usage"
                  query={table}
                  columns={columns}
                  keyOf={(row) => JSON.stringify(dimensions.map((each) => row[USAGE_FIELDS[each]]))}
                  empty={null}
                />
              </>
            )
          }
        </Loaded>
      ) : (
        <Empty icon={CalendarX} title="Choose other days">
          A period begins on or before its last day, and has at most {MAX_USAGE_DAYS} days.
        </Empty>
      )}
    </Page>
  );
}
