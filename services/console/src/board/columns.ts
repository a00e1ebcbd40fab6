import type { Task, TaskStatus } from '#lib/contracts';

export const COLUMNS: Record<TaskStatus, { label: string; meaning: string; dot: string }> = {
  open: { label: 'Open', meaning: 'Proposed, by a person or an agent.', dot: 'bg-muted' },
  todo: { label: 'To do', meaning: 'Cleared to run. Autonomous mode takes the top one.', dot: 'bg-info' },
  in_progress: { label: 'In progress', meaning: 'One task at a time. Drop a card here to run it.', dot: 'bg-accent' },
  done: { label: 'Done', meaning: 'Its result passed review, or a person said so.', dot: 'bg-good' },
  blocked: { label: 'Blocked', meaning: 'It failed, was cancelled or was refused.', dot: 'bg-bad' },
};

export const STATUSES = Object.keys(COLUMNS) as TaskStatus[];

export interface Powers {
  move: boolean;
  run: boolean;
  /** The user may start the workforce, in whose name a task in `todo` would run. */
  execute: boolean;
  /** The workforce has a task in progress. */
  isBusy: boolean;
}

/** Where a task may go. To go to `in_progress` is to be run. */
export function targetsOf({ status }: Pick<Task, 'status'>, { move, run, execute, isBusy }: Powers): TaskStatus[] {
  if (status === 'in_progress') return [];
  const isOpen = {
    open: move,
    todo: move && execute,
    in_progress: run && execute && !isBusy,
    done: move,
    blocked: move,
  };
  return STATUSES.filter((target) => target !== status && isOpen[target]);
}
