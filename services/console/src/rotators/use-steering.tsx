import { api, type ListedRotator } from '#lib/contracts';
import { CalendarClock, KeyRound, Pause, Play, RefreshCw, Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { named } from '../secrets/places.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { RotateDialog, ScheduleDialog, SigningSecretDialog } from './steering.dialogs.js';

/** What this user can do to a rotator, as items of a menu. */
export function useSteering(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  const update = useAct(api.rotators.update, {
    done: ({ paused }) => (paused ? 'Rotator paused.' : 'Rotator resumed.'),
  });
  return (rotator: ListedRotator, secret: { id: string; created_by?: string | null } = rotator) => {
    const { paused, config, name } = rotator;
    const opening = (Opened: typeof RotateDialog) => () =>
      dialog.open(<Opened rotator={rotator} onClose={dialog.close} />);
    const remove = (): void =>
      dialog.confirm({
        title: `Remove the rotator of ${name}?`,
        description: `The secret keeps its value and is no longer rotated. The rotator's history and credential are destroyed.${config.kind === 'webhook' ? ' A call that was still to revoke an old credential is not made.' : ''}`,
        submit: 'Remove',
        work: () => client.rotators.remove(named(rotator)),
        changes: [api.rotators.remove],
        done: 'Rotator removed.',
        onSuccess: onRemoved,
      });
    const mayUpdate = can(api.rotators.update, secret);
    return {
      rotate: can(api.rotators.rotate, secret) && {
        label: 'Rotate now',
        icon: RefreshCw,
        onSelect: opening(RotateDialog),
      },
      others: [
        mayUpdate && {
          label: paused ? 'Resume' : 'Pause',
          icon: paused ? Play : Pause,
          onSelect: () => update.mutate({ ...named(rotator), paused: !paused }),
        },
        mayUpdate && { label: 'Change the schedule', icon: CalendarClock, onSelect: opening(ScheduleDialog) },
        config.kind === 'webhook' &&
          can(api.rotators.replaceSigningSecret, secret) &&
          can(api.secrets.reveal, secret) && {
            label: 'Replace the signing secret',
            icon: KeyRound,
            onSelect: opening(SigningSecretDialog),
          },
        can(api.rotators.remove, secret) && { label: 'Remove', icon: Trash2, danger: true, onSelect: remove },
      ],
    };
  };
}
