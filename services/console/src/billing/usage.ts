import type { UsageRow, UsageSums } from '#lib/contracts';
import { largest, periodOf, type Series } from '../charts/series.js';
import { daysOf, type Range } from './days.js';

const MOST_DAYS = 92;

export const MEASURES = {
  credits: { label: 'Credits', of: (sums: UsageSums) => sums.credits },
  charges: { label: 'Charges', of: (sums: UsageSums) => sums.charges },
  tokens: { label: 'Tokens', of: (sums: UsageSums) => sums.input_tokens + sums.output_tokens },
  input_tokens: { label: 'Input tokens', of: (sums: UsageSums) => sums.input_tokens },
  output_tokens: { label: 'Output tokens', of: (sums: UsageSums) => sums.output_tokens },
};
export type Measure = keyof typeof MEASURES;

type GroupOf = (row: UsageRow) => Pick<Series, 'key' | 'label'>;

export const stepOf = (range: Range): 'day' | 'month' => (daysOf(range).length > MOST_DAYS ? 'month' : 'day');

/** Rows by day as a chart's periods and series. A day with no row is 0, and a long range is summed by month. */
export function overTime(rows: UsageRow[], range: Range, measure: Measure, groupOf?: GroupOf) {
  const length = stepOf(range) === 'month' ? 'YYYY-MM'.length : undefined;
  const names = [...new Set(daysOf(range).map((day) => day.slice(0, length)))];
  const { label, of } = MEASURES[measure];
  const series = new Map<string, Series>();
  for (const row of rows) {
    const at = names.indexOf(row.day?.slice(0, length) ?? '');
    if (at < 0) continue;
    const group = groupOf?.(row) ?? { key: measure, label };
    const found = series.get(group.key) ?? { ...group, values: names.map(() => 0) };
    found.values[at] = (found.values[at] ?? 0) + of(row);
    series.set(group.key, found);
  }
  return { periods: names.map(periodOf), series: largest([...series.values()]) };
}
