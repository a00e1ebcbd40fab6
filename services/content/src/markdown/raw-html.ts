import { decodeHTML } from 'entities/lib/decode.js';
import type { Html } from 'mdast';
import type { Handler } from 'mdast-util-to-hast';

const namesIn = (text: string): Set<string> => new Set(text.split(/\s+/));

/** Elements that stand within a line, and so part no words. */
const INLINE = namesIn(`a abbr b bdi bdo big cite code del dfn em font i ins kbd mark q s samp small span strike strong
  sub sup time tt u var wbr`);
const OTHERS = namesIn(`address article aside audio base blockquote body br button canvas caption center col colgroup dd
  details dialog div dl dt embed fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hr html iframe img
  input label legend li link main marquee math meta nav noscript object ol option p picture pre rp rt ruby script section
  select source style summary svg table tbody td template textarea tfoot th thead title tr ul video`);

const UNSEEN = /<(script|style)\b[^]*?(<\/\1\s*>|$)|<!--[^]*?(-->|$)|<[!?][^<>]*>/gi;
const TAG = /<\/?([a-z][\w:-]*)((?:[\s/](?:"[^"]*"|'[^']*'|[^<>"'])*)?)>/gi;

function insteadOf(tag: string, name: string, attributes: string): string {
  if (INLINE.has(name.toLowerCase())) return '';
  // In `List<String>` or `<your-token>`, no element is meant.
  return attributes || name.includes(':') || OTHERS.has(name.toLowerCase()) ? ' ' : tag;
}

/** Of HTML in the Markdown, only line breaks and the text between the tags are kept. */
export const withoutTags: Handler = (_state, { value }: Html, parent) => {
  if (/^<br\s*\/?>$/i.test(value)) return { type: 'element', tagName: 'br', properties: {}, children: [] };
  const text = decodeHTML(value.replace(UNSEEN, '').replace(TAG, insteadOf)).replace(/\s+/g, ' ').trim();
  if (!text) return undefined;
  const children = [{ type: 'text' as const, value: text }];
  return parent?.type === 'root' ? { type: 'element', tagName: 'p', properties: {}, children } : children;
};
