import { api, type Task, type Workforce } from '#lib/contracts';
import { Ban, Play } from 'lucide-react';
import { useRead } from '../api/reads.js';
import { useTaskActions } from '../board/use-task-actions.js';
import { Button } from '../ui/button.js';
import { Menu } from '../ui/menu.js';
import { useDialog } from '../ui/use-dialog.js';
import { Item } from './item.js';
import { NotYours, Request } from './request.js';

/** Only a person takes a task out of Blocked. */
export function BlockedCard({ task, workforce }: { task: Task; workforce: Workforce }) {
  const dialog = useDialog();
  const actions = useTaskActions(workforce, useRead(api.board.get, { id: workforce.id }).data, dialog);
  const menu = actions.menu(task);
  return (
    <>
      <Item title={task.title} to={`/board?task=${task.id}`} workforce={workforce} at={task.moved_at}>
        <Request icon={Ban} title="The task is blocked">
          <div className="flex flex-wrap items-center justify-end gap-2">
            <p className="line-clamp-4 grow basis-64 wrap-anywhere text-muted">
              {task.reason || 'No reason was given.'}
            </p>
            {actions.targets(task).includes('in_progress') && (
              <Button icon={Play} onClick={() => actions.move(task, 'in_progress')}>
                {task.execution_id ? 'Run again' : 'Run now'}
              </Button>
            )}
            <Menu label={`Actions for ${task.title}`} items={menu} />
          </div>
          {!menu.some(Boolean) && <NotYours />}
        </Request>
      </Item>
      {dialog.shown}
    </>
  );
}
