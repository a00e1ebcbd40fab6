import { Ban, Check, Pencil, Play } from 'lucide-react';
import {
  Badge,
  call,
  type DialogSlot,
  type MenuItem,
  type Tone,
  useAct,
  useCan,
  useUser,
  words,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import type { Outcome, WorkflowStatus } from '../../src/api/workflows.js';
import { AssignDialog, FinishDialog, type Workflow } from './workflow.dialogs.js';

const TONES: Partial<Record<Outcome | WorkflowStatus | 'overdue', Tone>> = {
  in_progress: 'info',
  overdue: 'bad',
  approved: 'good',
  completed: 'good',
  changes_requested: 'warn',
  rejected: 'bad',
};

export const assigneeOf = ({ assignee_name }: Workflow): string => assignee_name ?? 'Unknown user';
export const nameOf = (workflow: Workflow): string => `the ${workflow.kind} by ${assigneeOf(workflow)}`;

export function Standing({ workflow: { outcome, is_overdue, status } }: { workflow: Workflow }) {
  const standing = outcome ?? (is_overdue ? 'overdue' : status);
  return <Badge tone={TONES[standing]}>{words(standing)}</Badge>;
}

/** The menu of a workflow. `revision` is the article's, if it is on the screen. */
export function useWorkflowMenu(dialog: DialogSlot, revision?: number): (workflow: Workflow) => (MenuItem | false)[] {
  const [can, user] = [useCan(), useUser()];
  const start = useAct(contentApi.workflows.start, { done: 'The workflow is in progress.' });
  const cancel = (workflow: Workflow): void =>
    dialog.confirm({
      title: `Cancel ${nameOf(workflow)}?`,
      description: 'It can no longer be finished, and no longer lets its assignee read the drafts.',
      submit: 'Cancel workflow',
      work: () => call(contentApi.workflows.cancel, { id: workflow.id }),
      changes: [contentApi.workflows.cancel],
      done: 'Cancelled the workflow.',
    });
  return (workflow) => {
    const { id, status, assignee_id, article_id, finished_at } = workflow;
    if (finished_at) return [];
    const isMine = assignee_id === user.id && can(contentApi.workflows.finish);
    const manages = can(contentApi.workflows.update, workflow);
    const onClose = dialog.close;
    return [
      isMine && status === 'open' && { label: 'Start', icon: Play, onSelect: () => start.mutate({ id }) },
      isMine && {
        label: 'Finish',
        icon: Check,
        onSelect: () => dialog.open(<FinishDialog {...{ workflow, revision, onClose }} />),
      },
      manages && {
        label: 'Edit',
        icon: Pencil,
        onSelect: () => dialog.open(<AssignDialog articleId={article_id} {...{ workflow, onClose }} />),
      },
      manages && { label: 'Cancel', icon: Ban, danger: true, onSelect: () => cancel(workflow) },
    ];
  };
}
