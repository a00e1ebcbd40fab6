import { type Principal, reachFor } from '#lib/authz';
import type { z } from 'zod';
import type { CommentView } from '../api/comments.js';
import type { Seen } from '../articles/article-access.js';
import type { Article } from '../articles/article.entity.js';
import type { Comment } from './comment.entity.js';

type Sight = Seen['sight'];
export type Shown = z.input<typeof CommentView>;

const NARROWEST_FIRST: Sight[] = ['drafts', 'published', 'public'];

/** The audiences whose comments someone with this sight may see. */
export const audiencesFor = (sight: Sight): Sight[] => NARROWEST_FIRST.slice(NARROWEST_FIRST.indexOf(sight));

/** Whoever can read the article now, and never more than can see the comment that it answers. */
export function audienceOf({ status, is_public }: Article, parent?: Comment): Sight {
  const now = status === 'published' ? (is_public ? 'public' : 'published') : 'drafts';
  return parent && audiencesFor(parent.audience).includes(now) ? parent.audience : now;
}

export const moderates = (principal: Principal | undefined, sight: Sight): boolean =>
  principal !== undefined && sight !== 'public' && reachFor(principal, 'comment:moderate') === 'all';

/** For the place above a reply, of a comment that the reader may not see. */
export function hidden({ id, article_id, ancestors, audience, created_at }: Comment): Shown {
  return {
    ...{ id, article_id, audience, created_at, updated_at: created_at, status: 'hidden' },
    ...{ parent_id: ancestors.at(-1) ?? null, depth: ancestors.length },
    ...{ content: null, author_name: null, created_by: null, is_outside: false, edited_at: null },
  };
}

export function shown(comment: Comment, principal?: Principal): Shown {
  const { status, content, author_name, created_by, is_outside, edited_at, updated_at } = comment;
  if (status === 'removed') return hidden(comment);
  const knowsAuthor = principal?.account_id === comment.account_id || principal?.user_id === created_by;
  const said = { status, content, author_name, is_outside, edited_at, updated_at };
  return { ...hidden(comment), ...said, created_by: knowsAuthor ? created_by : null };
}
