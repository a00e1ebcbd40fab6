import { api, MAX_REVENUE_MONTHS } from '#lib/contracts';
import { ChartNoAxesCombined } from 'lucide-react';
import { useAll } from '../api/reads.js';
import { addMonths, dayOf } from '../billing/days.js';
import { periodOf } from '../charts/series.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { Cohorts } from './cohorts.view.js';
import { Months } from './months.view.js';

const TABS = [
  { value: '', label: 'Recurring revenue' },
  { value: 'cohorts', label: 'Cohorts' },
];
const LENGTHS = ['12', '6', '24', '36', String(MAX_REVENUE_MONTHS)];

export default function RevenuePage() {
  const [tab = ''] = useParam('tab', ['cohorts']);
  const thisMonth = dayOf(Date.now()).slice(0, 7);
  const ends = Array.from({ length: MAX_REVENUE_MONTHS }, (_, back) => addMonths(thisMonth, -back));
  const [through = thisMonth] = useParam('through', ends);
  const [length = '12'] = useParam('months', LENGTHS);
  const range = { from: addMonths(through, 1 - Number(length)), through };
  const months = useAll(api.revenue.months, range, { keep: true });
  // The currency in which most accounts pay comes first.
  const currencies = [...new Set(months.data?.toSorted((a, b) => b.accounts - a.accounts).map((row) => row.currency))];
  const [currency = currencies[0]] = useParam('currency', currencies);
  return (
    <Page
      title="Revenue"
      description="What subscriptions are worth at their plans’ prices. Top-ups, refunds and taxes are not counted."
    >
      <Tabs label="Reports" param="tab" current={tab} tabs={TABS} />
      <Filters>
        <SelectFilter
          param="months"
          label="Period"
          options={LENGTHS.map((value) => ({ value, label: `${value} months` }))}
        />
        <SelectFilter
          param="through"
          label="Last month"
          options={ends.map((value) => ({ value, label: `Through ${periodOf(value).short}` }))}
        />
        {currencies.length > 1 && (
          <SelectFilter
            param="currency"
            label="Currency"
            options={currencies.map((value) => ({ value, label: value.toUpperCase() }))}
          />
        )}
      </Filters>
      <Loaded query={months}>
        {(rows) =>
          currency === undefined ? (
            <Empty icon={ChartNoAxesCombined} title="No recurring revenue in this period">
              An account counts from the month in which it begins to pay for a plan.
            </Empty>
          ) : tab ? (
            <Cohorts {...range} currency={currency} />
          ) : (
            <Months rows={rows.filter((row) => row.currency === currency)} currency={currency} />
          )
        }
      </Loaded>
    </Page>
  );
}
