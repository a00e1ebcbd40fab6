import type { USAGE_MEASURES, UsageSeries } from '#lib/contracts';
import { periodOf, type Series, sumOf } from '../charts/series.js';
import { count } from '../ui/format.js';
import { daysOf, type Range } from './days.js';

const MOST_DAYS = 92;

export const MEASURES: Record<(typeof USAGE_MEASURES)[number], string> = {
  credits: 'Credits',
  charges: 'Charges',
  tokens: 'Tokens',
  input_tokens: 'Input tokens',
  output_tokens: 'Output tokens',
};

export const stepOf = (range: Range): 'day' | 'month' => (daysOf(range).length > MOST_DAYS ? 'month' : 'day');

/** Daily figures as a chart's periods and series. A long range is summed by month. */
export function overTime(usage: UsageSeries, labelOf: (key: string | null) => string) {
  const days = daysOf(usage);
  const length = stepOf(usage) === 'month' ? 'YYYY-MM'.length : undefined;
  const names = [...new Set(days.map((day) => day.slice(0, length)))];
  const summed = (values: number[]) => names.map((name) => sumOf(values.filter((_, at) => days[at]?.startsWith(name))));
  const series = usage.series.map(({ key, values }): Series => ({
    key: `of ${key ?? ''}`,
    label: labelOf(key),
    values: summed(values),
  }));
  const { others } = usage;
  if (others.count > 0)
    series.push({ key: 'rest', label: count(others.count, 'other'), values: summed(others.values), colour: 'grey' });
  return { periods: names.map(periodOf), series };
}
