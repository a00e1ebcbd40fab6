import { api, type Task, type TaskStatus } from '#lib/contracts';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { COLUMNS } from './columns.js';

interface MoveDialogProps {
  task: Task;
  to: TaskStatus;
  isAutonomous: boolean;
  onMoved(task: Task): void;
  onClose(): void;
}

/** Asks why a task moves, or whether it is to run. */
export function MoveDialog({ task: { id, title }, to, isAutonomous, onMoved, onClose }: MoveDialogProps) {
  const isRun = to === 'in_progress';
  const { label } = COLUMNS[to];
  const move = useWork(
    (reason: string) =>
      to === 'in_progress' ? client.tasks.run({ id }) : client.tasks.move({ id, status: to, reason }),
    {
      also: [api.tasks.move, api.board.get, api.executions.start],
      inForm: true,
      done: isRun ? 'The task is running.' : `Moved to ${label}.`,
      onSuccess: onMoved,
    },
  );
  const queued = isAutonomous
    ? 'Autonomous mode is on, so it will run in your name.'
    : 'If autonomous mode takes it, it runs in your name.';
  return (
    <FormDialog
      title={isRun ? `Run “${title}” now?` : `Move “${title}” to ${label}`}
      description={
        isRun
          ? 'It starts an execution in your name, and goes to Done if the result passes review.'
          : to === 'todo' && queued
      }
      submit={isRun ? 'Run' : 'Move'}
      mutation={move}
      onSubmit={(value) => move.mutate(value('reason').trim())}
      onClose={onClose}
    >
      {!isRun && (
        <TextField name="reason" label="Reason" optional maxLength={2000} hint="It is kept in the task's history." />
      )}
    </FormDialog>
  );
}
