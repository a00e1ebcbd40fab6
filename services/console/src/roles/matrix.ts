import { holds, overlaps, partsOf, tierOf } from '#lib/authz';

/** Permissions that come from elsewhere, such as a parent role. */
export interface Source {
  from: string;
  permissions: readonly string[];
}

/** Permissions are canonical. A cell is one too, with no wildcard but in its scope. */
export interface Matrix {
  /** The catalogue, as cells whose scope is `*`. */
  known: readonly string[];
  value: readonly string[];
  inherited: readonly Source[];
  /** Only these may be granted. */
  within?: readonly string[];
  /** Held only where a policy's conditions on the resource say so. */
  conditional?: readonly string[];
}

export interface Grant {
  permission: string;
  /** Left out for one in `value`. */
  from?: string;
  /** No action implies another. What is implied is a narrow scope, by `*`. */
  how: 'listed' | 'wildcard' | 'implied';
}

export interface Change {
  value: string[];
  /** The wildcards that gave way to what was left of them. */
  expanded: string[];
  /** The wildcards that stay, since what would be left of them may not be granted. */
  kept: string[];
}

export function inScope(cell: string, scope: string): string {
  const { resource, action } = partsOf(cell);
  return `${resource}:${action}:${scope}`;
}

const scopeOf = (permission: string): string => partsOf(permission).scope;
const distinct = (list: readonly string[]): string[] => [...new Set(list)].sort();
const allOf = ({ value, inherited }: Matrix): string[] => [...value, ...inherited.flatMap((each) => each.permissions)];

export const isWildcard = (permission: string): boolean => inScope(permission, '').includes('*');
export const isHeld = (matrix: Matrix, cell: string): boolean => holds(allOf(matrix), cell);
export const mayGrant = ({ within }: Matrix, permission: string): boolean => !within || holds(within, permission);

export const isConditional = ({ conditional = [] }: Matrix, cell: string): boolean =>
  conditional.some((each) => overlaps(each, cell));

/** The catalogue's cells of which a permission speaks, in whatever scope. */
export function coveredBy(known: readonly string[], permission: string): string[] {
  const whole = [inScope(permission, '*')];
  return known.filter((cell) => holds(whole, cell));
}

/** Everything that ticks a cell, with the matrix's own grants first. */
export function grantsOf({ value, inherited }: Matrix, cell: string): Grant[] {
  function howOf(permission: string): Grant['how'] {
    if (permission === cell) return 'listed';
    return scopeOf(permission) === scopeOf(cell) ? 'wildcard' : 'implied';
  }
  return [{ from: undefined, permissions: value }, ...inherited].flatMap(({ from, permissions }) =>
    permissions.filter((each) => holds([each], cell)).map((each) => ({ permission: each, from, how: howOf(each) })),
  );
}

/** The scopes other than `*` in which something grants this resource and action. */
export function narrowScopesOf(matrix: Matrix, cell: string): string[] {
  const narrow = allOf(matrix).filter((each) => scopeOf(each) !== '*' && holds([inScope(each, '*')], cell));
  return distinct(narrow.map(scopeOf));
}

/** Lists each cell by itself, so that a tick never gives what joins the catalogue later. */
export function tick(matrix: Matrix, cells: readonly string[]): Change {
  const added = cells.filter((cell) => !isHeld(matrix, cell) && mayGrant(matrix, cell));
  return { value: distinct([...matrix.value, ...added]), expanded: [], kept: [] };
}

/** A wildcard, one step narrower: tiers, then resources, then actions. A single permission has no parts. */
function partsOfWildcard(known: readonly string[], permission: string): string[] {
  if (!isWildcard(permission)) return [];
  const { resource, action, scope } = partsOf(permission);
  const parts = coveredBy(known, permission).map((cell) => {
    const name = partsOf(cell).resource;
    if (resource === '*') return `${tierOf(name)}.*:${action}:${scope}`;
    return resource === name ? inScope(cell, scope) : `${name}:${action}:${scope}`;
  });
  return distinct(parts);
}

/** Takes the cells out and leaves every other cell as it was. A wildcard is opened no further than it must be. */
export function untick(matrix: Matrix, cells: readonly string[]): Change {
  const isHit = (permission: string): boolean =>
    cells.some((cell) => scopeOf(cell) === scopeOf(permission) && holds([permission], cell));
  const restOf = (permission: string): string[] =>
    isHit(permission) ? partsOfWildcard(matrix.known, permission).flatMap(restOf) : [permission];

  const change: Change = { value: matrix.value.filter((each) => !isHit(each)), expanded: [], kept: [] };
  for (const permission of matrix.value.filter(isHit)) {
    const rest = restOf(permission).filter((each) => !holds(change.value, each));
    if (!rest.every((each) => mayGrant(matrix, each))) change.kept.push(permission);
    else if (rest.length > 0) {
      change.value.push(...rest);
      change.expanded.push(permission);
    }
  }
  return { ...change, value: distinct([...change.value, ...change.kept]) };
}

/** Unticks a row, a column or all, and with them what is granted in narrower scopes. */
export function clear(matrix: Matrix, cells: readonly string[]): Change {
  const narrow = cells.flatMap((cell) => narrowScopesOf(matrix, cell).map((scope) => inScope(cell, scope)));
  return untick(matrix, [...cells, ...narrow]);
}

/** What a click on a row's, a column's or the whole table's box does: it fills while anything can be filled. */
export const toggleOf = (matrix: Matrix, cells: readonly string[]): typeof tick =>
  !stateOf(matrix, cells) || cells.some((cell) => !isHeld(matrix, cell) && mayGrant(matrix, cell)) ? tick : clear;

export function stateOf(matrix: Matrix, cells: readonly string[]): boolean | 'mixed' {
  const held = cells.filter((cell) => isHeld(matrix, cell)).length;
  if (held === cells.length) return held > 0;
  const isPartly = (cell: string): boolean => narrowScopesOf(matrix, cell).length > 0 || isConditional(matrix, cell);
  return held > 0 || cells.some(isPartly) ? 'mixed' : false;
}
