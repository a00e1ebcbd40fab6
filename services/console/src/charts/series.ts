export interface Series {
  /** Unique in its chart. */
  key: string;
  label: string;
  /** One for each period. Null is a gap. */
  values: (number | null)[];
  /** By default, the one of its place in the list. */
  colour?: Colour;
}

export interface Period {
  /** On the axis, such as "Mar 4". */
  short: string;
  /** In the tooltip and the table, such as "March 4, 2026". */
  long: string;
}

// Written out, since Tailwind keeps only the tokens that it finds named.
export const COLOURS = {
  indigo: 'var(--color-series-1)',
  teal: 'var(--color-series-2)',
  amber: 'var(--color-series-3)',
  pink: 'var(--color-series-4)',
  blue: 'var(--color-series-5)',
  red: 'var(--color-series-6)',
  grey: 'var(--color-series-rest)',
};
export type Colour = keyof typeof COLOURS;

const IN_TURN = Object.values(COLOURS);

export const colourOf = ({ colour }: Series, place: number): string | undefined =>
  colour ? COLOURS[colour] : IN_TURN[place % IN_TURN.length];

export const sumOf = (values: (number | null | undefined)[]): number =>
  values.reduce<number>((sum, value) => sum + (value ?? 0), 0);

/** Where each value of a period begins and ends: gains pile up from zero, and losses down from it. */
export function stacked(values: (number | null | undefined)[]): [from: number, to: number][] {
  let [above, below] = [0, 0];
  return values.map((given) => {
    const value = given ?? 0;
    return value < 0 ? [below, (below += value)] : [above, (above += value)];
  });
}

const inUtc = (options: Intl.DateTimeFormatOptions) =>
  new Intl.DateTimeFormat(undefined, { ...options, timeZone: 'UTC' });
const DAY = [inUtc({ month: 'short', day: 'numeric' }), inUtc({ dateStyle: 'long' })] as const;
const MONTH = [inUtc({ month: 'short', year: 'numeric' }), inUtc({ month: 'long', year: 'numeric' })] as const;

/** A day such as `2026-03-04`, or a month such as `2026-03`, in UTC. */
export function periodOf(name: string): Period {
  const [short, long] = name.length > 'YYYY-MM'.length ? DAY : MONTH;
  return { short: short.format(new Date(name)), long: long.format(new Date(name)) };
}
