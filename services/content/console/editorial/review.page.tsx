import { CircleCheck, ListChecks, SearchX, Send, Undo2, UserPlus } from 'lucide-react';
import {
  Badge,
  Empty,
  Filters,
  type ItemOf,
  ListTable,
  None,
  optionsOf,
  Page,
  RowTitle,
  SelectFilter,
  Tabs,
  Time,
  useAct,
  useCan,
  useDialog,
  useDirectory,
  useList,
  useParam,
  useUser,
  words,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { WORKFLOW_KINDS, WORKFLOW_STATUSES } from '../../src/api/workflows.js';
import { PublishDialog } from '../articles/publish.dialog.js';
import { assigneeOf, nameOf, Standing, useWorkflowMenu } from './parts.js';
import { AssignDialog, type Workflow } from './workflow.dialogs.js';

type Waiting = ItemOf<typeof contentApi.workflows.queue>;

const TABS = [
  { value: '', label: 'Queue' },
  { value: 'mine', label: 'Assigned to me' },
  { value: 'all', label: 'All workflows' },
];
const STATUSES = ['unfinished', 'overdue', ...WORKFLOW_STATUSES] as const;

function Assigned({ workflows }: { workflows: Workflow[] }) {
  if (workflows.length === 0) return <span className="text-muted">Nobody</span>;
  return (
    <ul className="space-y-1">
      {workflows.map((workflow) => (
        <li key={workflow.id} className="flex flex-wrap items-center gap-x-2">
          <span>
            {assigneeOf(workflow)}
            <span className="text-muted">, {workflow.kind}</span>
          </span>
          <Standing workflow={workflow} />
        </li>
      ))}
    </ul>
  );
}

function Queue() {
  const [can, dialog, { nameOf: userOf }] = [useCan(), useDialog(), useDirectory(['user'])];
  const waiting = useList(contentApi.workflows.queue, {});
  const withdraw = useAct(contentApi.articles.withdraw, {
    also: [contentApi.workflows.queue],
    done: 'Sent it back to its author.',
  });
  const publish = (article: Waiting): void => dialog.open(<PublishDialog article={article} onClose={dialog.close} />);
  function menuOf(article: Waiting) {
    const [edits, publishes] = [can(contentApi.articles.withdraw, article), can(contentApi.articles.publish, article)];
    const assign = (): void => dialog.open(<AssignDialog articleId={article.id} onClose={dialog.close} />);
    return [
      (edits || publishes) && can(contentApi.workflows.create) && { label: 'Assign', icon: UserPlus, onSelect: assign },
      publishes && { label: 'Publish', icon: Send, onSelect: () => publish(article) },
      edits && { label: 'Send back', icon: Undo2, onSelect: () => withdraw.mutate({ id: article.id }) },
    ];
  }
  const titleOf = ({ id, title, status, is_public, excerpt }: Waiting) => (
    <RowTitle
      to={`/kb/articles/${id}`}
      name={title}
      badges={
        <>
          {status === 'published' && <Badge tone="info">Edit</Badge>}
          {is_public && <Badge>Public</Badge>}
        </>
      }
    >
      {excerpt}
    </RowTitle>
  );
  return (
    <>
      <ListTable
        label="Waiting for review"
        query={waiting}
        keyOf={({ id }) => id}
        nameOf={({ title }) => title}
        menu={menuOf}
        columns={[
          { heading: 'Article', cell: titleOf },
          {
            heading: 'Author',
            minor: true,
            tight: true,
            cell: ({ created_by }) => (created_by ? userOf(created_by) : <None />),
          },
          { heading: 'Assigned to', cell: ({ workflows }) => <Assigned workflows={workflows} /> },
          {
            heading: 'Waiting since',
            minor: true,
            tight: true,
            cell: ({ submitted_at }) => submitted_at && <Time at={submitted_at} />,
          },
        ]}
        empty={
          <Empty icon={CircleCheck} title="Nothing waits for review">
            Drafts, and edits to published articles, appear here when a person or an agent submits them.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}

function Workflows({ isMine }: { isMine: boolean }) {
  const [user, dialog] = [useUser(), useDialog()];
  const [[status], [kind]] = [useParam('status', STATUSES), useParam('kind', WORKFLOW_KINDS)];
  const people = useDirectory(isMine ? [] : ['user']).optionsOf('user');
  const [assignee] = useParam('assignee', people?.map(({ value }) => value) ?? []);
  const workflows = useList(
    contentApi.workflows.list,
    { status, kind, assignee_id: isMine ? user.id : assignee },
    { keep: true },
  );
  const menuOf = useWorkflowMenu(dialog);
  const titleOf = ({ article_id, article_title, kind: what, notes, outcome_notes }: Workflow) => (
    <RowTitle
      to={article_title === null ? undefined : `/kb/articles/${article_id}`}
      name={article_title ?? 'An article that you cannot read'}
      badges={<Badge tone="accent">{words(what)}</Badge>}
    >
      {outcome_notes || notes}
    </RowTitle>
  );
  return (
    <>
      <Filters>
        <SelectFilter param="status" label="Status" any="Any status" options={optionsOf(STATUSES)} />
        <SelectFilter param="kind" label="Kind" any="Any kind" options={optionsOf(WORKFLOW_KINDS)} />
        {people && <SelectFilter param="assignee" label="Assignee" any="Anyone" options={people} />}
      </Filters>
      <ListTable
        label="Workflows"
        query={workflows}
        keyOf={({ id }) => id}
        nameOf={nameOf}
        menu={menuOf}
        columns={[
          { heading: 'Article', cell: titleOf },
          ...(isMine ? [] : [{ heading: 'Assignee', minor: true, tight: true, cell: assigneeOf }]),
          {
            heading: 'Due',
            minor: true,
            tight: true,
            cell: ({ due_at }) => (due_at ? <Time at={due_at} /> : <None />),
          },
          { heading: 'Status', tight: true, cell: (workflow) => <Standing workflow={workflow} /> },
        ]}
        empty={
          (status ?? kind ?? assignee) ? (
            <Empty icon={SearchX} title="No workflow matches">
              Try other filters.
            </Empty>
          ) : (
            <Empty icon={ListChecks} title={isMine ? 'Nothing is assigned to you' : 'There are no workflows'}>
              A workflow asks one person to review, approve, translate or update an article. Assign one from the
              article.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </>
  );
}

export default function ReviewPage() {
  const [tab] = useParam('tab', ['mine', 'all']);
  return (
    <Page title="Review" description="What waits to be published, and who has been asked to do what.">
      <Tabs label="Review" param="tab" current={tab ?? ''} tabs={TABS} />
      {tab ? <Workflows key={tab} isMine={tab === 'mine'} /> : <Queue />}
    </Page>
  );
}
