import type { Operation } from '#lib/contracts';
import { Fragment, type ReactNode, useState } from 'react';
import { useWork } from '../api/actions.js';
import { FormDialog } from './form.dialog.js';

interface Confirmation {
  title: string;
  /** What follows from it, and whether it can be undone. */
  description: ReactNode;
  submit: string;
  danger?: boolean;
  work(): Promise<unknown>;
  /** An operation of each group that it changes. */
  changes: Operation[];
  done?: string;
  onSuccess?(): unknown;
}

function Confirm({ work, changes, done, onSuccess, onClose, ...words }: Confirmation & { onClose(): void }) {
  const mutation = useWork<undefined, unknown>(work, {
    done,
    also: changes,
    inForm: true,
    onSuccess() {
      onClose();
      return onSuccess?.();
    },
  });
  return (
    <FormDialog danger {...words} mutation={mutation} onSubmit={() => mutation.mutate(undefined)} onClose={onClose} />
  );
}

/** One dialog at a time for a page, which renders `dialog.shown`. */
export function useDialog() {
  const [{ node, turn }, setShown] = useState<{ node?: ReactNode; turn: number }>({ turn: 0 });
  const open = (next?: ReactNode): void => setShown((before) => ({ node: next, turn: before.turn + 1 }));
  const close = (): void => open();
  const confirm = (confirmation: Confirmation): void => open(<Confirm {...confirmation} onClose={close} />);
  return { shown: <Fragment key={turn}>{node}</Fragment>, open, close, confirm };
}

export type DialogSlot = ReturnType<typeof useDialog>;
