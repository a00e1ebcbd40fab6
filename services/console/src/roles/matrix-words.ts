import { partsOf } from '#lib/authz';
import { api, type Operation } from '#lib/contracts';
import { listedExtensions } from '../api/extensions.js';
import { count } from '../ui/format.js';
import {
  type Change,
  type Grant,
  grantsOf,
  inScope,
  isConditional,
  type Matrix,
  mayGrant,
  narrowScopesOf,
} from './matrix.js';

/** What a permission opens, where its name does not say. */
const MEANINGS = new Map([
  ['agent:execute', 'Asks one agent, with no workforce.'],
  ['workforce:execute', 'Starts executions.'],
  ['agent:admin', 'Restricts agents, and sees those that are restricted.'],
  ['execution:update', 'Approves, guides, halts and resumes.'],
  ['data_source:execute', 'Queries data sources.'],
  ['tool:execute', 'Lets the executions that they start use tools.'],
  ['secret:read', 'Shows names and versions, and no values.'],
  ['secret:update', 'Writes secrets, new ones too.'],
  ['secret:execute', 'Lets the executions that they start use secrets.'],
  ['secret:reveal', 'Shows values.'],
  ['user:create', 'Invites people.'],
  ['user:update', 'Suspends, reactivates and unlocks.'],
  ['user:admin', 'Makes reset links, and removes second factors.'],
  ['role:admin', 'Gives roles to users and groups, and takes them away.'],
  ['policy:admin', "Sets users' attributes."],
  ['audit:admin', 'Reads, verifies and exports the log.'],
]);

const OPERATIONS = Object.values(api).flatMap((group) => Object.values(group) as Operation[]);
const list = (items: readonly string[]): string => new Intl.ListFormat('en-GB').format(items);

/** A canonical permission as people write it. */
export const spelt = (permission: string): string => permission.replace(/:\*$/, '');

export function narrowWords(scopes: readonly string[]): string {
  const ids = scopes.filter((scope) => scope !== 'own').length;
  return [scopes.includes('own') && 'own', ids > 0 && count(ids, 'id')].filter(Boolean).join(', ');
}

/** A route that is not narrowable refuses whoever holds its permission for only some resources. */
function isWholeOnly(name: string): boolean {
  const all = [...OPERATIONS, ...listedExtensions().flatMap(({ operations }) => operations)];
  const routes = all.filter(({ access }) => access === name);
  return routes.length > 0 && !routes.some(({ narrowable }) => narrowable);
}

function originOf({ permission, from, how }: Grant): string {
  if (from) return how === 'listed' ? `Comes from ${from}.` : `Comes from ${from}, by ${spelt(permission)}.`;
  if (how === 'listed') return 'Granted directly.';
  return how === 'wildcard' ? `Covered by the wildcard ${spelt(permission)}.` : `Implied by ${spelt(permission)}.`;
}

/** What a cell means, and where its tick comes from or why it has none. */
export function describe(matrix: Matrix, cell: string): string {
  const { resource, action, scope } = partsOf(cell);
  const name = `${resource}:${action}`;
  const grants = grantsOf(matrix, cell);
  const narrow = scope === '*' && grants.length === 0 ? narrowScopesOf(matrix, cell) : [];
  return [
    MEANINGS.get(name),
    ...grants.map(originOf),
    ...narrow.flatMap((each) =>
      grantsOf(matrix, inScope(cell, each)).map(
        (grant) => `Only for ${each === 'own' ? 'what they made' : each}: ${originOf(grant)}`,
      ),
    ),
    grants.length === 0 &&
      (isConditional(matrix, cell) ? 'A policy decides for each resource.' : narrow.length === 0 && 'Not granted.'),
    (scope !== '*' || narrow.length > 0) &&
      isWholeOnly(name) &&
      'Its routes ask for all of the kind, so a narrower grant opens none of them.',
    grants.length === 0 && !mayGrant(matrix, cell) && 'You do not hold it, so you cannot grant it.',
  ]
    .filter(Boolean)
    .join(' ');
}

/** What the editor should know of a click: what else it changed, and what it could not do. */
export function remarksOn(matrix: Matrix, cells: readonly string[], isOn: boolean, change: Change): string {
  const after = { ...matrix, value: change.value };
  const grants = cells.map((cell) => grantsOf(after, cell));
  if (isOn) {
    const left = grants.filter((each) => each.length === 0).length;
    if (left === 0) return '';
    return cells.length === 1 ? 'It cannot be ticked.' : `Left out ${count(left, 'permission')} that you do not hold.`;
  }
  const { expanded, kept } = change;
  const parents = [...new Set(grants.flat().flatMap(({ from }) => from ?? []))];
  return [
    expanded.length > 0 &&
      `Expanded ${list(expanded.map(spelt))} into the rest of what it covered. What joins the catalogue later may not be included.`,
    kept.length > 0 && `${list(kept.map(spelt))} stays: expanding it would grant permissions that you do not hold.`,
    cells.length === 1 &&
      parents.length > 0 &&
      change.value.join() !== matrix.value.join() &&
      'The role’s own grant of it is gone.',
    parents.length > 0 &&
      `What comes from ${list(parents)} cannot be unticked here. Change it there, or stop inheriting.`,
    grants.flat().some(({ from, how }) => !from && how === 'implied') &&
      'A grant on all of them includes these. Untick it in the row above.',
  ]
    .filter(Boolean)
    .join(' ');
}
