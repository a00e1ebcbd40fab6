import type { Operation } from '#lib/contracts';
import { CirclePause, CirclePlay, RefreshCw, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useWork } from '../api/actions.js';
import { call } from '../api/operations.js';
import { useCan } from '../api/permissions.js';
import type { Bulk } from '../ui/bulk.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { MenuItem } from '../ui/menu.js';
import type { DialogSlot } from '../ui/use-dialog.js';

export interface Switched {
  id: string;
  name: string;
  enabled: boolean;
  created_by?: string | null;
}

/** What keys, service accounts and OAuth clients have in common, with what follows from each step. */
export interface Lifecycle {
  noun: string;
  enable: Operation;
  disable: { operation: Operation; follows: string };
  remove?: { operation: Operation; follows: string };
  regenerate?: {
    operation: Operation;
    follows: string;
    /** Replaces the secret, and gives the dialog that shows the new one. */
    work(id: string, onClose: () => void): Promise<ReactNode>;
  };
}

function RegenerateDialog(props: { row: Switched; onClose(): void } & NonNullable<Lifecycle['regenerate']>) {
  const { row, operation, follows, work, onClose } = props;
  const regenerate = useWork((id: string) => work(id, onClose), { also: [operation], inForm: true });
  return (
    regenerate.data ?? (
      <FormDialog
        title={`Replace the secret of ${row.name}?`}
        description={follows}
        submit="Replace secret"
        danger
        mutation={regenerate}
        onSubmit={() => regenerate.mutate(row.id)}
        onClose={onClose}
      />
    )
  );
}

export function useLifecycle(kind: Lifecycle, dialog: DialogSlot, onRemoved?: () => unknown) {
  const { noun, enable, disable, remove, regenerate } = kind;
  const can = useCan();
  const enabling = useWork((row: Switched) => call(enable, { id: row.id }).then(() => row), {
    also: [enable],
    done: ({ name }) => `${name} is enabled.`,
  });

  function menu(row: Switched, { hasSecret = true } = {}): (MenuItem | false | undefined)[] {
    const ask = (verb: string, { operation, follows }: Lifecycle['disable'], onSuccess?: () => unknown) =>
      dialog.confirm({
        title: `${verb} ${row.name}?`,
        description: follows,
        submit: verb,
        work: () => call(operation, { id: row.id }),
        changes: [operation],
        done: `${row.name} is ${verb.toLowerCase()}d.`,
        onSuccess,
      });
    return [
      hasSecret &&
        regenerate &&
        can(regenerate.operation, row) && {
          label: 'Replace secret',
          icon: RefreshCw,
          onSelect: () => dialog.open(<RegenerateDialog {...regenerate} row={row} onClose={dialog.close} />),
        },
      row.enabled
        ? can(disable.operation, row) && {
            label: 'Disable',
            icon: CirclePause,
            onSelect: () => ask('Disable', disable),
          }
        : can(enable, row) && { label: 'Enable', icon: CirclePlay, onSelect: () => enabling.mutate(row) },
      remove &&
        can(remove.operation, row) && {
          label: 'Delete',
          icon: Trash2,
          danger: true,
          onSelect: () => ask('Delete', remove, onRemoved),
        },
    ];
  }

  const onMany = (label: string, operation: Operation, follows?: string) =>
    can(operation) && {
      label,
      done: `${label}d`,
      warning: follows && `For each of them: ${follows}`,
      each: ({ id }: Switched) => call(operation, { id }),
      changes: [operation],
    };
  const bulk: Bulk<Switched> = {
    noun,
    actions: [
      onMany('Enable', enable),
      onMany('Disable', disable.operation, disable.follows),
      remove ? onMany('Delete', remove.operation, remove.follows) : false,
    ],
  };
  return { menu, bulk };
}
