import { api, type Task, type TaskMove } from '#lib/contracts';
import { Pencil, Play } from 'lucide-react';
import { Link } from 'react-router';
import { useCan, useUser } from '../api/permissions.js';
import { useAll, useList } from '../api/reads.js';
import { Button, LinkButton } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Facts } from '../ui/facts.js';
import { Loaded, More } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { COLUMNS } from './columns.js';
import { PriorityBadge } from './task.card.js';
import { useMayRead } from './task.execution.js';
import type { TaskActions } from './use-task-actions.js';

function History({ task }: { task: Task }) {
  const me = useUser();
  const mayRead = useMayRead();
  const moves = useList(api.tasks.moves, { id: task.id });
  const users = useAll(api.users.list, {}, { enabled: Boolean(moves.data?.some(({ by }) => by && by !== me.id)) }).data;
  const moverOf = ({ by, agent }: TaskMove): string =>
    by === me.id ? 'You' : by ? (users?.find(({ id }) => id === by)?.name ?? 'Someone') : (agent ?? 'The scheduler');
  return (
    <>
      <Loaded query={moves}>
        {(items) => (
          <ol aria-label="History" className="space-y-3 text-sm">
            {items.map((move) => (
              <li key={move.seq} className="flex gap-2.5">
                <span className={`mt-1.5 size-2 shrink-0 rounded-full ${COLUMNS[move.to].dot}`} />
                <div className="min-w-0 wrap-anywhere">
                  <p>
                    {moverOf(move)} {move.from ? 'moved' : 'added'} it to{' '}
                    <b className="font-medium">{COLUMNS[move.to].label}</b>
                  </p>
                  <p className="text-muted">{move.reason}</p>
                  <p className="flex items-center gap-2 text-xs text-muted">
                    <Time at={move.created_at} />
                    {move.execution_id && mayRead(move.execution_id, move.by) && (
                      <Link to={`/executions/${move.execution_id}`} className="link py-1">
                        Execution
                      </Link>
                    )}
                  </p>
                </div>
              </li>
            ))}
          </ol>
        )}
      </Loaded>
      <More query={moves} />
    </>
  );
}

export function TaskDialog({ task, actions, onClose }: { task: Task; actions: TaskActions; onClose(): void }) {
  const { description, acceptance_criteria, execution_id, starter } = task;
  const mayRead = useCan()(api.executions.get);
  return (
    <Dialog wide title={task.title} onClose={onClose}>
      <div className="grid gap-6 md:grid-cols-[3fr_2fr]">
        <div className="min-w-0 space-y-4">
          <Facts
            facts={[
              [
                'Status',
                <>
                  {COLUMNS[task.status].label} since <Time at={task.moved_at} />
                </>,
              ],
              ['Priority', <PriorityBadge key="priority" priority={task.priority} />],
              starter && ['Runs as', starter.email],
            ]}
          />
          <p className={`wrap-anywhere whitespace-pre-wrap ${description ? '' : 'text-muted'}`}>
            {description || 'It has no description.'}
          </p>
          {acceptance_criteria.length > 0 && (
            <div>
              <h3 className="mb-1 text-sm font-semibold">Acceptance criteria</h3>
              <ul className="list-disc space-y-0.5 pl-5 wrap-anywhere marker:text-muted">
                {acceptance_criteria.map((criterion, at) => (
                  <li key={at}>{criterion}</li>
                ))}
              </ul>
            </div>
          )}
          {task.status === 'in_progress' && (
            <p className="text-sm text-muted">To change or move it, wait for its execution, or cancel that.</p>
          )}
        </div>
        <div className="min-w-0 md:border-l md:pl-6">
          <h3 className="mb-2 text-sm font-semibold">History</h3>
          <History task={task} />
        </div>
      </div>
      <div className="flex flex-wrap justify-end gap-2">
        <Button onClick={onClose}>Close</Button>
        {execution_id && mayRead && <LinkButton to={`/executions/${execution_id}`}>Open its execution</LinkButton>}
        {actions.mayEdit(task) && (
          <Button icon={Pencil} onClick={() => actions.edit(task)}>
            Edit
          </Button>
        )}
        {actions.targets(task).includes('in_progress') && (
          <Button variant="primary" icon={Play} onClick={() => actions.move(task, 'in_progress')}>
            {task.execution_id ? 'Run again' : 'Run now'}
          </Button>
        )}
      </div>
    </Dialog>
  );
}
