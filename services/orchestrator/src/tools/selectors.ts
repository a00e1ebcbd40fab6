import { type Matrix, MCP_GROUP, namesServerTool, ToolEffect, type ToolFacts } from '#lib/contracts';

export const LISTS = ['tools', 'ask_tools', 'deny_tools'] as const;

export interface Fault {
  path: [string, number];
  message: string;
}

function faultOf(selector: string, list: keyof Matrix, known: ToolFacts[]): string | undefined {
  // Servers are attached to workforces, so an agent's list cannot be held to them.
  if (selector === '*' || namesServerTool(selector)) return undefined;
  const groups = [...new Set([...known.map(({ group }) => group), MCP_GROUP])];
  const [kind, value] = selector.split(':');
  if (value === undefined) {
    if (known.some(({ name }) => name === selector)) return undefined;
    const hint = groups.includes(selector) ? `For the group, write group:${selector}` : 'GET /tools lists them';
    return `"${selector}" is not a tool of this instance. ${hint}`;
  }
  if (kind === 'group')
    return groups.includes(value) ? undefined : `"${value}" is not one of the groups ${groups.join(', ')}`;
  if (list === 'tools') return 'cannot grant by effect: that selector is for ask_tools and deny_tools';
  return ToolEffect.safeParse(value).success
    ? undefined
    : `"${value}" is not one of the effects ${ToolEffect.options.join(', ')}`;
}

/** A slip in `deny_tools` or `ask_tools` would leave a tool open without a word, so what selects nothing is refused. */
export function faultsIn(matrix: Partial<Matrix>, known: ToolFacts[]): Fault[] {
  return LISTS.flatMap((list) =>
    (matrix[list] ?? []).flatMap((selector, index) => {
      const message = faultOf(selector, list, known);
      return message ? [{ path: [list, index] as [string, number], message }] : [];
    }),
  );
}
