import { ACTIONS, canonicalize, canonicalizeAll, partsOf } from '#lib/authz';
import { api, isCoreService } from '#lib/contracts';
import { use, useState } from 'react';
import { type ItemOf, useAll } from '../api/reads.js';
import { ServicesContext } from '../api/services.js';
import { UNCONFIRMED } from '../ui/bulk.js';
import { Checkbox } from '../ui/fields.js';
import { Fold } from '../ui/fold.js';
import { capitalized, count } from '../ui/format.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { Entry } from './entry.js';
import { type Grid, MARKS } from './grid.cells.js';
import { GridTable } from './grid.table.js';
import { describe, remarksOn, spelt } from './matrix-words.js';
import {
  coveredBy,
  inScope,
  isHeld,
  type Matrix,
  mayGrant,
  type Source,
  stateOf,
  tick,
  toggleOf,
  untick,
} from './matrix.js';
import { PermissionList } from './permission.list.js';
import { resourceName, TIER_NAMES } from './resource-names.js';

/** What a click meant, which can be done again to a list that someone else has changed since. */
export interface Edit {
  redo(value: readonly string[]): string[];
}

interface PermissionGridProps {
  label: string;
  /** In any spelling. What `onChange` gives is canonical. */
  value: readonly string[];
  onChange?(value: string[], edit: Edit): void;
  /** Only these may be granted. */
  within?: readonly string[];
  inherited?: readonly Source[];
  /** Held only for the resources that a policy picks. */
  conditional?: readonly string[];
  readOnly?: boolean;
  /** By default, those in which something is granted or may be. */
  tiers?: readonly string[];
  /** Each change takes effect at once, so a large one asks first. */
  isLive?: boolean;
}

/** The catalogue as resources by actions, with a tick for what `value` and `inherited` allow. */
export function PermissionGrid(props: PermissionGridProps) {
  const catalogue = useAll(api.catalogue.list, {});
  return <Loaded query={catalogue}>{(entries) => <Tables {...props} entries={entries} />}</Loaded>;
}

type CatalogueEntry = ItemOf<typeof api.catalogue.list>;

/** As many as fit on a phone. */
const COLUMNS = 7;

/** The actions that these have, and enough others for the tables' columns to line up. */
function columnsFor(entries: CatalogueEntry[]): string[] {
  const unused = ACTIONS.filter((action) => !entries.some((entry) => entry.action === action));
  const dropped = unused.slice(COLUMNS - ACTIONS.length);
  return ACTIONS.filter((action) => !dropped.includes(action));
}

/** A table for each tier, but what an extension has in the account's is in a table of its own. */
function tablesOf(entries: CatalogueEntry[], services: readonly string[]) {
  const ownerOf = ({ tier, service }: CatalogueEntry) =>
    tier === 'account' && service && !isCoreService(service) ? service : '';
  return [...TIER_NAMES].flatMap(([tier, name]) => {
    const ofTier = entries.filter((entry) => entry.tier === tier);
    return [...new Set(ofTier.map(ownerOf))].sort().map((owner) => {
      const own = ofTier.filter((entry) => ownerOf(entry) === owner);
      return {
        tier,
        title: owner ? capitalized(owner) + (services.includes(owner) ? '' : ' (turned off)') : name,
        all: own.map(({ permission }) => permission),
        actions: columnsFor(own),
      };
    });
  });
}

function Tables(props: PermissionGridProps & { entries: CatalogueEntry[] }) {
  const { label, entries, onChange, inherited = [], readOnly = false, tiers, isLive } = props;
  const known = entries.map(({ permission }) => permission);
  const within = readOnly ? undefined : props.within;
  const matrix: Matrix = {
    known,
    value: canonicalizeAll(props.value),
    inherited,
    within,
    conditional: props.conditional,
  };
  const dialog = useDialog();
  const [search, setSearch] = useState('');
  const [isGrantedOnly, setGrantedOnly] = useState(readOnly);
  const [{ pointed, remark }, say] = useState<{ pointed?: string; remark?: string }>({});

  const edit = (redo: Edit['redo']): void => onChange?.(redo(matrix.value), { redo });

  function apply(rule: typeof tick, cells: string[], cell?: string): void {
    const change = rule(matrix, cells);
    function commit(): void {
      say({ pointed: cell, remark: remarksOn(matrix, cells, rule === tick, change) });
      if (change.value.join() !== matrix.value.join()) edit((value) => rule({ ...matrix, value }, cells).value);
    }
    const after = { ...matrix, value: change.value };
    const changed = cells.filter((each) => stateOf(matrix, [each]) !== stateOf(after, [each])).length;
    if (!isLive || changed <= UNCONFIRMED) return commit();
    const asked = `${rule === tick ? 'Grant' : 'Take away'} ${count(changed, 'permission')}`;
    dialog.confirm({
      title: `${asked}?`,
      description: 'It applies to everyone who holds the role, from their next request.',
      submit: asked,
      danger: rule !== tick,
      changes: [],
      work: () => Promise.resolve().then(commit),
    });
  }

  function write(spelling: string): void {
    const written = canonicalize(spelling).filter((each) => coveredBy(known, each).length > 0);
    if (written.length === 0) throw new Error(`${spelling} covers nothing in the catalogue.`);
    const barred = written.find((each) => !mayGrant(matrix, each));
    if (barred) throw new Error(`You do not hold ${spelt(barred)}, so you cannot grant it.`);
    edit((value) => canonicalizeAll([...value, ...written]));
  }

  const grid: Grid = {
    matrix,
    readOnly,
    marksInherited: inherited.length > 0 && (!readOnly || matrix.value.length > 0),
    point: (cell) => say({ pointed: cell }),
    toggle: (cell) => (readOnly ? say({ pointed: cell }) : apply(isHeld(matrix, cell) ? untick : tick, [cell], cell)),
    toggleAll: (cells) => apply(toggleOf(matrix, cells), cells),
  };

  const resourceOf = (cell: string): string => partsOf(cell).resource;
  const granted = new Set(known.filter((cell) => stateOf(matrix, [cell])).map(resourceOf));
  const isFound = (resource: string): boolean =>
    `${resource} ${resourceName(resource)}`.toLowerCase().includes(search.trim().toLowerCase()) &&
    (!isGrantedOnly || granted.has(resource));
  const isOpen = (cell: string): boolean =>
    granted.has(resourceOf(cell)) || (!readOnly && mayGrant(matrix, inScope(cell, 'own')));
  const tables = tablesOf(entries, use(ServicesContext)).flatMap(({ tier, title, all, actions }) => {
    const cells = all.filter((cell) => isFound(resourceOf(cell)));
    const isShown = tiers ? tiers.includes(tier) : tier === 'account' || all.some(isOpen);
    return isShown && cells.length > 0 ? [{ title, cells, actions }] : [];
  });
  const hasBarred = tables.some(({ cells }) => cells.some((cell) => !mayGrant(matrix, cell)));
  const strays = matrix.value.filter((each) => coveredBy(known, each).length === 0);

  return (
    <div role="group" aria-label={label} className="group space-y-3">
      <div className="flex flex-wrap items-center gap-x-4 gap-y-2">
        <input
          type="search"
          aria-label="Find a resource"
          placeholder="Find a resource"
          value={search}
          onChange={({ target }) => setSearch(target.value)}
          onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
          className="control w-44 sm:min-h-8 sm:py-1 sm:text-sm"
        />
        <Checkbox label="Granted only" checked={isGrantedOnly} onChange={() => setGrantedOnly(!isGrantedOnly)} />
        <ul aria-label="Key" className="flex flex-wrap gap-x-3 text-xs text-muted lg:ml-auto">
          {[MARKS.wide, grid.marksInherited && MARKS.inherited, hasBarred && MARKS.barred].map(
            (mark) =>
              mark && (
                <li key={mark.label} className="flex items-center gap-1">
                  <mark.icon className="size-3" />
                  {mark.label}
                </li>
              ),
          )}
        </ul>
      </div>
      {tables.map((table) => (
        <GridTable key={table.title} grid={grid} {...table} />
      ))}
      {tables.length === 0 && (
        <p className="rounded-xl border border-dashed border-line-strong p-6 text-center text-sm text-muted">
          {search ? 'No resource matches.' : 'Nothing in the catalogue is granted.'}
        </p>
      )}
      <p
        role="status"
        className={`rounded-lg border bg-surface px-3 py-2 text-sm wrap-anywhere text-muted ${pointed || remark ? 'bottom-3 border-line-strong shadow-lg group-focus-within:sticky group-hover:sticky' : ''}`}
      >
        {remark && <strong className="block font-medium text-warn">{remark}</strong>}
        {pointed && <code className="mr-2 text-xs font-semibold text-ink">{spelt(pointed)}</code>}
        {pointed
          ? describe(matrix, pointed)
          : !remark && 'Each box says where its tick comes from. No action includes another: admin does not give read.'}
      </p>
      {(!readOnly || matrix.value.length > 0) && (
        <Fold
          summary={`As written: ${count(matrix.value.length, 'permission')}${strays.length > 0 ? `, ${strays.length} outside the catalogue` : ''}`}
        >
          <PermissionList
            permissions={matrix.value}
            onRemove={readOnly ? undefined : (gone) => edit((value) => value.filter((each) => each !== gone))}
          />
          {!readOnly && (
            <Entry
              label="Write a permission"
              placeholder="A wildcard, such as agent:* or account.*:read"
              onAdd={write}
            />
          )}
        </Fold>
      )}
      {dialog.shown}
    </div>
  );
}
