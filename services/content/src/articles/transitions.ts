import { conflict } from '#lib/contracts';
import type { ArticleStatus } from '../api/article-shapes.js';
import type { Article } from './article.entity.js';

export type Step = 'submit' | 'withdraw' | 'publish' | 'unpublish' | 'archive' | 'restore';

const UNPUBLISHED = { published_revision: null, published_category_id: null, published_tags: [], submitted_at: null };
const TO_DRAFT = { draft: undefined, review: 'withdraw', published: 'unpublish', archived: 'restore' } as const;

/** The step that a change of `status` asks for, if any. */
export function stepTo(wanted: ArticleStatus | undefined, { status, submitted_at }: Article): Step | undefined {
  if (wanted === 'published') return 'publish';
  if (wanted === 'review') return submitted_at ? undefined : 'submit';
  if (wanted === 'archived') return status === 'archived' ? undefined : 'archive';
  return wanted && TO_DRAFT[status];
}

/** Throws CONFLICT. */
export function requireUnarchived({ status }: Article): void {
  if (status === 'archived') throw conflict('The article is archived. Restore it first.');
}

/** Throws CONFLICT. */
export function requireRevision(noun: string, { revision }: { revision: number }, expected?: number): void {
  if (expected !== undefined && expected !== revision)
    throw conflict(`The ${noun} is at revision ${revision}, not ${expected}. Read it again before you change it.`);
}

/** What a step changes. Throws CONFLICT if the article is in no state for it. */
export function changesOf(step: Exclude<Step, 'publish'>, article: Article): Partial<Article> {
  const isPublished = article.status === 'published';
  switch (step) {
    case 'submit':
      requireUnarchived(article);
      if (article.submitted_at) throw conflict('The article already waits for review.');
      if (article.revision === article.published_revision) throw conflict('The article has no unpublished changes.');
      return { status: isPublished ? 'published' : 'review', submitted_at: new Date() };
    case 'withdraw':
      if (!article.submitted_at) throw conflict('The article does not wait for review.');
      return { status: isPublished ? 'published' : 'draft', submitted_at: null };
    case 'unpublish':
      if (!isPublished) throw conflict('The article is not published.');
      return { ...UNPUBLISHED, status: 'draft' };
    case 'archive':
      if (article.status === 'archived') throw conflict('The article is already archived.');
      return { ...UNPUBLISHED, status: 'archived' };
    case 'restore':
      if (article.status !== 'archived') throw conflict('The article is not archived.');
      return { status: 'draft' };
  }
}
