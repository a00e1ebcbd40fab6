import { scaleTime } from 'd3-scale';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const TICKS = 6;

export const RANGES = {
  hours: { label: 'Hours', back: 2 * HOUR, ahead: 2 * HOUR, ticks: { hour: 'numeric', minute: '2-digit' } },
  days: { label: 'Days', back: 7 * DAY, ahead: 7 * DAY, ticks: { month: 'short', day: 'numeric' } },
  months: { label: 'Months', back: 120 * DAY, ahead: 100 * DAY, ticks: { month: 'short' } },
  years: { label: 'Years', back: 1095 * DAY, ahead: 400 * DAY, ticks: { month: 'short', year: 'numeric' } },
} as const;
export type Range = keyof typeof RANGES;

/** The stretch of time on show, and where a moment is in it, in percent. */
export function scaleOf(range: Range, now: number) {
  const { back, ahead, ticks } = RANGES[range];
  const [from, to] = [now - back, now + ahead];
  const x = scaleTime([from, to], [0, 100]).clamp(true);
  const format = new Intl.DateTimeFormat(undefined, ticks);
  return { now, from, to, x, ticks: x.ticks(TICKS).map((date) => ({ x: x(date), label: format.format(date) })) };
}
export type Scale = ReturnType<typeof scaleOf>;
