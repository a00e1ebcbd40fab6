import type { UseInfiniteQueryResult, UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { type Bulk, BulkBar } from './bulk.js';
import { Card } from './card.js';
import { Menu } from './menu.js';
import { Loaded, More } from './states.js';
import { type Column, Table } from './table.js';

interface ListTableProps<Row> {
  label: string;
  query: UseInfiniteQueryResult<Row[]> | UseQueryResult<Row[]>;
  columns: Column<Row>[];
  keyOf(row: Row): string;
  /** What a row is called, in the labels of its menu and its tick. */
  nameOf?(row: Row): string;
  menu?(row: Row): Parameters<typeof Menu>[0]['items'];
  /** Rows can be ticked, and acted on together. */
  bulk?: Bulk<Row>;
  empty: ReactNode;
}

/** A list of the API as a table, with its loading, failure and emptiness. It reads on as it is scrolled. */
export function ListTable<Row>({
  label,
  query,
  columns,
  keyOf,
  nameOf = keyOf,
  menu,
  bulk,
  empty,
}: ListTableProps<Row>) {
  const [ticked, setTicked] = useState<ReadonlySet<string>>(new Set());
  const rows = query.data ?? [];
  const chosen = rows.filter((row) => ticked.has(keyOf(row)));
  const choose = (next: Row[]): void => setTicked(new Set(next.map(keyOf)));

  const ticks: Column<Row> = {
    heading: 'Selected',
    tight: true,
    head: <Tick label="Select all" isOn={chosen.length === rows.length} set={(isOn) => choose(isOn ? rows : [])} />,
    cell: (row) => (
      <Tick
        label={`Select ${nameOf(row)}`}
        isOn={ticked.has(keyOf(row))}
        set={(isOn) => choose(isOn ? [...chosen, row] : chosen.filter((each) => each !== row))}
      />
    ),
  };
  const menus: Column<Row> = {
    heading: 'Actions',
    head: null,
    tight: true,
    cell: (row) => (
      <div className="-mr-2 flex">
        <Menu label={`Actions for ${nameOf(row)}`} items={menu?.(row) ?? []} />
      </div>
    ),
  };
  const all = [...(bulk?.actions.some(Boolean) ? [ticks] : []), ...columns, ...(menu ? [menus] : [])];
  return (
    <div className="space-y-3">
      <Loaded query={query}>
        {() =>
          rows.length === 0 ? (
            empty
          ) : (
            <Card flush>
              <Table label={label} columns={all} rows={rows} keyOf={keyOf} />
            </Card>
          )
        }
      </Loaded>
      {'hasNextPage' in query && <More query={query} />}
      {bulk && <BulkBar {...bulk} chosen={chosen} nameOf={nameOf} choose={choose} />}
    </div>
  );
}

function Tick({ label, isOn, set }: { label: string; isOn: boolean; set(isOn: boolean): void }) {
  return (
    <input
      type="checkbox"
      aria-label={label}
      checked={isOn}
      onChange={({ target }) => set(target.checked)}
      className="my-1 mr-1 block size-4"
    />
  );
}

/** A row's first cell: its name, which may lead to its page, any badges, and a quieter line under them. */
export function RowTitle(props: { to?: string; name: ReactNode; badges?: ReactNode; children?: ReactNode }) {
  return (
    <div className="min-w-32 wrap-anywhere">
      <div className="flex flex-wrap items-center gap-x-2 font-medium">
        {props.to ? (
          <Link to={props.to} className="py-0.5 underline-offset-2 hover:underline">
            {props.name}
          </Link>
        ) : (
          props.name
        )}
        {props.badges}
      </div>
      {props.children && <div className="line-clamp-2 text-muted">{props.children}</div>}
    </div>
  );
}
