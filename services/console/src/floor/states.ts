import {
  Check,
  CircleAlert,
  Coins,
  Ellipsis,
  Hand,
  type LucideIcon,
  MessageCircle,
  MessagesSquare,
  Pause,
  RotateCw,
  Wrench,
} from 'lucide-react';
import type { AgentState, Seat } from './seats.js';

interface Look {
  label: string;
  icon?: LucideIcon;
  ink: string;
  /** It is at work this moment. */
  isActive?: boolean;
}

export const LOOKS: Record<AgentState, Look> = {
  idle: { label: 'Idle', ink: 'text-muted' },
  done: { label: 'Done', icon: Check, ink: 'text-muted' },
  thinking: { label: 'Thinking', icon: Ellipsis, ink: 'text-accent', isActive: true },
  speaking: { label: 'Speaking', icon: MessageCircle, ink: 'text-accent', isActive: true },
  tool: { label: 'Using', icon: Wrench, ink: 'text-good', isActive: true },
  consulting: { label: 'Consulting', icon: MessagesSquare, ink: 'text-info' },
  person: { label: 'Waiting for a person', icon: Hand, ink: 'text-warn' },
  credits: { label: 'Waiting for credits', icon: Coins, ink: 'text-warn' },
  retrying: { label: 'Trying again', icon: RotateCw, ink: 'text-warn' },
  halted: { label: 'Halted', icon: Pause, ink: 'text-warn' },
  failed: { label: 'Failed', icon: CircleAlert, ink: 'text-bad' },
};

export const labelOf = ({ state, object }: Seat): string =>
  state === 'tool' || state === 'consulting' ? `${LOOKS[state].label} ${object}` : LOOKS[state].label;

export const isResting = ({ state }: Seat): boolean => state === 'idle' || state === 'done';
