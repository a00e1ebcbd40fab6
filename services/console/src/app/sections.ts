import type { CONSOLE_SECTIONS } from '#lib/contracts';
import {
  Activity,
  Bot,
  ChartNoAxesCombined,
  CircleUser,
  Cpu,
  CreditCard,
  Inbox,
  KeyRound,
  Radar,
  Server,
  ShieldCheck,
  SquareKanban,
  UsersRound,
  Wrench,
} from 'lucide-react';
import type { ComponentType } from 'react';

export type SectionName = (typeof CONSOLE_SECTIONS)[number];

export interface Section {
  label: string;
  icon: ComponentType<{ className?: string }>;
  heading: 'Work' | 'Build' | 'Manage';
}

/** The sidebar, in order. A section is shown to a user who may open any of its pages. */
export const SECTIONS = {
  floor: { label: 'Floor', icon: Radar, heading: 'Work' },
  inbox: { label: 'Inbox', icon: Inbox, heading: 'Work' },
  executions: { label: 'Executions', icon: Activity, heading: 'Work' },
  board: { label: 'Board', icon: SquareKanban, heading: 'Work' },
  workforces: { label: 'Workforces', icon: UsersRound, heading: 'Build' },
  agents: { label: 'Agents', icon: Bot, heading: 'Build' },
  models: { label: 'Models', icon: Cpu, heading: 'Build' },
  tools: { label: 'Tools', icon: Wrench, heading: 'Build' },
  secrets: { label: 'Secrets', icon: KeyRound, heading: 'Manage' },
  access: { label: 'Access', icon: ShieldCheck, heading: 'Manage' },
  billing: { label: 'Billing', icon: CreditCard, heading: 'Manage' },
  revenue: { label: 'Revenue', icon: ChartNoAxesCombined, heading: 'Manage' },
  system: { label: 'System', icon: Server, heading: 'Manage' },
  profile: { label: 'Profile', icon: CircleUser, heading: 'Manage' },
} satisfies Record<SectionName, Section>;
