import { canonicalize, partsOf } from '#lib/authz';
import { ChevronRight } from 'lucide-react';
import { type KeyboardEvent, useState } from 'react';
import { capitalized } from '../ui/format.js';
import { useDirectory } from '../users/directory.js';
import { ChipSelect } from './chip.select.js';
import { Entry } from './entry.js';
import { Cell, type Grid, ManyBox } from './grid.cells.js';
import { inScope, narrowScopesOf } from './matrix.js';
import { inShownOrder, resourceName } from './resource-names.js';

const STEPS: Record<string, [down: number, right: number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

/** The arrow keys go to the next box in their direction. */
function move(event: KeyboardEvent<HTMLTableElement>): void {
  const step = STEPS[event.key];
  const from = (event.target as Element).closest('[type=checkbox]')?.closest<HTMLTableCellElement>('td, th');
  if (!step || !from) return;
  event.preventDefault();
  let [row, column] = [(from.parentElement as HTMLTableRowElement).rowIndex, from.cellIndex];
  const { rows } = event.currentTarget;
  while (rows[(row += step[0])] && (column += step[1]) >= 0 && column < (rows[0]?.cells.length ?? 0)) {
    const box = rows[row]?.cells[column]?.querySelector<HTMLElement>('[type=checkbox]');
    if (box) return box.focus();
  }
}

const FIRST = 'pl-2 text-left sm:px-3';

interface Part {
  grid: Grid;
  cells: string[];
  /** The table's columns. */
  actions: string[];
}

/** One tier of the catalogue, or an extension's part of one. */
export function GridTable({ grid, title, cells, actions }: Part & { title: string }) {
  const resources = inShownOrder(cells.map((cell) => partsOf(cell).resource));
  return (
    <div className="relative isolate overflow-clip rounded-xl border bg-surface max-sm:-mx-2 max-sm:in-[dialog]:-mx-4">
      <table aria-label={title} onKeyDown={move} className="w-full table-fixed text-xs sm:text-sm">
        <thead className="sticky top-13 z-2 in-[dialog]:-top-5 md:not-in-[dialog]:top-0">
          <tr className="bg-sunken">
            <th scope="col" className={`py-2.5 align-bottom leading-4 font-semibold lg:w-[34%] ${FIRST}`}>
              <span className="flex items-center gap-2.5">
                <ManyBox grid={grid} cells={cells} label={`${title}: everything`} />
                {title}
              </span>
            </th>
            {actions.map((action) => {
              const column = cells.filter((cell) => partsOf(cell).action === action);
              return (
                <th
                  key={action}
                  scope="col"
                  className="py-2.5 align-bottom text-xs font-medium text-muted max-lg:w-10 max-sm:w-7"
                >
                  <span className="grid justify-items-center gap-1.5">
                    <span className="max-lg:rotate-180 max-lg:[writing-mode:vertical-rl]">{capitalized(action)}</span>
                    <ManyBox grid={grid} cells={column} label={`${title}: ${action} all`} />
                  </span>
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          {resources.map((resource) => (
            <Rows
              key={resource}
              grid={grid}
              resource={resource}
              actions={actions}
              cells={cells.filter((cell) => partsOf(cell).resource === resource)}
            />
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** A resource's row, which opens into one for `own` and one for each id. */
function Rows({ grid, resource, cells, actions }: Part & { resource: string }) {
  // While it is open a row stays though its last tick is gone, so that the click can be undone.
  const [opened, setOpened] = useState<string[]>();
  const granted = cells.flatMap((cell) => narrowScopesOf(grid.matrix, cell));
  const scopes = opened ? [...new Set(['own', ...opened, ...granted])] : [];
  const name = resourceName(resource);
  const directory = useDirectory(opened ? [resource] : []);
  const others = directory.optionsOf(resource)?.filter(({ value }) => !scopes.includes(value)) ?? [];

  function addId(text: string): void {
    try {
      const { scope } = partsOf(canonicalize(`${resource}:read:${text}`)[0] ?? '');
      if (scope !== '*') setOpened([...scopes, scope]);
    } catch {
      throw new Error('That is not an id. Copy it from the end of the address of its page.');
    }
  }

  const boxes = (scope: string) =>
    actions.map((action) => {
      const cell = `${resource}:${action}:*`;
      return <td key={action}>{cells.includes(cell) && <Cell grid={grid} cell={inScope(cell, scope)} />}</td>;
    });

  return (
    <>
      <tr className="border-t bg-surface hover:bg-canvas">
        <th scope="row" className={`font-medium ${FIRST}`}>
          <span className="flex items-center gap-2.5">
            <ManyBox grid={grid} cells={cells} label={`${resource}: every action`} />
            <button
              type="button"
              aria-expanded={Boolean(opened)}
              title="Show narrower scopes"
              onClick={() => setOpened(opened ? undefined : granted)}
              className="flex min-h-8 min-w-0 scroll-my-28 items-center rounded text-left sm:gap-1.5"
            >
              <span className="min-w-0 lg:shrink-0">{name}</span>
              <code className="truncate text-xs font-normal text-muted max-lg:hidden">{resource}</code>
              <ChevronRight className={`size-3.5 text-muted ${opened ? 'rotate-90' : ''}`} />
            </button>
          </span>
        </th>
        {boxes('*')}
      </tr>
      {scopes.map((scope) => (
        <tr key={scope} className="bg-canvas">
          <th scope="row" className={`font-normal text-muted ${FIRST}`}>
            <span className="block truncate pl-6.5" title={scope}>
              {scope === 'own'
                ? 'Only what they made'
                : (directory.find(scope)?.item.name ?? <code className="text-xs">{scope}</code>)}
            </span>
          </th>
          {boxes(scope)}
        </tr>
      ))}
      {opened && !grid.readOnly && (
        <tr className="bg-canvas">
          <td colSpan={actions.length + 1} className="pt-1 pr-3 pb-2.5 pl-9.5">
            {others.length > 0 ? (
              <ChipSelect
                label="Only one"
                options={others}
                value={[]}
                onChange={(ids) => setOpened([...scopes, ...ids])}
              />
            ) : (
              <Entry label={`Id of one of the ${name}`} placeholder="Only one of them: paste its id" onAdd={addId} />
            )}
          </td>
        </tr>
      )}
    </>
  );
}
