import { ChartColumn, Table2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { None } from '../ui/facts.js';
import { number } from '../ui/format.js';
import { type Column, Table } from '../ui/table.js';
import { Plot, type PlotProps, Swatch } from './plot.js';
import { sumOf } from './series.js';

const COMPACT = new Intl.NumberFormat(undefined, { notation: 'compact', maximumSignificantDigits: 3 });

export const compact = (value: number): string => COMPACT.format(value);

type ChartCardProps = Pick<PlotProps, 'kind' | 'periods' | 'series'> &
  Partial<Pick<PlotProps, 'format' | 'tick' | 'fractions' | 'total' | 'height'>> & {
    title: string;
    aside?: ReactNode;
    /** Said in the chart's place while no period has a value other than 0. */
    empty?: string;
  };

/** Figures over time, as stacked bars or as lines, with a button that shows them as a table. */
export function ChartCard(props: ChartCardProps) {
  const { title, aside, empty, format = number, tick = compact, total = 'Total', height = 240, ...plot } = props;
  const { kind, periods, series } = plot;
  const [isTable, setTable] = useState(false);
  if (periods.length === 0 || (empty && !series.some(({ values }) => values.some(Boolean))))
    return (
      <Card title={title} aside={aside}>
        <p className="grid place-items-center text-center text-sm text-muted" style={{ height }}>
          {empty ?? 'There is nothing to show yet.'}
        </p>
      </Card>
    );

  const figures = (heading: string, valueAt: (at: number) => number | null | undefined): Column<number> => ({
    heading,
    numeric: true,
    cell(at) {
      const value = valueAt(at) ?? null;
      return value === null ? <None /> : <span className="whitespace-nowrap">{format(value)}</span>;
    },
  });
  const isRepeated = (label: string, place: number) => series.findIndex((each) => each.label === label) < place;
  const columns: Column<number>[] = [
    { heading: 'Period', cell: (at) => <span className="whitespace-nowrap">{periods[at]?.long}</span> },
    ...series.map(({ label, values }, place) =>
      figures(isRepeated(label, place) ? `${label} (${place + 1})` : label, (at) => values[at]),
    ),
  ];
  if (kind === 'bars' && series.length > 1)
    columns.push(figures(total, (at) => sumOf(series.map(({ values }) => values[at]))));

  const toggle = (
    <Button
      variant="quiet"
      icon={isTable ? ChartColumn : Table2}
      title={isTable ? 'Show as a chart' : 'Show as a table'}
      onClick={() => setTable(!isTable)}
      className="-mr-2"
    />
  );
  return (
    <Card
      title={title}
      flush={isTable}
      aside={
        <>
          {aside}
          {toggle}
        </>
      }
    >
      {isTable ? (
        <Table label={title} columns={columns} rows={[...periods.keys()].reverse()} />
      ) : (
        <>
          <Plot label={title} {...{ format, tick, total, height }} {...plot} />
          {series.length > 1 && (
            <ul aria-label="Legend" className="flex flex-wrap gap-x-4 gap-y-1 text-xs text-muted">
              {series.map((each, place) => (
                <li key={each.key} className="flex max-w-56 items-center gap-1.5">
                  <Swatch series={each} place={place} />
                  <span className="truncate">{each.label}</span>
                </li>
              ))}
            </ul>
          )}
        </>
      )}
    </Card>
  );
}
