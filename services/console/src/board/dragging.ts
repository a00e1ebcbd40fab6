import type { Task, TaskStatus } from '#lib/contracts';
import {
  type Active,
  type Announcements,
  type CollisionDetection,
  type KeyboardCoordinateGetter,
  KeyboardSensor,
  MouseSensor,
  type Over,
  pointerWithin,
  rectIntersection,
  TouchSensor,
  useSensor,
  useSensors,
} from '@dnd-kit/core';
import { COLUMNS, STATUSES } from './columns.js';

export interface Dragged {
  task: Task;
  targets: TaskStatus[];
}

const STEPS: Record<string, number> = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/** A card that someone else moves while it is held leaves no data behind. */
export const draggedOf = (active: Active | null): Partial<Dragged> => active?.data.current ?? {};

/** The column under the card, if it may go there. */
export const targetOf = (active: Active, over: Over | null): TaskStatus | undefined =>
  draggedOf(active).targets?.find((status) => status === over?.id);

/** An arrow key goes a whole column, past those that are closed to the card. */
const coordinateGetter: KeyboardCoordinateGetter = (event, { context, currentCoordinates }) => {
  const { active, over, droppableRects, collisionRect } = context;
  const step = STEPS[event.code];
  if (!step || !active || !collisionRect) return undefined;
  event.preventDefault();
  const { task, targets } = draggedOf(active);
  if (!task || !targets) return undefined;
  const stops = STATUSES.filter((status) => status === task.status || targets.includes(status));
  const next = stops[stops.indexOf(targetOf(active, over) ?? task.status) + step];
  const column = next && droppableRects.get(next);
  return column ? { x: column.left + (column.width - collisionRect.width) / 2, y: currentCoordinates.y } : undefined;
};

const MOUSE = { activationConstraint: { distance: 5 } };
// A finger that moves at once is scrolling.
const TOUCH = { activationConstraint: { delay: 250, tolerance: 8 } };
const KEYBOARD = { coordinateGetter, scrollBehavior: 'auto' } as const;

export const useDragSensors = () =>
  useSensors(useSensor(MouseSensor, MOUSE), useSensor(TouchSensor, TOUCH), useSensor(KeyboardSensor, KEYBOARD));

export const underCard: CollisionDetection = (given) =>
  (given.pointerCoordinates ? pointerWithin : rectIntersection)(given);

const announcements: Announcements = {
  onDragStart: ({ active }) => `Picked up ${draggedOf(active).task?.title}.`,
  onDragOver({ active, over }) {
    if (!over) return 'Over no column.';
    const { label } = COLUMNS[over.id as TaskStatus];
    const { task } = draggedOf(active);
    if (over.id === task?.status) return `Holding ${task.title} over ${label}, where it is now.`;
    return targetOf(active, over) ? `Over ${label}.` : `It cannot go to ${label}.`;
  },
  onDragEnd({ active, over }) {
    const target = targetOf(active, over);
    return target ? `Dropped on ${COLUMNS[target].label}. Confirm the move.` : 'It was not moved.';
  },
  onDragCancel: () => 'Cancelled. It was not moved.',
};

export const ACCESSIBILITY = {
  announcements,
  screenReaderInstructions: {
    draggable:
      'Press Space to pick the task up, the arrow keys to choose a column, and Space to drop it. Escape cancels.',
  },
};
