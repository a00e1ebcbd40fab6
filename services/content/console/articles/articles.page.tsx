import { BookOpen, Info, Plus, SearchX, X } from 'lucide-react';
import {
  Button,
  call,
  Empty,
  Filters,
  LinkButton,
  ListTable,
  None,
  Notice,
  number,
  Page,
  RowTitle,
  SearchFilter,
  SelectFilter,
  Time,
  useCan,
  useList,
  useParam,
  useRead,
  useUser,
} from 'retinue/console';
import type { ArticleStatus } from '../../src/api/article-shapes.js';
import { contentApi } from '../../src/api/index.js';
import { useSteps } from './steps.js';
import { ArticleBadges, Marked, STATUSES, useCategoryOptions } from './parts.js';

const STATUS_OPTIONS = Object.entries(STATUSES).map(([value, { label }]) => ({ value, label }));

export default function ArticlesPage() {
  const [can, user, steps, categories] = [useCan(), useUser(), useSteps(), useCategoryOptions()];
  const [q] = useParam('q');
  const [status] = useParam('status', Object.keys(STATUSES) as ArticleStatus[]);
  const [category_id] = useParam(
    'category',
    categories.map(({ value }) => value),
  );
  const [tag, setTag] = useParam('tag');
  const [by] = useParam('by', ['me']);
  const filters = { q: q?.slice(0, 500), status, category_id, tag, created_by: by && user.id };
  const articles = useList(contentApi.articles.list, filters, { keep: true });
  // A list's rows come without its count.
  const counted = useRead(contentApi.articles.list, { ...filters, per_page: 1 }, { enabled: Boolean(q?.trim()) });
  const write = can(contentApi.articles.create) && (
    <LinkButton to="/kb/articles/new" variant="primary" icon={Plus}>
      New article
    </LinkButton>
  );

  return (
    <Page title="Articles" description="The knowledge base, which people and agents write." actions={write}>
      <Filters>
        <SearchFilter label="Search articles" />
        <SelectFilter param="status" label="Status" any="Any status" options={STATUS_OPTIONS} />
        {categories.length > 0 && (
          <SelectFilter param="category" label="Category" any="Any category" options={categories} />
        )}
        <SelectFilter param="by" label="Author" any="By anyone" options={[{ value: 'me', label: 'By me' }]} />
        {tag && (
          <Button icon={X} onClick={() => setTag(undefined)}>
            Tag: {tag}
          </Button>
        )}
      </Filters>
      {counted.data?.pagination.has_uncounted && (
        <Notice tone="info" icon={Info} role="status" title="Only the newest matches were ranked.">
          Many articles have these words. Add a word or a filter to reach older ones.
        </Notice>
      )}
      <ListTable
        label="Articles"
        query={articles}
        keyOf={({ id }) => id}
        nameOf={({ title }) => title}
        columns={[
          {
            heading: 'Article',
            cell: (article) => (
              <RowTitle
                to={`/kb/articles/${article.id}`}
                name={article.highlights ? <Marked pieces={article.highlights.title} /> : article.title}
                badges={<ArticleBadges article={article} />}
              >
                {article.highlights ? <Marked pieces={article.highlights.content} /> : article.excerpt}
              </RowTitle>
            ),
          },
          { heading: 'Category', minor: true, cell: ({ category }) => category?.name ?? <None /> },
          { heading: 'Readers', numeric: true, minor: true, cell: ({ view_count }) => number(view_count) },
          {
            heading: 'Changed',
            numeric: true,
            minor: true,
            cell: ({ updated_at }) => <Time at={updated_at} className="text-muted" />,
          },
        ]}
        menu={steps.menuOf}
        bulk={{
          noun: 'article',
          actions: [
            can(contentApi.articles.publish) && {
              label: 'Publish',
              done: 'Published',
              warning: 'The account can then read them, and anyone can read those that are public.',
              each: ({ id, revision, is_public }) => call(contentApi.articles.publish, { id, revision, is_public }),
              changes: [contentApi.articles.list],
            },
            can(contentApi.articles.archive) && {
              label: 'Archive',
              done: 'Archived',
              warning: 'Readers no longer see them. They can be restored.',
              each: ({ id }) => call(contentApi.articles.archive, { id }),
              changes: [contentApi.articles.list],
            },
          ],
        }}
        empty={
          Object.values(filters).some(Boolean) ? (
            <Empty icon={SearchX} title="No article matches">
              Try fewer words, or put “or” between them.
            </Empty>
          ) : (
            <Empty icon={BookOpen} title="No articles yet">
              An article starts as a draft. Once it is published, your account can read it, or anyone if it is public.
            </Empty>
          )
        }
      />
      {steps.dialog.shown}
    </Page>
  );
}
