import type { Nodes, Root } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { gfmFromMarkdown } from 'mdast-util-gfm';
import { gfm } from 'micromark-extension-gfm';

const OPTIONS = { extensions: [gfm()], mdastExtensions: [gfmFromMarkdown()] };
const MAX_DEPTH = 50;
/** Quotes or lists opened by the dozen on one line, on which the parser would spend seconds. */
const PILED_UP = /^(?:[ \t]*(?:>|[-*+][ \t]|\d{1,9}[.)][ \t])){50}/m;

/** The address of each link that is defined apart from its use. */
export type Definitions = Map<string, string>;

function define(node: Nodes, definitions: Definitions, depth = 0): Definitions {
  if (depth > MAX_DEPTH) throw new RangeError('The text is nested too deeply.');
  if (node.type === 'definition' && !definitions.has(node.identifier)) definitions.set(node.identifier, node.url);
  if ('children' in node) for (const child of node.children) define(child, definitions, depth + 1);
  return definitions;
}

/** Nothing for a text that is nested so deeply that parsing or showing it could take the page down. */
export function parseMarkdown(text: string): { tree: Root; definitions: Definitions } | undefined {
  if (PILED_UP.test(text)) return undefined;
  try {
    const tree = fromMarkdown(text, OPTIONS);
    return { tree, definitions: define(tree, new Map()) };
  } catch {
    return undefined;
  }
}
