import { currencyExponent, formatMoney, type RevenueMonth } from '#lib/contracts';
import { ChartCard, compact } from '../charts/chart.card.js';
import { type Colour, periodOf, type Series } from '../charts/series.js';
import { Stat, Stats } from '../ui/facts.js';
import { number } from '../ui/format.js';
import { percent } from './rates.js';

type Figure = Exclude<keyof RevenueMonth, 'currency' | 'month'>;

const SMALL = 200;

/** The months of one currency, oldest first. */
export function Months({ rows, currency }: { rows: RevenueMonth[]; currency: string }) {
  const last = rows.at(-1);
  if (!last) return null;
  const periods = rows.map(({ month }) => periodOf(month));
  const of = (key: Figure, label: string, colour?: Colour): Series => ({
    key,
    label,
    colour,
    values: rows.map((row) => row[key]),
  });
  const lost = (key: Figure, label: string, colour: Colour): Series => ({
    ...of(key, label, colour),
    values: rows.map((row) => 0 - (row[key] ?? 0)),
  });
  const money = {
    periods,
    format: (amount: number) => formatMoney(amount, currency),
    tick: (amount: number) => compact(amount / 10 ** currencyExponent(currency)),
    aside: currency.toUpperCase(),
  };
  const change = last.mrr - last.starting_mrr;
  return (
    <>
      <Stats>
        <Stat label="MRR" value={formatMoney(last.mrr, currency)}>
          {change === 0 ? 'No change' : `${change > 0 ? 'Up' : 'Down'} ${formatMoney(Math.abs(change), currency)}`} in{' '}
          {periodOf(last.month).short}
        </Stat>
        <Stat label="ARR" value={formatMoney(last.arr, currency)}>
          A year at that rate
        </Stat>
        <Stat label="Paying accounts" value={number(last.accounts)}>
          {number(last.new_accounts)} new, {number(last.reactivated_accounts)} back, {number(last.churned_accounts)}{' '}
          gone
        </Stat>
        <Stat label="Revenue churn" value={percent(last.revenue_churn_rate)}>
          {last.net_revenue_churn_rate === null
            ? 'The month began with nothing'
            : `${percent(last.net_revenue_churn_rate)} net of expansion`}
        </Stat>
      </Stats>
      <ChartCard title="Monthly recurring revenue" kind="lines" series={[of('mrr', 'MRR')]} {...money} />
      <div className="grid gap-5 lg:grid-cols-2">
        <ChartCard
          title="Changes in MRR"
          kind="bars"
          total="Net"
          height={SMALL}
          empty="MRR did not change in this period."
          series={[
            of('new_mrr', 'New', 'indigo'),
            of('expansion_mrr', 'Expansion', 'teal'),
            of('reactivated_mrr', 'Reactivated', 'blue'),
            lost('contraction_mrr', 'Contraction', 'amber'),
            lost('churned_mrr', 'Churned', 'red'),
          ]}
          {...money}
        />
        <ChartCard
          title="Changes in paying accounts"
          kind="bars"
          total="Net"
          height={SMALL}
          periods={periods}
          empty="No account began or stopped paying in this period."
          series={[
            of('new_accounts', 'New', 'indigo'),
            of('reactivated_accounts', 'Reactivated', 'blue'),
            lost('churned_accounts', 'Churned', 'red'),
          ]}
        />
        <ChartCard
          title="Paying accounts"
          kind="lines"
          height={SMALL}
          periods={periods}
          series={[of('accounts', 'Accounts')]}
        />
        <ChartCard
          title="Churn"
          kind="lines"
          height={SMALL}
          periods={periods}
          fractions
          format={percent}
          tick={percent}
          empty="Nothing was lost in this period."
          series={[
            of('account_churn_rate', 'Accounts'),
            of('revenue_churn_rate', 'Revenue'),
            of('net_revenue_churn_rate', 'Net revenue'),
          ]}
        />
      </div>
    </>
  );
}
