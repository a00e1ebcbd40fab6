import { Pencil, PencilLine } from 'lucide-react';
import { Link, useParams } from 'react-router';
import {
  api,
  Button,
  Card,
  count,
  DetailPage,
  Facts,
  LinkButton,
  Menu,
  Notice,
  number,
  Page,
  Tabs,
  Time,
  useCan,
  useDirectory,
  useLeave,
  useParam,
  useRead,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { AttachmentsCard } from '../attachments/attachments.card.js';
import { useShownImage } from '../attachments/images.js';
import { CommentsCard } from '../comments/comments.card.js';
import { WorkflowsCard } from '../editorial/workflows.card.js';
import { FeedsCard } from '../feeds/feeds.card.js';
import { OutsideLink } from '../writing/outside.link.js';
import { Prose } from '../writing/prose.js';
import { type Article, ArticleBadges, ARTICLES } from './parts.js';
import { RevisionsView } from './revisions.view.js';
import { useSteps } from './steps.js';

const TABS = [
  { value: '', label: 'Article' },
  { value: 'revisions', label: 'Revisions' },
];
/** The one that comes next is a button. The rest are in the menu. */
const NEXT_STEPS = ['Publish', 'Publish changes', 'Send for review', 'Restore'];

export default function ArticlePage() {
  const { id = '' } = useParams();
  const article = useRead(contentApi.articles.get, { id });
  return (
    <DetailPage title="Article" back={ARTICLES} query={article}>
      {(data) => <Shown key={data.id} article={data} />}
    </DetailPage>
  );
}

function Shown({ article }: { article: Article }) {
  const [can, steps] = [useCan(), useSteps(useLeave(ARTICLES.to))];
  const seesDrafts = article.revision !== undefined;
  const [tab = ''] = useParam('tab', seesDrafts ? ['revisions'] : []);
  const items = steps.menuOf(article);
  const next = items.find(({ label }) => NEXT_STEPS.includes(label));
  const actions = (
    <>
      {article.status !== 'archived' && can(contentApi.articles.update, article) && (
        <LinkButton to={`/kb/articles/${article.id}/edit`} icon={Pencil}>
          Edit
        </LinkButton>
      )}
      {next && (
        <Button variant="primary" icon={next.icon} onClick={() => next.onSelect()}>
          {next.label}
        </Button>
      )}
      <Menu label="More actions" items={items.filter((item) => item !== next)} />
    </>
  );
  const badges = (
    <div className="flex flex-wrap gap-2">
      <ArticleBadges article={article} />
    </div>
  );
  return (
    <Page title={article.title} description={badges} back={ARTICLES} actions={actions}>
      {seesDrafts && <Tabs label="Parts of the article" param="tab" current={tab} tabs={TABS} />}
      {tab ? <RevisionsView article={article} dialog={steps.dialog} /> : <Text article={article} />}
      {steps.dialog.shown}
    </Page>
  );
}

function Text({ article }: { article: Article }) {
  const cover = useShownImage(article.cover_image_url);
  return (
    <div className="grid items-start gap-5 lg:grid-cols-[minmax(0,1fr)_20rem]">
      <div className="min-w-0 space-y-5">
        {article.has_unpublished_changes && (
          <Notice tone="info" icon={PencilLine} title={`Readers still see revision ${article.published_revision}.`}>
            <Link className="underline" to={`?tab=revisions&from=${article.published_revision}`}>
              See what has changed
            </Link>
          </Notice>
        )}
        <Card title="Text" aside={`${count(article.word_count, 'word')} · ${article.reading_time} min`}>
          {cover && (
            <img src={cover} alt={article.cover_image_alt ?? ''} className="max-h-64 w-full rounded-lg object-cover" />
          )}
          {article.html ? <Prose html={article.html} /> : <p className="text-muted">It has no text yet.</p>}
        </Card>
        <CommentsCard article={article} />
      </div>
      <div className="min-w-0 space-y-5">
        <Details article={article} />
        {article.revision !== undefined && <WorkflowsCard article={article} />}
        <AttachmentsCard article={article} />
        <FeedsCard article={article} />
        <RelatedCard article={article} />
      </div>
    </div>
  );
}

function Details({ article }: { article: Article }) {
  const [can, people] = [useCan(), useDirectory(['user'])];
  const { url, category, tags, created_by, published_at, execution_id } = article;
  const tagLinks = tags.map((tag) => (
    <Link key={tag} className="link" to={`/kb/articles?tag=${encodeURIComponent(tag)}`}>
      {tag}
    </Link>
  ));
  return (
    <Card title="Details">
      <Facts
        facts={[
          [
            'Audience',
            url ? (
              <OutsideLink href={url}>Public page</OutsideLink>
            ) : article.is_public && article.status !== 'published' ? (
              'Public, once published'
            ) : (
              'This account'
            ),
          ],
          ['Slug', article.slug],
          [
            'Category',
            category && (
              <Link className="link" to={`/kb/articles?category=${category.id}`}>
                {category.name}
              </Link>
            ),
          ],
          ['Tags', tags.length > 0 ? <div className="flex flex-wrap gap-x-3 gap-y-1">{tagLinks}</div> : null],
          ['Author', created_by && people.nameOf(created_by)],
          execution_id
            ? [
                'Written in',
                can(api.executions.get) ? (
                  <Link className="link" to={`/executions/${execution_id}`}>
                    An execution
                  </Link>
                ) : (
                  'An execution'
                ),
              ]
            : null,
          ['Changed', <Time at={article.updated_at} />],
          published_at ? ['First published', <Time at={published_at} />] : null,
          published_at ? ['Readers', number(article.view_count)] : null,
        ]}
      />
    </Card>
  );
}

function RelatedCard({ article }: { article: Article }) {
  const { data } = useRead(contentApi.articles.related, { id: article.id, per_page: 5 });
  if (!data?.items.length) return null;
  return (
    <Card title="Related">
      <ul className="space-y-2 text-sm">
        {data.items.map(({ id, title }) => (
          <li key={id}>
            <Link className="link" to={`/kb/articles/${id}`}>
              {title}
            </Link>
          </li>
        ))}
      </ul>
    </Card>
  );
}
