const DAY_MS = 86_400_000;

/** The day in UTC of a moment, such as `2026-03-04`. */
export const dayOf = (at: number): string => new Date(at).toISOString().slice(0, 10);

export const addDays = (day: string, days: number): string => dayOf(Date.parse(day) + days * DAY_MS);

export const daysBetween = (first: string, last: string): number => (Date.parse(last) - Date.parse(first)) / DAY_MS;

/** A day from the address, unless it is one that the API would refuse. */
export const validDay = (text = ''): string | undefined =>
  /^(19[7-9]|2\d\d)\d-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) && dayOf(Date.parse(text)) === text
    ? text
    : undefined;

export function addMonths(month: string, months: number): string {
  const date = new Date(month);
  return dayOf(date.setUTCMonth(date.getUTCMonth() + months)).slice(0, 7);
}

export const PERIODS = [
  { value: '', label: 'Last 30 days' },
  { value: '7', label: 'Last 7 days' },
  { value: '90', label: 'Last 90 days' },
  { value: '365', label: 'Last 365 days' },
  { value: 'month', label: 'This month' },
  { value: 'last-month', label: 'Last month' },
  { value: 'custom', label: 'Between two days' },
];

/** As the API takes it: `to` is the day after the last. */
export interface Range {
  from: string;
  to: string;
}

export function rangeOf(period = '', today = dayOf(Date.now())): Range {
  const [month, to] = [today.slice(0, 7), addDays(today, 1)];
  if (period === 'month') return { from: `${month}-01`, to };
  if (period === 'last-month') return { from: `${addMonths(month, -1)}-01`, to: `${month}-01` };
  return { from: addDays(to, -(Number(period) || 30)), to };
}

export const daysOf = ({ from, to }: Range): string[] =>
  Array.from({ length: daysBetween(from, to) }, (_, at) => addDays(from, at));
