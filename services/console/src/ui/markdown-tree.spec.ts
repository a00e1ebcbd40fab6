import { parseMarkdown } from './markdown-tree.js';

it('reads lists within quotes, and the first definition of a link', () => {
  const { tree, definitions } = parseMarkdown('> - 1. [a]\n\n[a]: https://one.example\n[a]: https://two.example');
  expect(tree.children[0].type).toBe('blockquote');
  expect([...definitions]).toEqual([['a', 'https://one.example']]);
});

it.each([
  ['quotes', `${'>'.repeat(50_000)} a`],
  ['lists', `${'- 1. '.repeat(10_000)}a`],
  ['emphasis', `${'*a '.repeat(100)}b${' c*'.repeat(100)}`],
])('gives up on %s nested without end', (_, text) => expect(parseMarkdown(text)).toBeUndefined());
