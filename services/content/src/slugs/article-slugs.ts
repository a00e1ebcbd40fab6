import { conflict } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import type { Article } from '../articles/article.entity.js';
import { freeSlug } from './slug.js';

/** Which article a slug leads to. One that was ever published stays its article's. Call these in a transaction. */
@Injectable()
export class ArticleSlugs {
  constructor(private readonly database: Database) {}

  async freeFor(accountId: string, title: string): Promise<string> {
    await this.lock(accountId);
    return freeSlug(title, 'article', (slugs) =>
      this.database.rows(sql`SELECT slug FROM article_slugs WHERE account_id = ${accountId} AND slug = ANY (${slugs})`),
    );
  }

  /** Takes its working slug, and lets go of any other that no reader has seen. Throws CONFLICT. */
  async reserve(article: Article): Promise<void> {
    await this.claim(article, article.slug);
    await this.database.execute(sql`
      DELETE FROM article_slugs WHERE article_id = ${article.id} AND slug <> ${article.slug} AND NOT was_published`);
  }

  /** Throws CONFLICT if it is an earlier revision's slug, which another article has taken since. */
  async publish(article: Article, slug: string): Promise<void> {
    await this.claim(article, slug);
    await this.database.execute(sql`
      UPDATE article_slugs SET was_published = true,
        public_since = coalesce(public_since, CASE WHEN ${article.is_public} THEN clock_timestamp() END)
      WHERE account_id = ${article.account_id} AND slug = ${slug}`);
  }

  private async claim({ id, account_id }: Article, slug: string): Promise<void> {
    await this.lock(account_id);
    const isOurs = await this.database.execute(sql`
      INSERT INTO article_slugs (account_id, slug, article_id) VALUES (${account_id}, ${slug}, ${id})
      ON CONFLICT (account_id, slug) DO UPDATE SET slug = excluded.slug WHERE article_slugs.article_id = ${id}`);
    if (!isOurs) throw conflict(`Another article has the slug "${slug}", or was published under it.`);
  }

  private lock(accountId: string): Promise<void> {
    return this.database.lock(`article-slugs:${accountId}`);
  }
}
