import type { Principal, Scope } from '#lib/authz';
import type { Page } from '#lib/contracts';
import { Database, historyPage, pageOf, type PageRequest } from '#lib/database';
import { Injectable } from '@nestjs/common';
import type { z } from 'zod';
import type { ArticleStatus, FoundArticle } from '../api/article-shapes.js';
import { subtreeOf } from '../categories/tree.js';
import { Highlighter } from '../search/highlights.js';
import { mark } from '../search/marks.js';
import { parseQuery } from '../search/query.js';
import { type Match, Ranking } from '../search/ranking.js';
import { Sites } from '../sites/sites.js';
import type { Seen } from './article-access.js';
import type { Article } from './article.entity.js';
import { type Audience, selectFor } from './audience.js';
import { Presenter, shownNumber } from './presenter.js';
import { draftClauses, sightOf } from './visibility.js';

export type Found = z.input<typeof FoundArticle>;

export interface Criteria extends PageRequest {
  q?: string;
  status?: ArticleStatus;
  category_id?: string;
  tag?: string;
  created_by?: string;
}

const NOTHING = { items: [], total: 0 };

export const seenBy = ({ principal }: Audience, article: Article): Seen => ({
  article,
  sight: sightOf(principal, article) ?? 'public',
});

/** The marks of the entries that an audience may find, and whether it may find every one of them. */
export function marksFor(audience: Audience): { audiences: string[]; isExact: boolean } {
  if (!audience.principal) return { audiences: [mark.public(audience.account_id)], isExact: true };
  const { principal, scope } = audience;
  const clauses = draftClauses(principal, 'article');
  const seesAll = clauses.some((clause) => clause.length === 0);
  const seesOwn = clauses.every((clause) =>
    clause.some((each) => each.attribute === 'created_by' && each.operator === 'eq' && each.value === scope.user_id),
  );
  const drafts = mark.draft(seesOwn ? principal.user_id : scope.account_id);
  return {
    audiences: [mark.published(scope.account_id), drafts],
    isExact: scope.reach === 'all' && (seesAll || seesOwn),
  };
}

/** Lists and searches what an audience may see. */
@Injectable()
export class ArticleLists {
  constructor(
    private readonly database: Database,
    private readonly sites: Sites,
    private readonly presenter: Presenter,
    private readonly ranking: Ranking,
    private readonly highlighter: Highlighter,
  ) {}

  /** Whoever names a site is one of its public. Undefined if there is nothing that they could see. */
  async audienceOf(caller: { principal?: Principal; scope?: Scope }, siteSlug?: string): Promise<Audience | undefined> {
    if (siteSlug !== undefined) return this.sites.open(siteSlug);
    const { principal, scope } = caller;
    if (principal && scope) return { principal, scope };
    const permitted = await this.sites.permitted();
    return permitted === 'all' ? {} : permitted;
  }

  /** An open site is an audience. */
  async page(audience: Audience | undefined, criteria: Criteria): Promise<Page<Found>> {
    const { q, status = 'published', category_id, created_by } = criteria;
    if (!audience || (!audience.principal && (status !== 'published' || created_by))) return NOTHING;
    const subtree = category_id ? await this.database.rows<{ id: string }>(subtreeOf(category_id)) : undefined;
    const categories = subtree?.map(({ id }) => id);
    return q?.trim() ? this.search(audience, q, criteria, categories) : this.latest(audience, criteria, categories);
  }

  /** Those of the matches that the audience may see, in their order and once each. */
  async load(audience: Audience, matches: Match[]): Promise<Seen[]> {
    if (matches.length === 0) return [];
    const { query } = selectFor(this.database, audience);
    const found = await query.andWhere('id = ANY (:ids)', { ids: matches.map(({ id }) => id) }).getMany();
    const seen = new Map(found.map((article) => [article.id, seenBy(audience, article)]));
    const visible = matches.flatMap(({ id, revision }) => {
      const one = seen.get(id);
      return one && (one.sight === 'drafts' || revision === one.article.published_revision) ? one : [];
    });
    return [...new Set(visible)];
  }

  private async latest(audience: Audience, criteria: Criteria, categories?: string[]): Promise<Page<Found>> {
    const { status, tag, created_by } = criteria;
    const { query, seesDrafts, tags, category } = selectFor(this.database, audience);
    if (status === 'review') query.andWhere(`submitted_at IS NOT NULL AND ${seesDrafts}`);
    else if (status) query.andWhere('status = :status', { status });
    if (tag) query.andWhere(`${tags} @> :tags`, { tags: [tag] });
    if (categories) query.andWhere(`${category} = ANY (:categories)`, { categories });
    if (created_by) query.andWhere('created_by = :created_by', { created_by });
    query.orderBy(audience.principal ? 'article.updated_at' : 'article.published_at', 'DESC');
    query.addOrderBy('article.id', 'DESC');

    const { items, ...counted } = await historyPage(
      criteria,
      (offset, limit) => query.clone().offset(offset).limit(limit).getMany(),
      async (most) => {
        const [ids, values] = query.clone().select('article.id').limit(most).getQueryAndParameters();
        const count = { name: '', text: `SELECT count(*) AS total FROM (${ids}) counted`, values };
        return (await this.database.row<{ total: number }>(count))?.total ?? 0;
      },
    );
    return { ...counted, items: await this.presenter.summaries(items.map((article) => seenBy(audience, article))) };
  }

  private async search(audience: Audience, q: string, criteria: Criteria, categories?: string[]): Promise<Page<Found>> {
    const query = parseQuery(q);
    if (!query) return NOTHING;
    const { status, tag, created_by } = criteria;
    const { audiences, isExact } = marksFor(audience);
    const required = [status && mark.status(status), tag && mark.tag(tag), created_by && mark.author(created_by)];
    const { matches, isCut } = await this.ranking.find(query, {
      audiences,
      required: required.flatMap((each) => each ?? []),
      categories: categories?.map(mark.category),
      isPublic: !audience.principal,
    });

    const best = new Map<string, Match>();
    for (const match of matches) if (!best.has(match.id)) best.set(match.id, match);
    // Where the marks cannot say who sees what, as under a policy, every match is checked before it is counted.
    const checked = isExact ? undefined : pageOf(await this.load(audience, matches), criteria);
    const seen = checked?.items ?? (await this.load(audience, pageOf([...best.values()], criteria).items));

    const keys = seen.map((each) => ({ id: each.article.id, number: shownNumber(each) }));
    const [summaries, highlights] = await Promise.all([
      this.presenter.summaries(seen),
      this.highlighter.of(keys, query.words),
    ]);
    return {
      items: summaries.map((each) => ({ ...each, rank: best.get(each.id)?.rank, highlights: highlights.get(each.id) })),
      total: checked?.total ?? best.size,
      ...(isCut && { hasUncounted: true }),
    };
  }
}
