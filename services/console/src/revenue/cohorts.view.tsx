import { api, type Cohort, formatMoney } from '#lib/contracts';
import { UsersRound } from 'lucide-react';
import { useAll } from '../api/reads.js';
import { ChartCard } from '../charts/chart.card.js';
import { periodOf } from '../charts/series.js';
import { Card } from '../ui/card.js';
import { SelectFilter, useParam } from '../ui/filters.js';
import { count, number } from '../ui/format.js';
import { Empty, Loaded } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { percent } from './rates.js';

const DRAWN = 6;
/** The deepest shade under which text is still easily read. */
const DEEPEST = 40;
const MEASURES = [
  { value: 'accounts', label: 'Accounts kept' },
  { value: 'revenue', label: 'Revenue kept' },
];

export function Cohorts(filters: { from: string; through: string; currency: string }) {
  const cohorts = useAll(api.revenue.cohorts, filters);
  const field = useParam('kept')[0] === 'revenue' ? 'revenue_retention' : 'account_retention';
  const all = cohorts.data ?? [];
  const ages = [...Array(Math.max(0, ...all.map(({ months }) => months.length))).keys()];

  function cellOf({ months, currency }: Cohort, age: number) {
    const month = months[age];
    if (!month) return null;
    const depth = Math.min(1, month[field] ?? 0) * DEEPEST;
    return (
      <span
        title={`${periodOf(month.month).long}: ${count(month.accounts, 'account')}, ${formatMoney(month.mrr, currency)}`}
        className="-mx-1.5 block min-w-14 rounded px-1.5 py-1.5 text-center"
        style={{ background: `color-mix(in srgb, var(--color-series-1) ${depth}%, var(--color-surface))` }}
      >
        {percent(month[field])}
      </span>
    );
  }
  const columns: Column<Cohort>[] = [
    {
      heading: 'Cohort',
      cell: ({ cohort }) => <span className="font-medium whitespace-nowrap">{periodOf(cohort).short}</span>,
    },
    { heading: 'Accounts', numeric: true, cell: ({ months }) => number(months[0]?.accounts ?? 0) },
    ...ages.map((age) => ({
      heading: `Month ${age}`,
      tight: true,
      numeric: true,
      cell: (row: Cohort) => cellOf(row, age),
    })),
  ];
  const drawn = all.slice(-DRAWN);
  const drawnAges = ages.filter((age) => drawn.some(({ months }) => months[age]));
  return (
    <Loaded query={cohorts}>
      {() =>
        all.length === 0 ? (
          <Empty icon={UsersRound} title="No cohort began in this period">
            A cohort is the accounts that first paid in one month.
          </Empty>
        ) : (
          <>
            <Card
              title="Retention by cohort"
              aside={<SelectFilter param="kept" label="What is kept" options={MEASURES} />}
              flush
            >
              <Table label="Retention by cohort" columns={columns} rows={all} keyOf={({ cohort }) => cohort} />
            </Card>
            <ChartCard
              title="The latest cohorts"
              kind="lines"
              fractions
              format={percent}
              tick={percent}
              periods={drawnAges.map((age) => ({ short: `Month ${age}`, long: `Month ${age}` }))}
              series={drawn.map(({ cohort, months }) => ({
                key: cohort,
                label: periodOf(cohort).short,
                values: drawnAges.map((age) => months[age]?.[field] ?? null),
              }))}
            />
          </>
        )
      }
    </Loaded>
  );
}
