import type { Policy } from '#lib/contracts';
import { client } from '../api/client.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { HOLDINGS } from '../users/candidates.js';

export function confirmRemoval(
  dialog: DialogSlot,
  { id, name, effect, enabled }: Policy,
  onSuccess?: () => unknown,
): void {
  const follows =
    effect === 'deny' ? 'What it denies opens to those whose roles allow it.' : 'What only it allows closes.';
  dialog.confirm({
    title: `Delete ${name}?`,
    description: `${enabled ? follows : 'It is not in force.'} This cannot be undone.`,
    submit: 'Delete',
    work: () => client.policies.remove({ id }),
    changes: HOLDINGS,
    done: `Deleted ${name}.`,
    onSuccess,
  });
}
