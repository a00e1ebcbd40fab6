import { scaleLinear } from 'd3-scale';
import { type KeyboardEvent, type PointerEvent, useLayoutEffect, useRef, useState } from 'react';
import { Bars, Lines } from './marks.js';
import { colourOf, type Period, type Series, stacked, sumOf } from './series.js';

const [TOP, BOTTOM] = [10, 24];
const LETTER_WIDTH = 6.6;
const LABEL_GAP = 28;
const TOOLTIP_GAP = 24;

export interface PlotProps {
  label: string;
  /** Bars are stacked. */
  kind: 'bars' | 'lines';
  periods: Period[];
  series: Series[];
  /** A value in full. */
  format(value: number): string;
  /** A value on the axis. */
  tick(value: number): string;
  /** Whether the axis may have steps below 1, as for rates. */
  fractions?: boolean;
  /** What the sum of stacked bars is called. */
  total: string;
  height: number;
}

function useWidth() {
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const element = frame.current;
    if (!element) return;
    setWidth(element.clientWidth);
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [frame, width] as const;
}

export function Swatch({ series, place }: { series: Series; place: number }) {
  return <span className="size-2 shrink-0 rounded-xs" style={{ background: colourOf(series, place) }} />;
}

/** To a screen reader it is a slider over the periods, which reads out what the tooltip shows. */
export function Plot({ label, kind, periods, series, format, tick, fractions, total, height }: PlotProps) {
  const [frame, width] = useWidth();
  const [pointed, point] = useState<number>();
  const last = periods.length - 1;
  const active = pointed === undefined ? undefined : Math.min(pointed, last);
  const valuesAt = (at: number) => series.map(({ values }) => values[at] ?? null);

  const reached = periods.flatMap((_, at) =>
    kind === 'bars' ? stacked(valuesAt(at)).flat() : valuesAt(at).map(Number),
  );
  const [low, high] = [Math.min(0, ...reached), Math.max(0, ...reached)];
  const y = scaleLinear([low, low === high ? 1 : high], [height - BOTTOM, TOP]).nice(4);
  const ticks = y.ticks(4).filter((value) => fractions || Number.isInteger(value));
  const left = Math.max(...ticks.map((value) => tick(value).length)) * LETTER_WIDTH + 12;
  const step = Math.max(0, width - left) / periods.length;
  const x = (at: number): number => left + (at + 0.5) * step;
  const labelWidth = Math.max(...periods.map(({ short }) => short.length)) * LETTER_WIDTH;
  const every = Math.ceil((labelWidth + LABEL_GAP) / step);

  const within = (at: number): number => Math.max(0, Math.min(last, at));
  const follow = ({ clientX, currentTarget }: PointerEvent): void =>
    point(within(Math.floor((clientX - currentTarget.getBoundingClientRect().left - left) / step)));
  const current = active ?? last;
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape') return point(undefined);
    const [before, after] = [current - 1, current + 1];
    const to = { ArrowLeft: before, ArrowDown: before, ArrowRight: after, ArrowUp: after, Home: 0, End: last }[
      event.key
    ];
    if (to === undefined) return;
    event.preventDefault();
    point(within(to));
  }

  const rows = series.flatMap((each, place) => {
    const value = each.values[current] ?? null;
    const isLeftOut = value === null || (value === 0 && kind === 'bars' && series.length > 1);
    return isLeftOut ? [] : [{ each, place, shown: format(value) }];
  });
  const sum = kind === 'bars' && series.length > 1 && format(sumOf(valuesAt(current)));
  const said = [...rows.map(({ each, shown }) => `${each.label} ${shown}`), ...(sum ? [`${total} ${sum}`] : [])];
  const Marks = kind === 'bars' ? Bars : Lines;

  return (
    <div
      ref={frame}
      role="slider"
      tabIndex={0}
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={last}
      aria-valuenow={current}
      aria-valuetext={`${periods[current]?.long}: ${said.join(', ') || 'no figure'}`}
      onPointerDown={follow}
      onPointerMove={follow}
      onPointerLeave={({ pointerType, currentTarget }) => {
        if (pointerType !== 'touch' && !currentTarget.matches(':focus-visible')) point(undefined);
      }}
      onFocus={() => point((before) => before ?? last)}
      onBlur={() => point(undefined)}
      onKeyDown={onKeyDown}
      className="relative touch-pan-y rounded select-none"
      style={{ height }}
    >
      {step > 0 && (
        <svg aria-hidden className="absolute size-full fill-muted text-[0.6875rem] tabular-nums">
          {active !== undefined && kind === 'bars' && (
            <rect
              x={x(active) - step / 2}
              y={TOP}
              width={step}
              height={height - BOTTOM - TOP}
              className="fill-sunken"
            />
          )}
          {ticks.map((value) => (
            <g key={value} transform={`translate(0 ${Math.round(y(value)) + 0.5})`}>
              <line x1={left} x2={width} className={value === 0 ? 'stroke-line-strong' : 'stroke-line'} />
              <text x={left - 8} dy="0.32em" textAnchor="end">
                {tick(value)}
              </text>
            </g>
          ))}
          {periods.map(
            ({ short }, at) =>
              (last - at) % every === 0 && (
                <text key={at} x={Math.min(x(at), width - labelWidth / 2)} y={height - 6} textAnchor="middle">
                  {short}
                </text>
              ),
          )}
          {active !== undefined && kind === 'lines' && (
            <line x1={x(active)} x2={x(active)} y1={TOP} y2={height - BOTTOM} className="stroke-line-strong" />
          )}
          <Marks {...{ series, x, y, step, active }} />
        </svg>
      )}
      {active !== undefined && (
        <div
          className="pointer-events-none absolute top-0 z-10 w-56 space-y-1 rounded-lg border bg-surface px-3 py-2 text-xs shadow-lg"
          style={{
            [x(active) > width / 2 ? 'right' : 'left']:
              `min(${Math.min(x(active), width - x(active)) + TOOLTIP_GAP}px, 100% - 14rem)`,
          }}
        >
          <p className="font-semibold">{periods[active]?.long}</p>
          {rows.map(({ each, place, shown }) => (
            <p key={each.key} className="flex items-center gap-1.5">
              <Swatch series={each} place={place} />
              <span className="flex-1 truncate text-muted">{each.label}</span>
              <span className="font-medium tabular-nums">{shown}</span>
            </p>
          ))}
          {sum && (
            <p className="flex justify-between border-t pt-1 font-medium tabular-nums">
              <span>{total}</span>
              {sum}
            </p>
          )}
          {said.length === 0 && <p className="text-muted">No figure</p>}
        </div>
      )}
    </div>
  );
}
