import { api, type Board, type Task, type TaskStatus, type Workforce } from '#lib/contracts';
import { ArrowRight, Pencil, Play, Trash2 } from 'lucide-react';
import { useRef } from 'react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useParam } from '../ui/filters.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { COLUMNS, targetsOf } from './columns.js';
import { MoveDialog } from './move.dialog.js';
import { TaskFormDialog } from './task-form.dialog.js';

export type TaskActions = ReturnType<typeof useTaskActions>;

/** All that can be done with a board's tasks, whether by dragging, from a menu or from a task's details. */
export function useTaskActions(workforce: Workforce, board: Board | undefined, dialog: DialogSlot) {
  const can = useCan();
  const [, setShown] = useParam('task');
  const moved = useRef<Task>(undefined);
  const execute = can(api.executions.start, workforce);
  const isBusy = Boolean(board?.counts.in_progress);
  const onClose = dialog.close;

  const targets = (task: Task) =>
    targetsOf(task, { move: can(api.tasks.move, task), run: can(api.tasks.run, task), execute, isBusy });
  const mayEdit = (task: Task) => task.status !== 'in_progress' && can(api.tasks.update, task);
  const edit = (task: Task) => dialog.open(<TaskFormDialog workforceId={workforce.id} task={task} onClose={onClose} />);
  function move(task: Task, to: TaskStatus): void {
    const onMoved = (after: Task) => {
      moved.current = after;
      onClose();
    };
    dialog.open(<MoveDialog {...{ task, to, onMoved, onClose }} isAutonomous={Boolean(board?.autonomous)} />);
  }
  const remove = ({ id, title }: Task) =>
    dialog.confirm({
      title: `Remove “${title}”?`,
      description: 'Its history goes with it. Its executions stay.',
      submit: 'Remove',
      work: () => client.tasks.remove({ id }),
      changes: [api.tasks.remove, api.board.get],
      done: 'Removed the task.',
    });

  return {
    targets,
    move,
    mayEdit,
    edit,
    show: ({ id }: Task) => setShown(id),
    mayAdd: (status: 'open' | 'todo') => can(api.tasks.create) && (status === 'open' || execute),
    add: (status: 'open' | 'todo') =>
      dialog.open(<TaskFormDialog workforceId={workforce.id} status={status} onClose={onClose} />),
    menu: (task: Task) => [
      ...targets(task).map((to) => ({
        ...(to === 'in_progress'
          ? { label: 'Run now', icon: Play }
          : { label: `Move to ${COLUMNS[to].label}`, icon: ArrowRight }),
        onSelect: () => move(task, to),
      })),
      mayEdit(task) && { label: 'Edit', icon: Pencil, onSelect: () => edit(task) },
      task.status !== 'in_progress' &&
        can(api.tasks.remove, task) && { label: 'Remove', icon: Trash2, danger: true, onSelect: () => remove(task) },
    ],
    /** True once, for the card that a move has made in another column, so that the keyboard's place is not lost. */
    takesFocus({ id, status }: Task): boolean {
      if (moved.current?.id !== id || moved.current.status !== status) return false;
      moved.current = undefined;
      return true;
    },
  };
}
