import { api, type Execution, hasEnded } from '#lib/contracts';
import { Ban, type LucideIcon, Pause, Play } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useEngaged } from '../kill-switch/use-engaged.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { ReasonDialog } from './reason.dialog.js';

export interface Control {
  label: 'Halt' | 'Resume' | 'Cancel';
  icon: LucideIcon;
  danger?: boolean;
  busy?: boolean;
  onSelect(): void;
}

/** What this user can do to an execution as it stands, for buttons or a menu. */
export function useControls(dialog: DialogSlot): (execution: Execution) => Control[] {
  const can = useCan();
  const isStopped = Boolean(useEngaged());
  const also = [api.accountLimits.get];
  const halt = useAct(api.executions.halt, { also });
  const resume = useAct(api.executions.resume, { also });
  const cancel = (id: string) =>
    dialog.open(
      <ReasonDialog
        title="Cancel this execution?"
        description="It stops for good. Its files and its receipt stay."
        field={{ name: 'reason', label: 'Reason' }}
        submit="Cancel the execution"
        done="Cancelled the execution."
        act={(reason) => client.executions.cancel({ id, reason })}
        onClose={dialog.close}
      />,
    );

  return (execution) => {
    const { id, status } = execution;
    if (hasEnded(status)) return [];
    const controls: Control[] = [];
    if (status !== 'halted' && can(api.executions.halt, execution))
      controls.push({ label: 'Halt', icon: Pause, busy: halt.isPending, onSelect: () => halt.mutate({ id }) });
    if (status === 'halted' && !isStopped && can(api.executions.resume, execution))
      controls.push({ label: 'Resume', icon: Play, busy: resume.isPending, onSelect: () => resume.mutate({ id }) });
    if (can(api.executions.cancel, execution))
      controls.push({ label: 'Cancel', icon: Ban, danger: true, onSelect: () => cancel(id) });
    return controls;
  };
}
