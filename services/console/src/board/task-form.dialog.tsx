import { api, type Task, TASK_PRIORITIES, type TaskPriority } from '#lib/contracts';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { SelectField, TextArea, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { optionsOf } from '../ui/format.js';
import { COLUMNS } from './columns.js';

const PRIORITIES = optionsOf(TASK_PRIORITIES.toReversed());

interface TaskFormDialogProps {
  workforceId: string;
  /** The task to change. Without one, a task is added to `status`. */
  task?: Task;
  status?: 'open' | 'todo';
  onClose(): void;
}

export function TaskFormDialog({ workforceId, task, status = 'open', onClose }: TaskFormDialogProps) {
  const criteria = task?.acceptance_criteria.join('\n') ?? '';
  function save(value: Values) {
    // What was not touched is not sent: to reword a task in To do is to take it over.
    const changed = (name: string, before = '') => {
      const text = value(name).replaceAll('\r\n', '\n');
      return text === before.replaceAll('\r\n', '\n') ? undefined : text;
    };
    const fields = {
      title: value('title'),
      description: changed('description', task?.description),
      acceptance_criteria: changed('acceptance_criteria', criteria)
        ?.split('\n')
        .flatMap((line) => line.trim() || []),
      priority: value('priority') as TaskPriority,
    };
    return task
      ? client.tasks.update({ id: task.id, ...fields })
      : client.tasks.create({ id: workforceId, status, ...fields });
  }
  const saving = useWork(save, {
    also: [api.tasks.create, api.board.get],
    inForm: true,
    done: task ? 'Saved the task.' : 'Added the task.',
    onSuccess: onClose,
  });
  const isQueued = (task?.status ?? status) === 'todo';
  return (
    <FormDialog
      title={task ? 'Edit the task' : `New task in ${COLUMNS[status].label}`}
      description={isQueued && 'A task in To do runs in the name of whoever last worded it there.'}
      submit={task ? 'Save' : 'Add'}
      mutation={saving}
      onSubmit={saving.mutate}
      onClose={onClose}
    >
      <TextField name="title" label="Title" maxLength={200} defaultValue={task?.title} />
      <TextArea
        name="description"
        label="Description"
        optional
        rows={4}
        maxLength={20_000}
        hint="With the title, it is the workforce's objective."
        defaultValue={task?.description}
      />
      <TextArea
        name="acceptance_criteria"
        label="Acceptance criteria"
        optional
        hint="One to a line. The review checks the result against them."
        defaultValue={criteria}
      />
      <SelectField name="priority" label="Priority" options={PRIORITIES} defaultValue={task?.priority ?? 'normal'} />
    </FormDialog>
  );
}
