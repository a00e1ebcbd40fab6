import { UserPlus } from 'lucide-react';
import {
  Button,
  Card,
  type ItemOf,
  Loaded,
  Menu,
  More,
  Time,
  useCan,
  useDialog,
  useList,
  words,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { assigneeOf, nameOf, Standing, useWorkflowMenu } from './parts.js';
import { AssignDialog, type Workflow } from './workflow.dialogs.js';

function When({ workflow: { finished_at, revision, due_at } }: { workflow: Workflow }) {
  if (!finished_at)
    return (
      due_at && (
        <>
          {' · due '}
          <Time at={due_at} />
        </>
      )
    );
  return (
    <>
      {' · '}
      <Time at={finished_at} />
      {revision !== null && `, on revision ${revision}`}
    </>
  );
}

export function WorkflowsCard({ article }: { article: ItemOf<typeof contentApi.articles.list> }) {
  const [can, dialog] = [useCan(), useDialog()];
  const workflows = useList(contentApi.workflows.list, { article_id: article.id });
  const menuOf = useWorkflowMenu(dialog, article.revision);
  const canAssign =
    article.status !== 'archived' &&
    can(contentApi.workflows.create) &&
    (can(contentApi.articles.update, article) || can(contentApi.articles.publish, article));
  if (!canAssign && !workflows.data?.length) return null;

  const assign = (): void => dialog.open(<AssignDialog articleId={article.id} onClose={dialog.close} />);
  const rowOf = (workflow: Workflow) => (
    <li key={workflow.id} className="flex items-start gap-2">
      <div className="min-w-0 flex-1 space-y-0.5 wrap-anywhere">
        <p className="flex flex-wrap items-center gap-x-2 font-medium">
          {words(workflow.kind)} <Standing workflow={workflow} />
        </p>
        <p className="text-muted">
          {assigneeOf(workflow)}
          <When workflow={workflow} />
        </p>
        <p className="whitespace-pre-wrap empty:hidden">{workflow.notes}</p>
        <p className="border-l-2 pl-2 whitespace-pre-wrap empty:hidden">{workflow.outcome_notes}</p>
      </div>
      <Menu label={`Actions for ${nameOf(workflow)}`} items={menuOf(workflow)} />
    </li>
  );
  return (
    <Card
      title="Workflows"
      aside={
        canAssign && (
          <Button icon={UserPlus} onClick={assign}>
            Assign
          </Button>
        )
      }
    >
      <Loaded query={workflows}>
        {(all) =>
          all.length === 0 ? (
            <p className="text-sm text-muted">Ask someone to review, approve, translate or update it.</p>
          ) : (
            <ul className="space-y-4 text-sm">{all.map(rowOf)}</ul>
          )
        }
      </Loaded>
      <More query={workflows} />
      {dialog.shown}
    </Card>
  );
}
