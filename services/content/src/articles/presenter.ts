import { notFound } from '#lib/contracts';
import { Database } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { z } from 'zod';
import type { ArticleSummary, WholeArticle } from '../api/article-shapes.js';
import { Category } from '../categories/category.entity.js';
import { Sites } from '../sites/sites.js';
import type { Seen } from './article-access.js';
import type { RevisionHead } from './revision.entity.js';
import { Revisions } from './revisions.js';

export type Summary = z.input<typeof ArticleSummary>;
export type Whole = z.input<typeof WholeArticle>;

export const excerptOf = ({ custom_excerpt, lead }: RevisionHead): string => custom_excerpt ?? lead;

/** The revision that someone is shown. */
export const shownNumber = ({ article, sight }: Seen): number =>
  sight === 'drafts' ? article.revision : (article.published_revision ?? 0);

function internalOf({ article, sight }: Seen): Partial<Summary> {
  if (sight === 'public') return {};
  const { created_by, revision, published_revision, submitted_at, execution_id, created_at, updated_at } = article;
  if (sight === 'published') return { created_by };
  const has_unpublished_changes = published_revision !== null && published_revision !== revision;
  const state = { revision, published_revision, has_unpublished_changes, submitted_at };
  return { ...state, created_by, execution_id, created_at, updated_at };
}

/** Turns articles into answers, with no more in them than each sight allows. */
@Injectable()
export class Presenter {
  constructor(
    private readonly database: Database,
    private readonly revisions: Revisions,
    private readonly sites: Sites,
  ) {}

  async whole(seen: Seen): Promise<Whole> {
    const [[summary], revision] = await Promise.all([
      this.summaries([seen]),
      this.revisions.get(seen.article.id, shownNumber(seen)),
    ]);
    if (!summary) throw notFound('article');
    const { content, html, seo_title, seo_description, canonical_url, noindex, custom_excerpt } = revision;
    const seo = { seo_title, seo_description, canonical_url, noindex };
    return { ...summary, content, html, ...seo, ...(seen.sight === 'drafts' && { custom_excerpt }) };
  }

  /** One that was deleted meanwhile is left out. */
  async summaries(all: Seen[]): Promise<Summary[]> {
    if (all.length === 0) return [];
    const keys = all.flatMap((seen) =>
      [...new Set([shownNumber(seen), seen.article.published_revision ?? 0])].map((number) => ({
        id: seen.article.id,
        number,
      })),
    );
    const categoryIds = all.flatMap(({ article }) => [article.category_id ?? [], article.published_category_id ?? []]);
    const [heads, sites, categories] = await Promise.all([
      this.revisions.heads(keys),
      this.sites.ofAll(all.map(({ article }) => article.account_id)),
      this.categories(categoryIds.flat()),
    ]);
    const headOf = (id: string, number: number | null) =>
      heads.find((head) => head.article_id === id && head.number === number);

    return all.flatMap((seen) => {
      const { id, account_id, status, is_public, published_at, republished_at, view_count } = seen.article;
      const shown = headOf(id, shownNumber(seen));
      const site = sites.find((each) => each.account_id === account_id);
      if (!shown || !site) return [];
      const published = headOf(id, seen.article.published_revision);
      const { title, slug, reading_time, word_count, category_id, tags, cover_image_url, cover_image_alt } = shown;
      return {
        ...{ id, title, slug, status, is_public, excerpt: excerptOf(shown), reading_time, word_count },
        ...{ category_id, tags, cover_image_url, cover_image_alt, published_at, view_count },
        category: categories.find((each) => each.id === category_id) ?? null,
        site: site.slug,
        url: published && is_public && !site.closed_reason ? this.sites.urlOf(site, 'articles', published.slug) : null,
        created_at: published_at ?? shown.created_at,
        updated_at: republished_at ?? shown.created_at,
        ...internalOf(seen),
      };
    });
  }

  private async categories(ids: string[]): Promise<Category[]> {
    return ids.length > 0 ? this.database.unscoped(Category).findBy({ id: In([...new Set(ids)]) }) : [];
  }
}
