import type { Page } from '#lib/contracts';
import type { Highlighted } from '../api/article-shapes.js';
import type { Found } from '../articles/article-lists.js';
import { type Frame, isOwn, pathOf } from './frame.js';
import { dayIn, directionOf, directionOfText } from './locale.js';
import { markup, type Piece } from './markup.js';

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export const day = ({ site }: Frame, at: Date | null): Piece =>
  at &&
  markup`<time datetime="${at.toISOString()}" dir="${directionOf(site.language)}">${dayIn(site.language, at)}</time>`;

export const english = (text: string): Piece => markup`<span lang="en" dir="ltr">${text}</span>`;

const marked = (pieces: Highlighted): Piece =>
  pieces.map(({ text, match }) => (match ? markup`<mark>${text}</mark>` : text));

export function card(frame: Frame, article: Found, level: 2 | 3 = 2): Piece {
  const { slug, title, excerpt, highlights, category, cover_image_url: cover } = article;
  return markup`
    <li class="card" dir="${directionOfText(`${title} ${excerpt}`)}">
      <div>
        <h${level}><a href="${pathOf(frame.site, 'articles', slug)}">${highlights ? marked(highlights.title) : title}</a></h${level}>
        <p>${highlights?.content.length ? marked(highlights.content) : excerpt}</p>
        <p class="facts">
          ${category && markup`<span class="accent" dir="auto">${category.name}</span>`}
          ${day(frame, article.published_at)}
          ${english(`${article.reading_time} min read`)}
        </p>
      </div>
      ${cover && isOwn(frame, cover) && markup`<img src="${cover}" alt="" loading="lazy">`}
    </li>`;
}

export const lastPageOf = ({ total }: Page<unknown>, perPage: number): number =>
  Math.max(1, Math.ceil(total / perPage));

/** `addressOf` gives the address of a page. */
export function pager(page: number, last: number, addressOf: (page: number) => string, isOpenEnded = false): Piece {
  return (
    last > 1 &&
    markup`
      <nav class="pager" aria-label="Paging" lang="en">
        <span>${page > 1 && markup`<a class="button" rel="prev" href="${addressOf(page - 1)}">Previous</a>`}</span>
        <span dir="ltr">Page ${page}${!isOpenEnded && ` of ${last}`}</span>
        <span>${page < last && markup`<a class="button" rel="next" href="${addressOf(page + 1)}">Next</a>`}</span>
      </nav>`
  );
}

export function withQuery(path: string, page: number, q = ''): string {
  const query = new URLSearchParams({ ...(q && { q }), ...(page > 1 && { page: String(page) }) }).toString();
  return query ? `${path}?${query}` : path;
}
