import type { Article } from '../articles/article.entity.js';

/** What the index knows of an entry beside its words, so that it can filter without reading rows. */
export const mark = {
  /** Of one account, or of any. */
  public: (accountId = '') => `public:${accountId}`,
  published: (accountId: string) => `published:${accountId}`,
  /** Of an account, or of an author. */
  draft: (ownerId: string) => `draft:${ownerId}`,
  status: (status: string) => `status:${status}`,
  author: (userId: string) => `author:${userId}`,
  category: (id: string) => `category:${id}`,
  tag: (name: string) => `tag:${name}`,
};

export function marksOf(article: Article, revision: number): string[] {
  const { account_id, created_by, status, is_public, submitted_at } = article;
  const isPublished = revision === article.published_revision;
  const category = isPublished ? article.published_category_id : article.category_id;
  const audiences = isPublished
    ? [mark.published(account_id), ...(is_public ? [mark.public(), mark.public(account_id)] : [])]
    : [mark.draft(account_id), ...(created_by ? [mark.draft(created_by)] : [])];
  const isInReview = submitted_at && !isPublished;
  return [
    ...audiences,
    ...new Set([mark.status(status), ...(isInReview ? [mark.status('review')] : [])]),
    ...(created_by ? [mark.author(created_by)] : []),
    ...(category ? [mark.category(category)] : []),
    ...(isPublished ? article.published_tags : article.tags).map(mark.tag),
  ];
}
