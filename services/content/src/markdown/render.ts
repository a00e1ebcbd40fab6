import type { Element, Nodes as Html } from 'hast';
import { defaultSchema, sanitize, type Schema } from 'hast-util-sanitize';
import { toHtml } from 'hast-util-to-html';
import type { Nodes as Markdown } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { gfmFromMarkdown } from 'mdast-util-gfm';
import { toHast } from 'mdast-util-to-hast';
import { gfm } from 'micromark-extension-gfm';
import { leadOf, measure } from './measure.js';
import { withoutTags } from './raw-html.js';
import type { Reply } from './rendered.js';

const MAX_DEPTH = 50;
const MAX_HTML_BYTES = 1_000_000;
const TOO_DEEP = { refusal: `must not be nested more than ${MAX_DEPTH} deep` };
/** Quotes or lists opened by the dozen on one line, on which the parser would spend seconds. */
const PILED_UP = /^(?:[ \t]*(?:>|[-*+][ \t]|\d{1,9}[.)][ \t])){50}/m;

/** Every id starts with this, so none can stand in for one of the page's own, or for a global of its scripts. */
const ID_PREFIX = 'user-content-';
const SCHEMA: Schema = {
  ...defaultSchema,
  clobberPrefix: ID_PREFIX,
  protocols: { href: ['http', 'https', 'mailto', 'tel'], src: ['http', 'https'] },
};

const isTooDeep = (node: Markdown, depth = 0): boolean =>
  depth > MAX_DEPTH || ('children' in node && node.children.some((child) => isTooDeep(child, depth + 1)));

/** A footnote's number and arrow, and their heading, are no words of the text. */
const isFootnoteMark = ({ properties }: Element): boolean =>
  'dataFootnoteRef' in properties ||
  'dataFootnoteBackref' in properties ||
  properties.id === `${ID_PREFIX}footnote-label`;

function textOf(node: Html): string {
  if (node.type === 'element' && node.tagName === 'br') return ' ';
  if (node.type === 'element' && isFootnoteMark(node)) return '';
  return 'children' in node ? node.children.map(textOf).join('') : node.type === 'text' ? node.value : '';
}

function elementsOf(node: Html, found: Element[] = []): Element[] {
  if (node.type === 'element') found.push(node);
  if ('children' in node) for (const child of node.children) elementsOf(child, found);
  return found;
}

/** The sanitizer knows a scheme only in lower case, and a phone's keyboard writes `Https:`. */
function lowerScheme({ properties }: Element): void {
  for (const name of ['href', 'src']) {
    const address = properties[name];
    if (typeof address === 'string') properties[name] = address.replace(/^[a-z]+:/i, (scheme) => scheme.toLowerCase());
  }
}

/** Named as GitHub names them, since that is what people's links expect. */
function nameHeadings(elements: Element[]): void {
  const taken = new Set(elements.map(({ properties }) => properties.id));
  const repeats = new Map<string, number>();
  for (const heading of elements.filter(({ tagName, properties }) => /^h\d$/.test(tagName) && !properties.id)) {
    const words = textOf(heading).trim().toLowerCase();
    const base = words.replace(/[^\p{L}\p{N}\p{M}\s_-]/gu, '').replace(/\s/g, '-') || 'section';
    let id = base;
    while (taken.has(id)) {
      repeats.set(base, (repeats.get(base) ?? 0) + 1);
      id = `${base}-${repeats.get(base)}`;
    }
    taken.add(id);
    heading.properties.id = id;
  }
}

function finishLink({ tagName, properties }: Element): void {
  if (tagName === 'img') Object.assign(properties, { loading: 'lazy', referrerPolicy: 'no-referrer' });
  const { href } = properties;
  if (typeof href !== 'string') return;
  if (/^#./.test(href) && !href.startsWith(`#${ID_PREFIX}`)) properties.href = `#${ID_PREFIX}${href.slice(1)}`;
  if (/^(https?:|\/\/)/.test(href)) properties.rel = ['nofollow', 'ugc', 'noopener'];
}

/** Some texts take the parser minutes, so this runs only in a thread that can be ended. */
export function render(pasted: string): Reply {
  const source = pasted.replace(/\r\n?/g, '\n');
  if (PILED_UP.test(source)) return TOO_DEEP;
  const markdown = fromMarkdown(source, { extensions: [gfm()], mdastExtensions: [gfmFromMarkdown()] });
  if (isTooDeep(markdown)) return TOO_DEEP;

  const unsafe = toHast(markdown, { clobberPrefix: '', handlers: { html: withoutTags } });
  nameHeadings(elementsOf(unsafe));
  elementsOf(unsafe).forEach(lowerScheme);
  const tree = sanitize(unsafe, SCHEMA);
  const elements = elementsOf(tree);
  elements.forEach(finishLink);

  const html = toHtml(tree, { characterReferences: { useNamedReferences: true } });
  if (Buffer.byteLength(html) > MAX_HTML_BYTES) return { refusal: `must give at most ${MAX_HTML_BYTES} bytes of HTML` };
  const text = textOf(tree).replace(/\s+/g, ' ').trim();
  const paragraphs = elements.filter(({ tagName }) => tagName === 'p').map(textOf);
  return { rendered: { html, text, lead: leadOf(paragraphs.join(' ').trim() || text), ...measure(text) } };
}
