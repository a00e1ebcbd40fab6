import type { Task, TaskPriority } from '#lib/contracts';
import { useDraggable } from '@dnd-kit/core';
import { Bot, GripVertical, ListChecks } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { Badge, type Tone } from '../ui/badge.js';
import { words } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Time } from '../ui/time.js';
import type { Dragged } from './dragging.js';
import { TaskExecution } from './task.execution.js';
import type { TaskActions } from './use-task-actions.js';

const PRIORITIES: Record<TaskPriority, Tone> = { urgent: 'bad', high: 'warn', normal: 'neutral', low: 'neutral' };
const CARD = 'rounded-lg border bg-surface py-2 pr-1 pl-3 text-sm';

export function PriorityBadge({ priority }: { priority: TaskPriority }) {
  return <Badge tone={PRIORITIES[priority]}>{words(priority)}</Badge>;
}

function Face({ task, title, controls }: { task: Task; title: ReactNode; controls?: ReactNode }) {
  const { status, reason, priority, acceptance_criteria, proposed_in } = task;
  return (
    <>
      <div className="pr-2 font-medium wrap-anywhere">{title}</div>
      {reason && status !== 'in_progress' && (
        <p
          className={`mt-0.5 line-clamp-2 pr-2 text-xs wrap-anywhere ${status === 'blocked' ? 'text-bad' : 'text-muted'}`}
        >
          {reason}
        </p>
      )}
      {status === 'in_progress' && task.execution_id && (
        <div className="mt-1">
          <TaskExecution task={task} />
        </div>
      )}
      <div className="mt-1 -mb-1 flex min-h-8 items-center gap-2 text-xs text-muted">
        {priority !== 'normal' && <PriorityBadge priority={priority} />}
        {acceptance_criteria.length > 0 && (
          <span title="Acceptance criteria" className="flex items-center gap-1">
            <ListChecks role="img" aria-label="Acceptance criteria" className="size-3.5" />
            {acceptance_criteria.length}
          </span>
        )}
        {proposed_in && (
          <span title="Proposed by an agent">
            <Bot role="img" aria-label="Proposed by an agent" className="size-3.5" />
          </span>
        )}
        {priority === 'normal' && acceptance_criteria.length === 0 && !proposed_in && (
          <Time at={task.moved_at} className="truncate" />
        )}
        <div className="ml-auto flex items-center">{controls}</div>
      </div>
    </>
  );
}

/** The card that follows the pointer. */
export function LiftedCard({ task }: { task: Task }) {
  return (
    <div aria-hidden className={`${CARD} cursor-grabbing border-accent shadow-xl`}>
      <Face task={task} title={<span className="block py-0.5">{task.title}</span>} />
    </div>
  );
}

export function TaskCard({ task, actions }: { task: Task; actions: TaskActions }) {
  const data: Dragged = { task, targets: actions.targets(task) };
  const isMovable = data.targets.length > 0;
  // While the columns are read again, a task can be in two.
  const { setNodeRef, setActivatorNodeRef, attributes, listeners, isDragging } = useDraggable({
    id: `${task.status} ${task.id}`,
    data,
    disabled: !isMovable,
  });
  const title = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (actions.takesFocus(task)) title.current?.focus();
  });
  return (
    <li
      ref={setNodeRef}
      {...listeners}
      className={`${CARD} touch-manipulation shadow-xs select-none ${isMovable ? 'cursor-grab hover:border-line-strong' : ''} ${isDragging ? 'opacity-0' : ''}`}
    >
      <Face
        task={task}
        title={
          <button
            ref={title}
            type="button"
            onClick={() => actions.show(task)}
            className="rounded py-0.5 text-left outline-offset-1 hover:underline"
          >
            {task.title}
          </button>
        }
        controls={
          <>
            {isMovable && (
              <button
                ref={setActivatorNodeRef}
                type="button"
                {...attributes}
                aria-label={`Drag ${task.title}`}
                className="grid h-8 w-6 cursor-grab! place-items-center rounded-lg hover:bg-sunken hover:text-ink"
              >
                <GripVertical />
              </button>
            )}
            <Menu label={`Actions for ${task.title}`} items={actions.menu(task)} />
          </>
        }
      />
    </li>
  );
}
