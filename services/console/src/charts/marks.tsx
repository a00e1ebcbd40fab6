import { line } from 'd3-shape';
import { colourOf, type Series, stacked } from './series.js';

const WIDEST_BAR = 36;

export interface MarksProps {
  series: Series[];
  /** The middle of a period. */
  x(at: number): number;
  y(value: number): number;
  /** The width of a period. */
  step: number;
  active: number | undefined;
}

export function Bars({ series, x, y, step }: MarksProps) {
  const width = Math.min(WIDEST_BAR, step > 4 ? step * 0.7 : step);
  return series[0]?.values.map((_, at) => {
    const spans = stacked(series.map(({ values }) => values[at]));
    return series.map((each, place) => {
      const [from, to] = spans[place] ?? [0, 0];
      if (from === to) return null;
      // A hairline parts the pieces, so that colour is not all that does.
      const height = Math.max(1, Math.abs(y(to) - y(from)) - 1);
      return (
        <rect
          key={`${at} ${each.key}`}
          {...{ x: x(at) - width / 2, y: y(Math.max(from, to)), width, height }}
          rx={Math.min(2, width / 4)}
          style={{ fill: colourOf(each, place) }}
        />
      );
    });
  });
}

export function Lines({ series, x, y, active }: MarksProps) {
  const path = line<number | null>(
    (_, at) => x(at),
    (value) => y(value ?? 0),
  ).defined((value) => value !== null);
  return series.map((each, place) => {
    const { key, values } = each;
    const isWhole = series.length === 1 && !values.includes(null);
    const isAlone = (at: number): boolean => (values[at - 1] ?? values[at + 1] ?? null) === null;
    return (
      <g key={key} style={{ color: colourOf(each, place) }}>
        {isWhole && <path d={`${path(values)}V${y(0)}H${x(0)}Z`} className="fill-current opacity-8" />}
        <path d={path(values) ?? ''} strokeLinejoin="round" className="fill-none stroke-current stroke-2" />
        {values.map(
          (value, at) =>
            value !== null &&
            (at === active || isAlone(at)) && (
              <circle key={at} cx={x(at)} cy={y(value)} r={4} className="fill-current stroke-surface stroke-2" />
            ),
        )}
      </g>
    );
  });
}
