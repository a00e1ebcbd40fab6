import type { Page } from '#lib/contracts';
import type { Found } from '../articles/article-lists.js';
import type { Placed } from '../categories/tree.js';
import { documentOf, type Frame, pathOf } from './frame.js';
import { markup, type Piece } from './markup.js';
import { card, counted, english, lastPageOf, pager, withQuery } from './parts.js';

export const ARTICLES_PER_PAGE = 12;

export type CountedCategory = Placed & { article_count: number };

export interface Listing {
  /** What kind of list it is, above its title. The home page has none. */
  kind?: 'Category' | 'Tag' | 'Search';
  title: string;
  description?: string;
  path: string;
  q?: string;
  page: number;
  found: Page<Found>;
  categories: CountedCategory[];
  current?: CountedCategory;
}

/** The top level, and what is on the way to the current category or just under it. */
function categoryTree({ site }: Frame, { categories, current }: Listing): Piece {
  const opened = new Set<string>();
  for (let at = current; at; at = categories.find(({ id }) => id === at?.parent_id)) opened.add(at.id);
  const under = (parentId: string | null): Piece => {
    const items = categories
      .filter(({ parent_id }) => parent_id === parentId)
      .map(
        ({ id, slug, name, article_count }) => markup`
          <li><a href="${pathOf(site, 'categories', slug)}"${id === current?.id && markup` aria-current="page"`}>
            <span dir="auto">${name}</span> <span class="count">${article_count}</span>
          </a>${opened.has(id) && under(id)}</li>`,
      );
    return items.length > 0 && markup`<ul>${items}</ul>`;
  };
  return (
    categories.length > 0 &&
    markup`<nav class="tree" aria-labelledby="categories"><h2 id="categories" lang="en">Categories</h2>${under(null)}</nav>`
  );
}

export function listPage(frame: Frame, listing: Listing): string {
  const { kind, title, description, path, q, page, found } = listing;
  const total = `${found.hasUncounted ? 'More than ' : ''}${counted(found.total, q ? 'result' : 'article')}`;
  const none = q ? 'No article has these words. Try fewer, or others.' : 'No article has been published here yet.';
  const main = markup`
    <div class="wide">
      <div class="intro">
        ${kind && markup`<p class="eyebrow">${english(`${kind} · ${total}`)}</p>`}
        <h1><bdi>${title}</bdi></h1>
        ${description && markup`<p class="lead"><bdi>${description}</bdi></p>`}
      </div>
      <div class="columns">
        <div>
          ${
            found.items.length > 0
              ? markup`<ul class="cards">${found.items.map((article) => card(frame, article))}</ul>`
              : markup`<p class="empty">${english(none)}</p>`
          }
          ${pager(page, lastPageOf(found, ARTICLES_PER_PAGE), (to) => withQuery(path, to, q), found.hasUncounted)}
        </div>
        ${categoryTree(frame, listing)}
      </div>
    </div>`;
  const head = {
    title: q ? `Search: ${title}` : title,
    description,
    q,
    canonical: q ? undefined : withQuery(path, page),
  };
  return documentOf(frame, head, main);
}
