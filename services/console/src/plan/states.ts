import { Ban, CircleCheck, CircleDashed, CirclePause, Hourglass, LoaderCircle, type LucideIcon } from 'lucide-react';
import type { PlannedSubtask, SubtaskState } from '../timeline/progress.js';

export type ShownSubtask = Omit<PlannedSubtask, 'state' | 'threads'> & { state: SubtaskState | 'waiting' };

export const STATES: Record<ShownSubtask['state'], { icon: LucideIcon; look: string; frame: string; text: string }> = {
  pending: { icon: CircleDashed, look: 'text-muted', frame: 'border-line-strong', text: 'Not started' },
  running: { icon: LoaderCircle, look: 'animate-spin text-accent', frame: 'border-accent', text: 'In progress' },
  waiting: { icon: Hourglass, look: 'text-info', frame: 'border-info', text: 'Waiting' },
  completed: { icon: CircleCheck, look: 'text-good', frame: 'border-line-strong', text: 'Done' },
  blocked: { icon: Ban, look: 'text-bad', frame: 'border-bad', text: 'Blocked' },
  stopped: { icon: CirclePause, look: 'text-muted', frame: 'border-line-strong', text: 'Stopped' },
};
