import type { Principal } from '#lib/authz';
import { notFound } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { isAssigned } from '../editorial/assignment.js';
import { Sites } from '../sites/sites.js';
import { isId, normalSlug } from '../slugs/slug.js';
import { Article } from './article.entity.js';
import { sightOf } from './visibility.js';

export interface Seen {
  article: Article;
  /** A member who sees its `drafts` too, a member who sees what is `published`, or one of the `public`. */
  sight: 'drafts' | 'published' | 'public';
}

/** The one rule for who sees an article. A guest has no principal. Call it outside any transaction. */
@Injectable()
export class ArticleAccess {
  constructor(
    private readonly database: Database,
    private readonly sites: Sites,
  ) {}

  /** By id or slug, and within one site if its slug is given. Throws NOT_FOUND. */
  async get(principal: Principal | undefined, key: string, siteSlug?: string): Promise<Seen> {
    const seen = await this.find(principal, key, siteSlug);
    if (!seen) throw notFound('article');
    return seen;
  }

  /** For someone who sees its drafts. Throws NOT_FOUND. */
  async withDrafts(principal: Principal, id: string): Promise<Article> {
    const { article, sight } = await this.get(principal, id);
    if (sight !== 'drafts') throw notFound('article');
    return article;
  }

  async find(principal: Principal | undefined, key: string, siteSlug?: string): Promise<Seen | undefined> {
    const site = siteSlug === undefined ? undefined : await this.sites.open(siteSlug);
    if (siteSlug !== undefined && !site) return undefined;
    if (isId(key)) {
      const seen = await this.byId(principal, key);
      return !site || seen?.article.account_id === site.account_id ? seen : undefined;
    }
    const slug = normalSlug(key);
    const accountId = (site ?? principal)?.account_id;
    const near = accountId ? await this.inAccount(principal, accountId, slug) : undefined;
    return near ?? (site ? undefined : this.firstPublic(principal, slug));
  }

  private async byId(principal: Principal | undefined, id: string): Promise<Seen | undefined> {
    const article = await this.database.unscoped(Article).findOneBy({ id });
    if (!article) return undefined;
    const sight = sightOf(principal, article);
    if (sight !== 'drafts' && (await isAssigned(this.database, principal, article)))
      return { article, sight: 'drafts' };
    if (sight) return { article, sight };
    if (article.status !== 'published' || !article.is_public) return undefined;
    return (await this.sites.of(article.account_id)).closed_reason ? undefined : { article, sight: 'public' };
  }

  private async inAccount(principal: Principal | undefined, accountId: string, slug: string) {
    const row = await this.database.row<{ article_id: string; was_published: boolean }>(sql`
      SELECT article_id, was_published FROM article_slugs WHERE account_id = ${accountId} AND slug = ${slug}`);
    const seen = row && (await this.byId(principal, row.article_id));
    return row?.was_published || seen?.sight === 'drafts' ? seen : undefined;
  }

  /** So no account can take over an address by publishing under another's slug. */
  private async firstPublic(principal: Principal | undefined, slug: string): Promise<Seen | undefined> {
    const permitted = await this.sites.permitted();
    if (!permitted) return undefined;
    const only = permitted === 'all' ? null : permitted.account_id;
    const row = await this.database.row<{ id: string }>(sql`
      SELECT id FROM article_slugs JOIN articles ON id = article_id JOIN sites ON sites.account_id = articles.account_id
      WHERE article_slugs.slug = ${slug} AND public_since IS NOT NULL AND status = 'published' AND is_public
        AND taken_down_at IS NULL AND (${only}::uuid IS NULL OR sites.account_id = ${only})
      ORDER BY public_since LIMIT 1`);
    return row && this.byId(principal, row.id);
  }
}
