import type { Page as Paged } from '#lib/contracts';
import type { Summary, Whole } from '../articles/presenter.js';
import type { Described } from '../attachments/attachments.service.js';
import { NEUTRAL_TYPE } from '../attachments/media-type.js';
import type { Shown } from '../comments/rules.js';
import type { Page } from '../pages/page.entity.js';
import { documentOf, type Frame, type Head, isOwn, pathOf } from './frame.js';
import { directionOfText } from './locale.js';
import { markup, type Piece, rendered } from './markup.js';
import { card, day, english, lastPageOf, pager, withQuery } from './parts.js';

export const COMMENTS_PER_PAGE = 50;
const DAY_MS = 86_400_000;

type Text = Pick<Page, 'title' | 'html' | 'seo_title' | 'seo_description' | 'canonical_url' | 'noindex'>;

export interface Reading {
  article: Whole & { related: Summary[] };
  attachments: Described[];
  comments: Paged<Shown>;
  /** Of the comments. */
  page: number;
}

const headOf = (text: Text, path: string, lead: string): Head => ({
  title: text.seo_title ?? text.title,
  description: text.seo_description ?? lead,
  canonical: text.canonical_url ?? path,
  noindex: text.noindex,
});

const prose = (frame: Frame, text: Text): Piece =>
  markup`<div class="prose">${rendered(text, (address) => isOwn(frame, address))}</div>`;

const section = (id: string, title: string, content: Piece): Piece =>
  markup`<section aria-labelledby="${id}"><h2 id="${id}">${english(title)}</h2>${content}</section>`;

function sizeOf(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Less the images that the article shows. */
function files({ article, attachments }: Reading): Piece {
  const isShown = ({ url, media_type }: Described): boolean =>
    media_type !== NEUTRAL_TYPE && `${article.html} ${article.cover_image_url ?? ''}`.includes(url);
  const items = attachments
    .filter((attachment) => !isShown(attachment))
    .map(
      ({ url, filename, size }) =>
        markup`<li><a href="${url}" dir="auto">${filename}</a> ${english(sizeOf(size))}</li>`,
    );
  return items.length > 0 && section('attachments', 'Attachments', markup`<ul class="files">${items}</ul>`);
}

function comment(frame: Frame, { id, depth, content, author_name, is_outside, created_at, edited_at }: Shown): Piece {
  const said = markup`
    <p class="facts">
      <strong dir="auto">${author_name ?? english('A reader')}</strong>
      ${is_outside && english('Visitor')} ${day(frame, created_at)} ${edited_at && english('Edited')}
    </p>
    <p class="said" dir="auto">${content}</p>`;
  const gone = markup`<p class="facts">${english('This comment is not shown.')}</p>`;
  return markup`<li id="comment-${id}" class="depth-${depth}">${content === null ? gone : said}</li>`;
}

function discussion(frame: Frame, { comments, page }: Reading, path: string): Piece {
  const list = markup`<ol class="comments">${comments.items.map((each) => comment(frame, each))}</ol>`;
  const paging = pager(page, lastPageOf(comments, COMMENTS_PER_PAGE), (to) => `${withQuery(path, to)}#comments`);
  return comments.total > 0 && section('comments', 'Comments', [list, paging]);
}

export function articlePage(frame: Frame, reading: Reading): string {
  const { site } = frame;
  const { article } = reading;
  const { category, tags, related, published_at, updated_at, cover_image_url: cover, cover_image_alt: alt } = article;
  const path = pathOf(site, 'articles', article.slug);
  const isRevised = published_at !== null && updated_at.getTime() - published_at.getTime() > DAY_MS;
  const tagLinks = tags.map((tag) => markup`<li><a href="${pathOf(site, 'tags', tag)}" dir="auto">${tag}</a></li>`);
  const main = markup`
    <div class="narrow">
      <article dir="${directionOfText(`${article.title} ${article.excerpt}`)}">
        <header class="intro">
          ${category && markup`<p class="eyebrow"><a href="${pathOf(site, 'categories', category.slug)}" dir="auto">${category.name}</a></p>`}
          <h1>${article.title}</h1>
          <p class="facts">
            ${day(frame, published_at)}
            ${isRevised && markup`<span>${english('Updated')} ${day(frame, updated_at)}</span>`}
            ${english(`${article.reading_time} min read`)}
          </p>
        </header>
        ${cover && isOwn(frame, cover) && markup`<img class="cover" src="${cover}" alt="${alt}">`}
        ${prose(frame, article)}
        ${tags.length > 0 && markup`<ul class="tags" aria-label="Tags">${tagLinks}</ul>`}
      </article>
      ${files(reading)}
      ${discussion(frame, reading, path)}
      ${related.length > 0 && section('related', 'Related articles', markup`<ul class="cards">${related.map((each) => card(frame, each, 3))}</ul>`)}
    </div>`;
  const more = {
    image: cover ? { url: cover, alt } : undefined,
    times: { published: published_at, modified: updated_at },
  };
  return documentOf(frame, { ...headOf(article, path, article.excerpt), ...more }, main);
}

export const standalonePage = (frame: Frame, page: Page): string =>
  documentOf(
    frame,
    headOf(page, pathOf(frame.site, 'pages', page.slug), page.lead),
    markup`
      <article class="narrow" dir="${directionOfText(`${page.title} ${page.lead}`)}">
        <header class="intro"><h1>${page.title}</h1></header>
        ${prose(frame, page)}
      </article>`,
  );
