import type { ReactNode } from 'react';

export interface Column<Row> {
  /** Unique in its table. */
  heading: string;
  /** Stands in the heading's place, which is then read out only. Null for a column of buttons. */
  head?: ReactNode;
  cell(row: Row): ReactNode;
  numeric?: boolean;
  /** Takes no more room than its content. */
  tight?: boolean;
  /** Left out on a phone. */
  minor?: boolean;
}

export interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  keyOf?(row: Row): string;
}

const classesOf = ({ numeric, tight, minor }: Omit<Column<never>, 'cell'>): string =>
  `px-2 first:pl-4 last:pr-4 ${numeric ? 'text-right tabular-nums' : 'text-left'} ${tight ? 'w-px whitespace-nowrap' : ''} ${minor ? 'max-md:hidden' : ''}`;

/** Scrolls sideways, by keyboard too, where the screen is too narrow for it. */
export function Table<Row>({ label, columns, rows, keyOf }: TableProps<Row>) {
  const lastOnPhone = columns.findLast(({ minor }) => !minor);
  const lookOf = (column: Column<Row>): string => `${classesOf(column)} ${column === lastOnPhone ? 'max-md:pr-4' : ''}`;
  return (
    <div role="group" aria-label={label} tabIndex={0} className="relative overflow-x-auto -outline-offset-2">
      <table className="w-full text-sm">
        <thead>
          <tr>
            {columns.map((column) => (
              <th
                key={column.heading}
                scope="col"
                className={`h-9 text-xs font-medium whitespace-nowrap text-muted ${lookOf(column)}`}
              >
                {column.head}
                <span className={column.head === undefined ? '' : 'sr-only'}>{column.heading}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={keyOf?.(row) ?? index} className="border-t hover:bg-canvas">
              {columns.map((column) => (
                <td key={column.heading} className={`h-10 py-1.5 ${lookOf(column)}`}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
