import { type Matrix, MCP_GROUP, namesServerTool, type Ruling, rulingOn } from '#lib/contracts';
import { EFFECT_NAMES } from './effects.js';
import { type Row, toolsUnder } from './rows.js';

/** From the strictest. */
export const RULINGS = ['deny', 'ask', 'allow'] as const;
const LISTS = { deny: 'deny_tools', ask: 'ask_tools', allow: 'tools' } as const;

export const isStricter = (one: Ruling, other: Ruling): boolean => RULINGS.indexOf(one) < RULINGS.indexOf(other);

export interface Rule {
  selector: string;
  ruling: Ruling;
}

const rulesOf = (matrix: Matrix): Rule[] =>
  RULINGS.flatMap((ruling) => matrix[LISTS[ruling]].map((selector) => ({ selector, ruling })));

/** An MCP tool goes by three names. */
function isOwn({ kind, selector: own, facts: { name, server, ownName } }: Row, selector: string): boolean {
  return selector === own || (kind === 'tool' && server !== null && [name, `${server}__${ownName}`].includes(selector));
}

/** Also true of a selector for a server or a tool that the page does not list. */
function isNarrower(row: Row, selector: string): boolean {
  const { kind, facts } = row;
  if (kind === 'all') return selector !== '*' && !selector.startsWith('effect:');
  if (kind === 'server') return selector.startsWith(`${row.selector}/`) || selector.startsWith(`${facts.server}__`);
  if (kind === 'group' && facts.group === MCP_GROUP) return namesServerTool(selector);
  return row.children.some((child) => child.selector === selector);
}

const narrowerRules = (matrix: Matrix, row: Row): Rule[] =>
  rulesOf(matrix).filter(({ selector }) => isNarrower(row, selector));

/** The exceptions that setting the whole row would do away with. */
export const overruled = (matrix: Matrix, row: Row, ruling: Ruling): Rule[] =>
  narrowerRules(matrix, row).filter((rule) => rule.ruling !== ruling);

/** The strictest list that names the row itself. */
const ownRuling = (matrix: Matrix, row: Row): Ruling | undefined =>
  rulesOf(matrix).find(({ selector }) => isOwn(row, selector))?.ruling;

const capOf = (matrix: Matrix, effect: string): Ruling =>
  (['deny', 'ask'] as const).find((ruling) => matrix[LISTS[ruling]].includes(`effect:${effect}`)) ?? 'allow';

const granted = (matrix: Matrix, row: Row): Ruling =>
  row.kind === 'effect' ? (ownRuling(matrix, row) ?? 'allow') : rulingOn(matrix, row.facts);

/** The matrix in which all of the row has this ruling. It gets a selector only if the wider ones say otherwise. */
export function withRuling(matrix: Matrix, row: Row, ruling: Ruling) {
  const kept = (list: readonly string[]) => list.filter((each) => !isOwn(row, each) && !isNarrower(row, each));
  const next = { tools: kept(matrix.tools), ask_tools: kept(matrix.ask_tools), deny_tools: kept(matrix.deny_tools) };
  if (granted(next, row) !== ruling) next[LISTS[ruling]].push(row.selector);
  return next;
}

export interface Cell {
  /** Missing where the row's tools differ. */
  ruling?: Ruling;
  /** Of a mixed row: how many of its known tools can be called. */
  share?: string;
  /** The row has a selector of its own. */
  isSet: boolean;
  /** The most that an `effect:` selector leaves it. */
  cap: Ruling;
  /** An `effect:` selector tightens some of its calls. */
  isPartlyHeld: boolean;
  /** Where the ruling comes from. */
  why: string;
}

function sourceOf(matrix: Matrix, { facts: { server, group } }: Row): string {
  const wider = [...(server ? [`mcp:${server}`] : []), `group:${group}`, '*'];
  const found = wider.find((each) => rulesOf(matrix).some(({ selector }) => selector === each));
  return found ? `Follows ${found}.` : 'Nothing grants it.';
}

export function cellOf(matrix: Matrix, row: Row): Cell {
  const grant = granted(matrix, row);
  const isSet = ownRuling(matrix, row) !== undefined;
  const why = isSet ? 'Set here.' : row.kind === 'effect' ? 'No limit.' : sourceOf(matrix, row);
  const cell: Cell = { ruling: grant, isSet, cap: 'allow', isPartlyHeld: false, why };
  if (row.effect && row.effectVaries) {
    const possible = EFFECT_NAMES.slice(0, EFFECT_NAMES.indexOf(row.effect) + 1);
    const held = possible.filter((effect) => isStricter(capOf(matrix, effect), grant));
    if (held.length === 0) return cell;
    return { ...cell, isPartlyHeld: true, why: `${why} Its ${held.join(' and ')} calls are limited by their effect.` };
  }
  if (row.effect) {
    const cap = capOf(matrix, row.effect);
    if (!isStricter(cap, grant)) return { ...cell, cap };
    return { ...cell, cap, ruling: cap, isSet: false, why: `Limited by effect:${row.effect}.` };
  }
  const tools = toolsUnder(row).map((tool) => cellOf(matrix, tool));
  if (overruled(matrix, row, grant).length === 0)
    return { ...cell, isPartlyHeld: tools.some(({ ruling, isPartlyHeld }) => isPartlyHeld || ruling !== grant) };
  const callable = tools.filter(({ ruling }) => ruling !== 'deny').length;
  const share = callable > 0 ? `${callable} of ${tools.length}` : undefined;
  return { ...cell, ruling: undefined, share, why: 'Some of its tools are set on their own rows.' };
}
