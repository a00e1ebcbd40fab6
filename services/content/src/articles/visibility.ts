import { allows, type Clause, confined, filterOf, meetsAll, type Principal, reachFor, type Scope } from '#lib/authz';
import { forbidden } from '#lib/contracts';
import type { Owned } from '#lib/database';
import type { Article } from './article.entity.js';

type Kind = 'article' | 'page';

const PUBLISHED: Clause = [{ attribute: 'status', operator: 'eq', value: 'published' }];

/** Of what they may read, people see the drafts of what they wrote, and of what they are allowed to edit or publish. */
export function draftClauses(principal: Principal, kind: Kind): Clause[] {
  const { user_id } = principal;
  const allowed = ['update', 'publish'].flatMap((action) => {
    const reach = reachFor(principal, `${kind}:${action}`);
    return reach ? (filterOf({ reach, user_id }).allow[0] ?? [[]]) : [];
  });
  return [[{ attribute: 'created_by', operator: 'eq', value: user_id }], ...allowed];
}

/** What a scope for reading really shows. */
export const visibleScope = (principal: Principal, scope: Scope, kind: Kind): Scope =>
  confined(scope, [PUBLISHED, ...draftClauses(principal, kind)]);

/** What someone sees as a member of the article's account: its drafts too, what is published, or nothing. */
export function sightOf(principal: Principal | undefined, article: Article) {
  if (principal?.account_id !== article.account_id) return undefined;
  const mayDraft = draftClauses(principal, 'article').some((clause) => meetsAll(article, clause, 'allow'));
  if (mayDraft && allows(principal, 'article:read', article)) return 'drafts';
  // Otherwise an unpublished edit could move the published text out from under a policy.
  const published = Object.assign({}, article, {
    tags: article.published_tags,
    category_id: article.published_category_id,
  });
  return article.status === 'published' && allows(principal, 'article:read', published) ? 'published' : undefined;
}

/** Throws FORBIDDEN. */
export function requireRight(principal: Principal, permission: `${Kind}:${string}`, row: Owned): void {
  if (!allows(principal, permission, row)) throw forbidden(`${permission}:*`);
}
