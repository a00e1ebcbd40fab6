import { Globe } from 'lucide-react';
import { Badge, type ItemOf, type Option, type Tone, useAll } from 'retinue/console';
import type { ArticleStatus, Highlighted } from '../../src/api/article-shapes.js';
import { contentApi } from '../../src/api/index.js';

export type Article = ItemOf<typeof contentApi.articles.get>;
export type Listed = ItemOf<typeof contentApi.articles.list>;

export const ARTICLES = { to: '/kb/articles', label: 'Articles' };

export const STATUSES: Record<ArticleStatus, { label: string; tone: Tone }> = {
  draft: { label: 'Draft', tone: 'neutral' },
  review: { label: 'In review', tone: 'warn' },
  published: { label: 'Published', tone: 'good' },
  archived: { label: 'Archived', tone: 'neutral' },
};

export function ArticleBadges({ article }: { article: Listed }) {
  const { status, url, has_unpublished_changes, submitted_at } = article;
  return (
    <>
      <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>
      {url && (
        <Badge tone="info" icon={Globe}>
          Public
        </Badge>
      )}
      {has_unpublished_changes && <Badge tone="warn">{submitted_at ? 'Edit in review' : 'Edited since'}</Badge>}
    </>
  );
}

export function Marked({ pieces }: { pieces: Highlighted }) {
  return pieces.map(({ text, match }, index) =>
    match ? (
      <mark key={index} className="rounded-xs bg-warn-soft font-semibold text-ink">
        {text}
      </mark>
    ) : (
      text
    ),
  );
}

export function useCategoryOptions(): Option[] {
  const { data = [] } = useAll(contentApi.categories.list, {});
  return data.map(({ id, path }) => ({ value: id, label: path.join(' › ') }));
}
