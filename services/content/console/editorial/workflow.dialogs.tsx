import { useState } from 'react';
import { useNavigate } from 'react-router';
import {
  call,
  FieldRow,
  FormDialog,
  type ItemOf,
  localMoment,
  momentIn,
  optionsOf,
  SelectField,
  TextArea,
  TextField,
  useAct,
  useDirectory,
  useRead,
  useUser,
  useWork,
  type Values,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import {
  type Outcome,
  OUTCOMES_OF,
  WORKFLOW_KINDS,
  WORKFLOW_LIMITS,
  type WorkflowKind,
} from '../../src/api/workflows.js';

export type Workflow = ItemOf<typeof contentApi.workflows.list>;

/** For a new workflow on an article, or a change to one that is given. */
export function AssignDialog({
  articleId,
  workflow,
  onClose,
}: {
  articleId: string;
  workflow?: Workflow;
  onClose(): void;
}) {
  const user = useUser();
  const [assignee, setAssignee] = useState(workflow?.assignee_id ?? user.id);
  const known = useDirectory(['user']).optionsOf('user') ?? [];
  const people = known.some(({ value }) => value === assignee)
    ? known
    : [
        { value: assignee, label: assignee === user.id ? 'You' : (workflow?.assignee_name ?? 'The same person') },
        ...known,
      ];
  const save = useWork(
    (value: Values) => {
      const fields = { assignee_id: assignee, due_at: momentIn(value('due_at')) ?? null, notes: value('notes') };
      return workflow
        ? call(contentApi.workflows.update, { id: workflow.id, ...fields })
        : call(contentApi.workflows.create, { id: articleId, kind: value('kind') as WorkflowKind, ...fields });
    },
    {
      also: [contentApi.workflows.list],
      inForm: true,
      done: workflow ? 'Saved the workflow.' : 'Assigned the workflow.',
      onSuccess: onClose,
    },
  );
  return (
    <FormDialog
      title={workflow ? 'Edit the workflow' : 'Assign a workflow'}
      description="The assignee can read the drafts until it is finished, and is reminded each day that it is overdue."
      submit={workflow ? 'Save' : 'Assign'}
      mutation={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      <SelectField
        name="assignee_id"
        label="Assignee"
        options={people}
        value={assignee}
        onChange={({ target }) => setAssignee(target.value)}
      />
      <FieldRow>
        {!workflow && <SelectField name="kind" label="Kind" options={optionsOf(WORKFLOW_KINDS)} />}
        <TextField
          name="due_at"
          label="Due"
          type="datetime-local"
          optional
          defaultValue={localMoment(workflow?.due_at)}
        />
      </FieldRow>
      <TextArea name="notes" label="Notes" optional maxLength={WORKFLOW_LIMITS.notes} defaultValue={workflow?.notes} />
    </FormDialog>
  );
}

interface FinishDialogProps {
  workflow: Workflow;
  /** The revision that is on the screen, if the article is. */
  revision?: number;
  onClose(): void;
}

export function FinishDialog({ workflow: { id, kind }, revision, onClose }: FinishDialogProps) {
  const [[seen], navigate] = [useState(revision), useNavigate()];
  // Its notes may have changed since the list was read.
  const { data: current } = useRead(contentApi.workflows.get, { id });
  const finish = useAct(contentApi.workflows.finish, {
    inForm: true,
    done: 'Finished the workflow.',
    async onSuccess({ article_title }) {
      onClose();
      // The workflow was all that let its assignee read the article that is on the screen.
      if (seen !== undefined && article_title === null) await navigate('/kb/review?tab=mine', { replace: true });
    },
  });
  return (
    <FormDialog
      title={`Finish the ${kind}`}
      description={current?.notes ? `You were asked: ${current.notes}` : undefined}
      submit="Finish"
      mutation={finish}
      onSubmit={(value) =>
        finish.mutate({ id, outcome: value('outcome') as Outcome, notes: value('notes'), expected_revision: seen })
      }
      onClose={onClose}
    >
      <SelectField name="outcome" label="Outcome" options={optionsOf(OUTCOMES_OF[kind])} />
      <TextArea name="notes" label="Notes" optional rows={4} maxLength={WORKFLOW_LIMITS.notes} />
    </FormDialog>
  );
}
