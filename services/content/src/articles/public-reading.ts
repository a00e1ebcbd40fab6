import { wholeAccount } from '#lib/authz';
import type { Page as Paged } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { Category } from '../categories/category.entity.js';
import { inTreeOrder, type Placed } from '../categories/tree.js';
import { Page } from '../pages/page.entity.js';
import { type KnownSite, Sites } from '../sites/sites.js';
import { normalSlug } from '../slugs/slug.js';
import { ArticleAccess } from './article-access.js';
import { ArticleLists, type Criteria, type Found } from './article-lists.js';
import { Presenter, type Summary, type Whole } from './presenter.js';
import { Related } from './related.js';
import { type Reader, Views } from './views.js';

const RELATED_SHOWN = 5;

export interface Listed {
  title: string;
  slug: string;
  updated_at: Date;
  noindex: boolean;
  canonical_url: string | null;
}

/** What the public may read of a site. Each method takes a site that `site` gave. */
@Injectable()
export class PublicReading {
  constructor(
    private readonly database: Database,
    private readonly sites: Sites,
    private readonly access: ArticleAccess,
    private readonly lists: ArticleLists,
    private readonly presenter: Presenter,
    private readonly views: Views,
    private readonly related: Related,
  ) {}

  site(slug: string): Promise<KnownSite | undefined> {
    return this.sites.open(slug);
  }

  articles(site: KnownSite, criteria: Criteria): Promise<Paged<Found>> {
    return this.lists.page(site, criteria);
  }

  /** Its `slug` is another than `key` if that is an earlier one. With a reader, the view is counted. */
  async article(site: KnownSite, key: string, reader?: Reader): Promise<(Whole & { related: Summary[] }) | undefined> {
    const seen = await this.access.find(undefined, key, site.slug);
    if (!seen) return undefined;
    if (reader) await this.views.count(seen.article, reader);
    return { ...(await this.presenter.whole(seen)), related: await this.related.to(seen, undefined, RELATED_SHOWN) };
  }

  /** In the tree's order, only those with a public article in or below them. The count includes those below. */
  async categories({ account_id }: KnownSite): Promise<(Placed & { article_count: number })[]> {
    const tree = inTreeOrder(await this.database.scoped(Category, wholeAccount(account_id)).find());
    if (tree.length === 0) return [];
    const own = await this.database.rows<{ id: string; count: number }>(sql`
      SELECT published_category_id AS id, count(*) FROM articles
      WHERE account_id = ${account_id} AND status = 'published' AND is_public AND published_category_id IS NOT NULL
      GROUP BY 1`);
    const counts = new Map(own.map(({ id, count }) => [id, count]));
    for (const { id, parent_id } of tree.toReversed())
      if (parent_id) counts.set(parent_id, (counts.get(parent_id) ?? 0) + (counts.get(id) ?? 0));
    return tree
      .map((each) => ({ ...each, article_count: counts.get(each.id) ?? 0 }))
      .filter((each) => each.article_count);
  }

  async page({ account_id }: KnownSite, slug: string): Promise<Page | undefined> {
    const pages = this.database.scoped(Page, wholeAccount(account_id));
    return (await pages.findOne({ slug: normalSlug(slug), status: 'published' })) ?? undefined;
  }

  /** All that are published, by title. */
  pages({ account_id }: KnownSite): Promise<Listed[]> {
    return this.database.rows(sql`
      SELECT title, slug, updated_at, noindex, canonical_url FROM pages
      WHERE account_id = ${account_id} AND status = 'published' ORDER BY title, id`);
  }

  /** For a sitemap: the oldest first, so that its parts stay much the same. */
  listed({ account_id }: KnownSite, offset: number, limit: number): Promise<Listed[]> {
    return this.database.rows(sql`
      SELECT title, slug, republished_at AS updated_at, noindex, canonical_url FROM (
        SELECT id, published_revision, published_at, republished_at FROM articles
        WHERE account_id = ${account_id} AND status = 'published' AND is_public
        ORDER BY published_at, id OFFSET ${offset} LIMIT ${limit}
      ) part JOIN revisions ON article_id = id AND number = published_revision ORDER BY published_at, id`);
  }
}
