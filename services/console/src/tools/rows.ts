import { type CallEffect, type CatalogueTool, MCP_GROUP, type ToolFacts } from '#lib/contracts';
import { words } from '../ui/format.js';
import { EFFECT_NAMES, EFFECTS } from './effects.js';

/** A line of the matrix: what one selector selects. */
export interface Row {
  kind: 'all' | 'group' | 'server' | 'tool' | 'effect';
  selector: string;
  label: string;
  description?: string;
  /** A tool, or for a wider row a nameless one that only this selector and wider ones reach. */
  facts: ToolFacts;
  effect?: CallEffect;
  effectVaries?: boolean;
  /** Why it would not run, whatever the matrix says. */
  unavailable?: string;
  children: Row[];
}

export interface ServerTools {
  name: string;
  unavailable?: string;
  tools: { name: string; own_name: string; description: string; effect: CallEffect }[];
}

const NOTHING: ToolFacts = { name: '', group: '', server: null };
const NOT_PERMITTED = 'Your permissions keep it from running in the executions that you start.';

const toolRow = (tool: CatalogueTool): Row => ({
  kind: 'tool',
  selector: tool.name,
  label: tool.name,
  description: tool.description,
  facts: { name: tool.name, group: tool.group, server: null },
  effect: tool.effect,
  effectVaries: tool.effect_varies,
  unavailable: tool.off_reason ?? (tool.permitted ? undefined : NOT_PERMITTED),
  children: [],
});

const serverRow = ({ name: server, unavailable, tools }: ServerTools): Row => ({
  kind: 'server',
  selector: `mcp:${server}`,
  label: server,
  facts: { name: '', group: MCP_GROUP, server, ownName: '' },
  unavailable,
  children: tools.map(({ name, own_name, description, effect }) => ({
    kind: 'tool',
    // A selector holds only printable ASCII. The name that a model sees always does.
    selector: /^[!-~]+$/.test(own_name) ? `mcp:${server}/${own_name}` : name,
    label: own_name,
    description,
    facts: { name, group: MCP_GROUP, server, ownName: own_name },
    effect,
    children: [],
  })),
});

function groupRow(group: string, children: Row[]): Row {
  const [first] = children;
  const isShared = group !== MCP_GROUP && children.every(({ unavailable }) => unavailable === first?.unavailable);
  return {
    kind: 'group',
    selector: `group:${group}`,
    label: group === MCP_GROUP ? 'MCP servers' : words(group),
    facts: { ...NOTHING, group },
    unavailable: isShared ? first?.unavailable : undefined,
    children,
  };
}

/** The row of `*`, with every other under it. */
export function treeOf(tools: CatalogueTool[], servers: ServerTools[]): Row {
  const groups = [...new Set(tools.map(({ group }) => group))].map((group) =>
    groupRow(group, tools.filter((tool) => tool.group === group).map(toolRow)),
  );
  return {
    kind: 'all',
    selector: '*',
    label: 'Every tool',
    description: 'Those that are added later too',
    facts: NOTHING,
    children: [...groups, groupRow(MCP_GROUP, servers.map(serverRow))],
  };
}

export const EFFECT_ROWS = EFFECT_NAMES.map((effect): Row => ({
  kind: 'effect',
  selector: `effect:${effect}`,
  label: EFFECTS[effect].label,
  description: EFFECTS[effect].meaning,
  facts: NOTHING,
  children: [],
}));

export const toolsUnder = (row: Row): Row[] => (row.kind === 'tool' ? [row] : row.children.flatMap(toolsUnder));

/** The rows to draw. A search opens whatever holds a match, and hides the rest. */
export function visibleRows(rows: Row[], open: ReadonlySet<string>, search = '', depth = 0): [Row, number][] {
  return rows.flatMap((row): [Row, number][] => {
    const isMatch = `${row.label} ${row.description ?? ''}`.toLowerCase().includes(search.toLowerCase());
    const below = isMatch && !open.has(row.selector) ? [] : row.children;
    const under = visibleRows(below, open, isMatch ? '' : search, depth + 1);
    return isMatch || under.length > 0 ? [[row, depth], ...under] : [];
  });
}
