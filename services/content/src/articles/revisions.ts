import { notFound, type Page } from '#lib/contracts';
import { Database, type PageRequest, pageOf, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { LIMITS } from '../api/fields.js';
import type { Article } from './article.entity.js';
import { Revision, type RevisionHead } from './revision.entity.js';

/** It checks no one's rights: get the article first. */
@Injectable()
export class Revisions {
  constructor(private readonly database: Database) {}

  /** Throws NOT_FOUND. */
  async get(article_id: string, number: number): Promise<Revision> {
    const revision = await this.database.unscoped(Revision).findOneBy({ article_id, number });
    if (!revision) throw notFound('revision');
    return revision;
  }

  heads(keys: { id: string; number: number }[]): Promise<RevisionHead[]> {
    return this.database.rows(sql`
      SELECT article_id, number, created_by, created_at, execution_id, agent, title, slug, is_public, category_id, tags,
        custom_excerpt, lead, word_count, reading_time, seo_title, seo_description, canonical_url, noindex,
        cover_image_url, cover_image_alt
      FROM unnest(${keys.map(({ id }) => id)}::uuid[], ${keys.map(({ number }) => number)}::integer[])
        AS wanted (article_id, number) JOIN revisions USING (article_id, number)
      ORDER BY number DESC`);
  }

  async page({ id }: Article, request: PageRequest): Promise<Page<RevisionHead>> {
    const keys = await this.database.rows<{ id: string; number: number }>(sql`
      SELECT article_id AS id, number FROM revisions WHERE article_id = ${id} ORDER BY number DESC`);
    const { items, total } = pageOf(keys, request);
    return { items: await this.heads(items), total };
  }

  /** The oldest make room for it, but never the one that is published. */
  async add({ id, published_revision }: Article, revision: Revision): Promise<void> {
    await this.database.unscoped(Revision).insert(revision);
    if (revision.number <= LIMITS.revisions) return;
    await this.database.execute(sql`
      DELETE FROM revisions WHERE article_id = ${id} AND number <= ${revision.number - LIMITS.revisions}
        AND number IS DISTINCT FROM ${published_revision}`);
  }
}
