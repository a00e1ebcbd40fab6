import { api, type Trigger } from '#lib/contracts';
import { KeyRound, Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { type Can, useCan } from '../api/permissions.js';
import { Switch } from '../ui/switch.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { RotateDialog } from './secret.dialog.js';

/** Any change but renaming a trigger or switching it off makes it run in the user's name. */
export const canTakeOver = (can: Can, trigger: Trigger): boolean =>
  can(api.triggers.update, trigger) && can(api.executions.start, { id: trigger.workforce_id });

export function TriggerSwitch({ trigger, inRow }: { trigger: Trigger; inRow?: boolean }) {
  const { id, name, enabled } = trigger;
  const can = useCan();
  const change = useAct(api.triggers.update, {
    done: (now) => (now.enabled ? `${name} is on, and runs in your name.` : `${name} is off.`),
  });
  return (
    <Switch
      label={inRow ? `${name} is on` : 'Enabled'}
      labelHidden={inRow}
      isOn={enabled}
      disabled={enabled ? !can(api.triggers.update, trigger) : !canTakeOver(can, trigger)}
      onChange={(isOn) => change.mutate({ id, enabled: isOn })}
    />
  );
}

/** What a trigger's menu offers, in the list and on its page. */
export function useTriggerMenu(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  return (trigger: Trigger) => [
    trigger.kind !== 'cron' &&
      canTakeOver(can, trigger) && {
        label: 'Replace the secret',
        icon: KeyRound,
        onSelect: () => dialog.open(<RotateDialog trigger={trigger} onClose={dialog.close} />),
      },
    can(api.triggers.remove, trigger) && {
      label: 'Remove',
      icon: Trash2,
      danger: true,
      onSelect: () =>
        dialog.confirm({
          title: `Remove ${trigger.name}?`,
          description: 'Its log and any secret are deleted for good. Executions that it started go on.',
          submit: 'Remove',
          work: () => client.triggers.remove({ id: trigger.id }),
          changes: [api.triggers.remove],
          done: `Removed ${trigger.name}.`,
          onSuccess: onRemoved,
        }),
    },
  ];
}
