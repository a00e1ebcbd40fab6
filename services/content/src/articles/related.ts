import type { Principal } from '#lib/authz';
import { Database } from '#lib/database';
import { scopeFor } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { mark } from '../search/marks.js';
import { parseQuery } from '../search/query.js';
import { Ranking } from '../search/ranking.js';
import type { Seen } from './article-access.js';
import { seenBy } from './article-lists.js';
import type { Article } from './article.entity.js';
import { type Audience, selectFor } from './audience.js';
import { Presenter, type Summary } from './presenter.js';

const CANDIDATES = 100;
export const MOST_RELATED = 20;
const POINTS = { tag: 3, category: 2, title: 1 };

/** The published articles of the same account that share most with one: tags, the category, words of the title. */
@Injectable()
export class Related {
  constructor(
    private readonly database: Database,
    private readonly presenter: Presenter,
    private readonly ranking: Ranking,
  ) {}

  async to(seen: Seen, principal?: Principal, most = MOST_RELATED): Promise<Summary[]> {
    const [shown] = await this.presenter.summaries([seen]);
    if (!shown) return [];
    const { id, title, tags, category_id } = shown;
    const { account_id } = seen.article;
    const audience: Audience =
      principal && seen.sight !== 'public' ? { principal, scope: scopeFor(principal, 'article:read') } : { account_id };

    const alike = await this.withWordsOf(title, audience, account_id);
    const newest = (condition: string, parameters: object): Promise<Article[]> =>
      selectFor(this.database, audience)
        .query.andWhere(`status = 'published' AND id <> :id AND ${condition}`, { id, ...parameters })
        .orderBy('article.published_at', 'DESC')
        .limit(CANDIDATES)
        .getMany();
    const found = await Promise.all([
      tags.length > 0 ? newest('published_tags && :tags', { tags }) : [],
      category_id ? newest('published_category_id = :category_id', { category_id }) : [],
      alike.length > 0 ? newest('id = ANY (:alike)', { alike }) : [],
    ]);

    const pointsOf = (other: Article): number =>
      POINTS.tag * other.published_tags.filter((tag) => tags.includes(tag)).length +
      POINTS.category * Number(category_id !== null && other.published_category_id === category_id) +
      POINTS.title * (alike.includes(other.id) ? 1 - alike.indexOf(other.id) / CANDIDATES : 0);
    const others = [...new Map(found.flat().map((other) => [other.id, other])).values()];
    const best = others.sort((a, b) => pointsOf(b) - pointsOf(a)).slice(0, most);
    return this.presenter.summaries(best.map((other) => seenBy(audience, other)));
  }

  private async withWordsOf(title: string, { principal }: Audience, accountId: string): Promise<string[]> {
    const query = parseQuery(parseQuery(title.replace(/["-]/g, ' '))?.words.slice(0, 8).join(' or ') ?? '');
    if (!query) return [];
    const audiences = [principal ? mark.published(accountId) : mark.public(accountId)];
    const { matches } = await this.ranking.find(query, { audiences, required: [], isPublic: false });
    return matches.flatMap(({ id, rank }) => (rank >= 1 ? id : [])).slice(0, CANDIDATES);
  }
}
