import { api } from '#lib/contracts';
import { Power, Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import type { Source } from './source.js';

export function useSourceMenu(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  const update = useAct(api.dataSources.update, {
    done: ({ name, enabled }) => `Switched ${name} ${enabled ? 'on' : 'off'}.`,
  });
  return (source: Source) => [
    can(api.dataSources.update, source) && {
      label: source.enabled ? 'Switch off' : 'Switch on',
      icon: Power,
      onSelect: () => update.mutate({ id: source.id, enabled: !source.enabled }),
    },
    can(api.dataSources.remove, source) && {
      label: 'Remove',
      icon: Trash2,
      danger: true,
      onSelect: () =>
        dialog.confirm({
          title: `Remove ${source.name}?`,
          description: 'Agents can no longer ask it, and its credentials and history are destroyed.',
          submit: 'Remove',
          work: () => client.dataSources.remove({ id: source.id }),
          changes: [api.dataSources.remove],
          done: `Removed ${source.name}.`,
          onSuccess: onRemoved,
        }),
    },
  ];
}
