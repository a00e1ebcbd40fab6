import { api, type Board, type Task, type TaskStatus } from '#lib/contracts';
import { DndContext, DragOverlay, useDndContext, useDroppable } from '@dnd-kit/core';
import { Plus } from 'lucide-react';
import { useId } from 'react';
import { useList } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { number } from '../ui/format.js';
import { Loaded, More } from '../ui/states.js';
import { COLUMNS, STATUSES } from './columns.js';
import { ACCESSIBILITY, draggedOf, targetOf, underCard, useDragSensors } from './dragging.js';
import { LiftedCard, TaskCard } from './task.card.js';
import type { TaskActions } from './use-task-actions.js';

interface ColumnsProps {
  board: Board;
  actions: TaskActions;
}

const useDragged = () => draggedOf(useDndContext().active);

function Column({ board, actions, status }: ColumnsProps & { status: TaskStatus }) {
  const id = useId();
  const { label, meaning, dot } = COLUMNS[status];
  const tasks = useList(api.tasks.list, { id: board.workforce_id, status });
  const { setNodeRef, isOver } = useDroppable({ id: status });
  const isTarget = useDragged().targets?.includes(status);
  const look = !isTarget
    ? 'border-transparent bg-sunken'
    : isOver
      ? 'border-accent bg-accent-soft'
      : 'border-dashed border-accent/50 bg-sunken';
  const card = (task: Task) => <TaskCard key={task.id} task={task} actions={actions} />;
  return (
    <section
      ref={setNodeRef}
      aria-labelledby={id}
      className={`min-h-[55dvh] rounded-xl border p-1.5 transition-colors ${look}`}
    >
      <div className="mb-1 flex h-9 items-center gap-2 pl-2 text-sm">
        <span className={`size-2 rounded-full ${dot}`} />
        <h2 id={id} title={meaning} className="font-semibold">
          {label}
        </h2>
        <span className="flex-1 text-muted tabular-nums">{number(board.counts[status])}</span>
        {(status === 'open' || status === 'todo') && actions.mayAdd(status) && (
          <Button variant="quiet" icon={Plus} title={`Add a task to ${label}`} onClick={() => actions.add(status)} />
        )}
      </div>
      <Loaded query={tasks}>
        {(items) =>
          items.length > 0 ? (
            <ul className="space-y-1.5">{items.map(card)}</ul>
          ) : (
            <p className="px-2 py-1 text-xs text-muted">{meaning}</p>
          )
        }
      </Loaded>
      <More query={tasks} />
    </section>
  );
}

function Lifted() {
  const task = useDragged().task;
  return <DragOverlay dropAnimation={null}>{task && <LiftedCard task={task} />}</DragOverlay>;
}

export function ColumnsView({ board, actions }: ColumnsProps) {
  return (
    <DndContext
      sensors={useDragSensors()}
      collisionDetection={underCard}
      // The dialog that a drop opens takes the focus, and gives it back.
      accessibility={{ ...ACCESSIBILITY, restoreFocus: false }}
      onDragEnd={({ active, over }) => {
        const target = targetOf(active, over);
        const { task } = draggedOf(active);
        if (task && target) actions.move(task, target);
      }}
    >
      <div
        role="group"
        aria-label="Columns"
        tabIndex={0}
        className="relative grid auto-cols-[minmax(15rem,1fr)] grid-flow-col gap-2.5 overflow-x-auto rounded-xl pb-2 sm:auto-cols-[minmax(12rem,1fr)]"
      >
        {STATUSES.map((status) => (
          <Column key={status} {...{ board, actions, status }} />
        ))}
      </div>
      <Lifted />
    </DndContext>
  );
}
