import { api, type Execution, type Task, type Workforce } from '#lib/contracts';
import { Plus, Sparkles, SquareKanban, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, useNavigate } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useAll, useRead } from '../api/reads.js';
import { StatusBadge } from '../executions/status.badge.js';
import { Button, LinkButton } from '../ui/button.js';
import { Options } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded, Loading } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { Autonomy } from './autonomy.js';
import { ColumnsView } from './columns.view.js';
import { FillDialog } from './fill.dialog.js';
import { TaskDialog } from './task.dialog.js';
import { useTaskActions } from './use-task-actions.js';

const FRAME = {
  title: 'Board',
  description: 'What a workforce is to do, in the order in which it will be taken.',
  wide: true,
};

export default function BoardPage() {
  const can = useCan();
  const workforces = useAll(api.workforces.list, {});
  const [chosen, choose] = useParam('workforce');
  const [taskId] = useParam('task');
  const navigate = useNavigate();
  const task = useRead(api.tasks.get, { id: taskId ?? '' }, { enabled: taskId !== undefined });
  const all = workforces.data?.toSorted((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true })) ?? [];
  const id = task.data?.workforce_id ?? chosen;
  const workforce = id ? all.find((each) => each.id === id) : all[0];
  const picker = (
    <select
      aria-label="Workforce"
      value={workforce?.id ?? ''}
      onChange={({ target }) => choose(target.value)}
      className="control w-auto max-w-64 font-medium sm:min-h-8 sm:py-1 sm:text-sm"
    >
      {!workforce && <option value="">Choose a workforce</option>}
      <Options options={all.map((each) => ({ value: each.id, label: each.name }))} />
    </select>
  );
  function closeTask(): void {
    // A link may have named only the task.
    const search = new URLSearchParams({ workforce: workforce?.id ?? '' });
    void navigate({ search: `?${search}` }, { replace: true, preventScrollReset: true });
  }
  if (workforce)
    return (
      <WorkforceBoard workforce={workforce} picker={picker} task={task.data} closeTask={closeTask}>
        <ErrorNotice error={task.error} />
      </WorkforceBoard>
    );
  return (
    <Page {...FRAME}>
      <ErrorNotice error={workforces.error} retry={workforces.refetch} />
      {workforces.isLoading ? (
        <Loading />
      ) : all.length > 0 ? (
        <Empty icon={SquareKanban} title="There is no such workforce" action={picker}>
          It may have been removed, or be closed to you.
        </Empty>
      ) : (
        !workforces.error && (
          <Empty
            icon={SquareKanban}
            title="No board yet"
            action={can(api.workforces.create) && <LinkButton to="/workforces">Go to workforces</LinkButton>}
          >
            Each workforce has a board of tasks, which it can work through by itself. There is no workforce that you can
            see.
          </Empty>
        )
      )}
    </Page>
  );
}

/** How the leader's proposing is going. */
function Filling({ id, onClose }: { id: string; onClose(): void }) {
  const execution = useRead(api.executions.get, { id }).data;
  return (
    <Notice
      tone="accent"
      icon={Sparkles}
      role="status"
      action={<Button variant="quiet" icon={X} title="Dismiss" onClick={onClose} className="-my-1.5" />}
    >
      <span className="flex flex-wrap items-center gap-x-2">
        The leader was asked to propose tasks. They land in Open.
        {execution && (
          <>
            <StatusBadge execution={execution} />
            <Link to={`/executions/${id}`} className="link underline">
              Open the execution
            </Link>
          </>
        )}
      </span>
    </Notice>
  );
}

interface WorkforceBoardProps {
  workforce: Workforce;
  picker: ReactNode;
  task?: Task;
  closeTask(): void;
  children: ReactNode;
}

function WorkforceBoard({ workforce, picker, task, closeTask, children }: WorkforceBoardProps) {
  const { id } = workforce;
  const can = useCan();
  const dialog = useDialog();
  const board = useRead(api.board.get, { id });
  const actions = useTaskActions(workforce, board.data, dialog);
  const [filling, setFilling] = useState<Execution>();
  function onStarted(execution: Execution): void {
    setFilling(execution);
    dialog.close();
  }
  const buttons = actions.mayAdd('open') && (
    <>
      {can(api.board.fill, workforce) && (
        <Button
          icon={Sparkles}
          onClick={() => dialog.open(<FillDialog {...{ workforce, onStarted }} onClose={dialog.close} />)}
        >
          Fill the backlog
        </Button>
      )}
      <Button variant="primary" icon={Plus} onClick={() => actions.add('open')}>
        New task
      </Button>
    </>
  );
  return (
    <Page {...FRAME} actions={buttons}>
      {children}
      <div className="flex flex-wrap items-center justify-between gap-x-6 gap-y-2">
        {picker}
        {board.data && <Autonomy workforce={workforce} board={board.data} dialog={dialog} />}
      </div>
      {filling?.workforce_id === id && <Filling id={filling.id} onClose={() => setFilling(undefined)} />}
      <Loaded query={board}>{(shown) => <ColumnsView board={shown} actions={actions} />}</Loaded>
      {task && <TaskDialog task={task} actions={actions} onClose={closeTask} />}
      {dialog.shown}
    </Page>
  );
}
