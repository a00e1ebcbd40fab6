import type { Execution, Status, WaitingFor } from '#lib/contracts';
import {
  Ban,
  CircleAlert,
  CircleCheck,
  CircleDashed,
  Hourglass,
  LoaderCircle,
  type LucideIcon,
  Pause,
} from 'lucide-react';
import { Badge, type Tone } from '../ui/badge.js';
import { capitalized } from '../ui/format.js';

const LOOKS: Record<Status, { tone: Tone; icon: LucideIcon }> = {
  queued: { tone: 'neutral', icon: CircleDashed },
  running: { tone: 'accent', icon: LoaderCircle },
  waiting: { tone: 'info', icon: Hourglass },
  halted: { tone: 'warn', icon: Pause },
  completed: { tone: 'good', icon: CircleCheck },
  failed: { tone: 'bad', icon: CircleAlert },
  cancelled: { tone: 'neutral', icon: Ban },
};

const NEEDS: Record<WaitingFor, string> = {
  approval: 'Needs approval',
  answer: 'Needs an answer',
  credits: 'Needs credits',
  tool_outcome: 'Needs a decision',
};

export function StatusBadge({ execution: { status, waiting_for, open_requests } }: { execution: Execution }) {
  return (
    <Badge {...LOOKS[status]} spin={status === 'running'}>
      {status === 'waiting' && waiting_for ? NEEDS[waiting_for] : capitalized(status)}
      {status === 'running' && open_requests > 0 && ', and asking'}
    </Badge>
  );
}
