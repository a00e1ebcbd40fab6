import { extensionPrefix, group, HttpAnswer, operation } from '#lib/contracts';
import { z } from 'zod';

export const STYLESHEET_PATH = `${extensionPrefix('content')}site.css`;

// Far more than any slug, so that a wrong address gets a page and not an error in JSON.
const segment = z.string().max(1000);

const file = {
  method: 'GET',
  bare: true,
  access: 'public',
  protocol: { headers: ['if-none-match'] },
  output: HttpAnswer,
} as const;
const page = { ...file, protocol: { ...file.protocol, page: true } } as const;
const named = { ...page, input: { site: segment, slug: segment } } as const;

export const reader = group('content', 'reader', {
  home: operation({
    ...page,
    path: '/read/{site}',
    summary: "Show a site's newest articles, or search it",
    description: 'Takes `q` and `page`.',
    input: { site: segment },
  }),
  article: operation({
    ...named,
    path: '/read/{site}/articles/{slug}',
    summary: 'Show a public article',
    description: 'An earlier slug, or the id, redirects. `page` is that of the comments.',
  }),
  category: operation({
    ...named,
    path: '/read/{site}/categories/{slug}',
    summary: "Show a category's public articles",
  }),
  tag: operation({ ...named, path: '/read/{site}/tags/{slug}', summary: 'Show the public articles with a tag' }),
  page: operation({ ...named, path: '/read/{site}/pages/{slug}', summary: 'Show a published page' }),
  missing: operation({
    ...page,
    path: '/read/{site}/{rest*}',
    summary: 'Say that a site has no such page',
    input: { site: segment, rest: segment },
  }),
  nowhere: operation({ ...page, path: '/read', summary: 'Say that an address names no site' }),
  sitemap: operation({
    ...file,
    path: '/sitemap.xml',
    summary: 'List what the public can read, for search engines',
    description: 'An index, whose entries add `site` and `part` to this address.',
  }),
  robots: operation({ ...file, path: '/robots.txt', summary: 'Keep search engines to the public sites' }),
  stylesheet: operation({ ...file, path: STYLESHEET_PATH, summary: "Give the public sites' stylesheet" }),
});
