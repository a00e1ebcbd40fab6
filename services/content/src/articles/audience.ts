import { type Filter, filterOf, type Principal, type Scope } from '#lib/authz';
import { type Database, sqlFilter } from '#lib/database';
import type { SelectQueryBuilder } from 'typeorm';
import { Article } from './article.entity.js';
import { draftClauses } from './visibility.js';

/** Whom a list is for: a member with the scope of `article:read`, or the public of one account or of all. */
export type Audience = { principal: Principal; scope: Scope } | { principal?: undefined; account_id?: string };

export interface Selection {
  /** Of the articles that the audience sees, under the alias `article`. */
  query: SelectQueryBuilder<Article>;
  /** SQL: whether it sees a row's drafts. */
  seesDrafts: string;
  /** SQL for the tags and the category that it is shown. */
  tags: string;
  category: string;
}

/** The rule of `ArticleAccess`, for many articles at once. */
export function selectFor(database: Database, audience: Audience): Selection {
  const repository = database.unscoped(Article);
  const query = repository.createQueryBuilder('article');
  if (!audience.principal) {
    query.where(`status = 'published' AND is_public`);
    query.andWhere('article.account_id NOT IN (SELECT sites.account_id FROM sites WHERE taken_down_at IS NOT NULL)');
    if (audience.account_id) query.andWhere('article.account_id = :account', { account: audience.account_id });
    return { query, seesDrafts: 'false', tags: 'published_tags', category: 'published_category_id' };
  }

  const sqlOf = (name: string, filter: Filter): string => {
    const operator = sqlFilter(repository.metadata, filter);
    for (const [key, value] of Object.entries(operator.objectLiteralParameters ?? {}))
      query.setParameter(`${name}_${key}`, value);
    return operator.getSql?.('').replaceAll(':filter_', `:${name}_filter_`) ?? 'false';
  };
  const { principal, scope } = audience;
  const mayRead = sqlOf('read', filterOf(scope));
  const mayReadPublished = mayRead.replace(/"(tags|category_id)"/g, '"published_$1"');
  const seesDrafts = `(${mayRead} AND ${sqlOf('drafts', { allow: [draftClauses(principal, 'article')], deny: [] })})`;
  query.where('article.account_id = :account', { account: scope.account_id });
  query.andWhere(`((status = 'published' AND ${mayReadPublished}) OR ${seesDrafts})`);
  const shown = (column: string): string => `(CASE WHEN ${seesDrafts} THEN ${column} ELSE published_${column} END)`;
  return { query, seesDrafts, tags: shown('tags'), category: shown('category_id') };
}
