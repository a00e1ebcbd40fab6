import { STYLESHEET_PATH } from '../api/reader.js';
import type { KnownSite } from '../sites/sites.js';
import { hashOf } from './answers.js';
import { directionOf } from './locale.js';
import { markup, type Piece } from './markup.js';
import { STYLESHEET } from './stylesheet.js';

export const STYLESHEET_VERSION = hashOf(STYLESHEET);
export const MAX_QUERY_CHARACTERS = 200;
const PAGES_IN_FOOTER = 20;

/** A site, with what each of its pages needs. */
export interface Frame {
  site: KnownSite;
  /** The public URL, or empty if that is not set. */
  origin: string;
  pages: { title: string; slug: string; noindex: boolean }[];
}

export interface Head {
  title: string;
  description?: string | null;
  /** Its own path, or an address elsewhere. Without one it is not to be indexed. */
  canonical?: string;
  noindex?: boolean;
  image?: { url: string; alt: string | null };
  /** For an article. */
  times?: { published: Date | null; modified: Date };
  /** What stands in the search field. */
  q?: string;
}

export const pathOf = ({ slug }: { slug: string }, ...segments: string[]): string =>
  `/read/${[slug, ...segments].map(encodeURIComponent).join('/')}`;

/** Whether the page's policy lets it load an image from there. */
export const isOwn = ({ origin }: Frame, address: string): boolean =>
  /^\/(?!\/)/.test(address) || (origin !== '' && address.startsWith(`${origin}/`));

const property = (name: string, content: string | null | undefined): Piece =>
  content && markup`<meta property="${name}" content="${content}">\n`;

function described({ site, origin }: Frame, { title, description, canonical, image, times }: Head): Piece {
  const absolute = (address?: string) => (address?.startsWith('/') ? origin && origin + address : address);
  const url = absolute(canonical);
  const picture = absolute(image?.url);
  return [
    description && markup`<meta name="description" content="${description}">\n`,
    url && markup`<link rel="canonical" href="${url}">\n`,
    property('og:type', times ? 'article' : 'website'),
    property('og:site_name', site.name),
    property('og:title', title),
    property('og:description', description),
    property('og:url', url),
    picture && [property('og:image', picture), property('og:image:alt', image?.alt)],
    property('article:published_time', times?.published?.toISOString()),
    property('article:modified_time', times?.modified.toISOString()),
    markup`<meta name="twitter:card" content="${picture ? 'summary_large_image' : 'summary'}">`,
  ];
}

const header = ({ site }: Frame, q = ''): Piece => markup`
  <header class="top"><div class="wide">
    <a class="brand" href="${pathOf(site)}" dir="auto">${site.name}</a>
    <form role="search" method="get" action="${pathOf(site)}" lang="en">
      <input type="search" name="q" value="${q}" maxlength="${MAX_QUERY_CHARACTERS}" aria-label="Search articles" placeholder="Search articles" dir="auto">
      <button>Search</button>
    </form>
  </div></header>`;

function footer({ site, pages }: Frame): Piece {
  const links = pages
    .filter(({ noindex }) => !noindex)
    .slice(0, PAGES_IN_FOOTER)
    .map(({ title, slug }) => markup`<li><a href="${pathOf(site, 'pages', slug)}" dir="auto">${title}</a></li>`);
  return markup`
    <footer class="bottom"><div class="wide">
      <a href="${pathOf(site)}" dir="auto">${site.name}</a>
      ${links.length > 0 && markup`<nav aria-label="Pages"><ul>${links}</ul></nav>`}
    </div></footer>`;
}

/** A whole page. There is no frame where the address names no site. */
export function documentOf(frame: Frame | undefined, head: Head, main: Piece): string {
  const { language = 'en', name } = frame?.site ?? {};
  return markup`<!doctype html>
    <html lang="${language}" dir="${directionOf(language)}">
    <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta name="color-scheme" content="light dark">
    <title>${name && name !== head.title ? `${head.title} · ${name}` : head.title}</title>
    ${(head.noindex === true || !head.canonical) && markup`<meta name="robots" content="noindex">`}
    ${frame && described(frame, head)}
    <link rel="icon" href="/favicon.svg">
    <link rel="stylesheet" href="${STYLESHEET_PATH}?v=${STYLESHEET_VERSION}">
    </head>
    <body>
    ${frame && header(frame, head.q)}
    <main>${main}</main>
    ${frame && footer(frame)}
    </body>
    </html>
  `.toString();
}

export const missingPage = (frame?: Frame): string =>
  documentOf(
    frame,
    { title: 'Page not found' },
    markup`
      <div class="narrow nothing" lang="en" dir="ltr">
        <p class="eyebrow">404</p>
        <h1>Page not found</h1>
        <p>There is nothing at this address. It may have been moved or unpublished.</p>
        ${frame && markup`<p><a class="button" href="${pathOf(frame.site)}">See the latest articles</a></p>`}
      </div>`,
  );
