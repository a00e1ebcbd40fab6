import type { StepData } from './steps.js';

// The orchestrator judges calls by these rules, and the console shows a matrix by them.

export type CallEffect = StepData<'tool_approval_asked'>['effect'];

/** An agent's three lists of selectors. */
export interface Matrix {
  tools: readonly string[];
  ask_tools: readonly string[];
  deny_tools: readonly string[];
}

/** What selectors and policies know a tool by. */
export interface ToolFacts {
  name: string;
  group: string;
  server: string | null;
  /** Its name on its server. */
  ownName?: string;
}

export type Ruling = 'allow' | 'ask' | 'deny';

export const MCP_GROUP = 'mcp';

/** Parts a server's name from its tool's, in the name that a model sees. No built-in tool has it. */
const SERVER_MARK = '__';

export const namesServerTool = (selector: string): boolean =>
  selector.startsWith('mcp:') || (selector.includes(SERVER_MARK) && !selector.includes(':'));

function strictest(matrix: Matrix, selectors: string[]): Ruling | undefined {
  const isIn = (list: readonly string[]): boolean => selectors.some((selector) => list.includes(selector));
  if (isIn(matrix.deny_tools)) return 'deny';
  if (isIn(matrix.ask_tools)) return 'ask';
  return isIn(matrix.tools) ? 'allow' : undefined;
}

/** The most exact selector decides, and of equally exact ones the strictest. What nothing selects is denied. */
function selected(matrix: Matrix, { name, group, server, ownName }: ToolFacts): Ruling {
  return (
    strictest(matrix, server ? [name, `mcp:${server}/${ownName}`] : [name]) ??
    (server ? strictest(matrix, [`mcp:${server}`]) : undefined) ??
    strictest(matrix, [`group:${group}`]) ??
    strictest(matrix, ['*']) ??
    'deny'
  );
}

/** `SERVER__TOOL` restricts a tool that had to be renamed too. It cannot grant one, since another may have that name. */
export function rulingOn(matrix: Matrix, facts: ToolFacts): Ruling {
  const ruling = selected(matrix, facts);
  if (ruling === 'deny' || !facts.server) return ruling;
  const plain = strictest(matrix, [`${facts.server}${SERVER_MARK}${facts.ownName}`]);
  return plain === 'deny' || plain === 'ask' ? plain : ruling;
}

/** An `effect:` selector grants nothing. It only tightens the ruling on a call of a tool that is granted. */
export function rulingOnCall(matrix: Matrix, facts: ToolFacts, effect: CallEffect): Ruling {
  const ruling = rulingOn(matrix, facts);
  if (ruling === 'deny' || matrix.deny_tools.includes(`effect:${effect}`)) return 'deny';
  return matrix.ask_tools.includes(`effect:${effect}`) ? 'ask' : ruling;
}

/** Whether any tool of this server, or of any server, could be granted. */
export function mayReach(matrix: Matrix, server?: string): boolean {
  const isOfServer = (selector: string): boolean =>
    server !== undefined && selector.startsWith('mcp:')
      ? selector.startsWith(`mcp:${server}/`)
      : namesServerTool(selector);
  return (
    matrix.tools.some(isOfServer) ||
    matrix.ask_tools.some(isOfServer) ||
    rulingOn(matrix, { name: '', group: MCP_GROUP, server: server ?? null }) !== 'deny'
  );
}
