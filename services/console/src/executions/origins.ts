import type { Execution, Origin } from '#lib/contracts';

export const ORIGINS: Record<Origin['kind'], string> = {
  task: 'From a task',
  backlog: 'To fill the board',
  trigger: 'From a trigger',
  rerun: 'Run again',
};

export function pathOfOrigin({ kind, id }: Origin, { workforce_id }: Execution): string {
  if (kind === 'rerun') return `/executions/${id}`;
  if (kind === 'trigger') return `/triggers/${id}`;
  return kind === 'task' ? `/board?task=${id}` : `/board?workforce=${workforce_id}`;
}
