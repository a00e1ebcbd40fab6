import { api, type Workforce } from '#lib/contracts';
import { Download, Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { withoutLabel } from '../ui/labels.js';
import { saveFile } from '../ui/save-file.js';
import type { DialogSlot } from '../ui/use-dialog.js';

export const WHAT_GOES = 'files, memory, board and triggers are deleted for good. Agents and past executions stay.';

export const nameOf = ({ name, labels }: Workforce): string => withoutLabel(name, labels);
export const runPath = ({ id }: Workforce): string => `/executions/new?workforce=${id}`;

/** What a workforce's menu offers, in the list and on its page. */
export function useWorkforceMenu(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  const exporting = useAct(api.templates.export, { onSuccess: saveFile });
  return (workforce: Workforce) => [
    can(api.templates.export, workforce) &&
      can(api.agents.list) && {
        label: 'Export as YAML',
        icon: Download,
        onSelect: () => exporting.mutate({ id: workforce.id }),
      },
    can(api.workforces.remove, workforce) && {
      label: 'Remove',
      icon: Trash2,
      danger: true,
      onSelect: () =>
        dialog.confirm({
          title: `Remove ${nameOf(workforce)}?`,
          description: `Its ${WHAT_GOES}`,
          submit: 'Remove',
          work: () => client.workforces.remove({ id: workforce.id }),
          changes: [api.workforces.remove],
          done: `Removed ${nameOf(workforce)}.`,
          onSuccess: onRemoved,
        }),
    },
  ];
}
