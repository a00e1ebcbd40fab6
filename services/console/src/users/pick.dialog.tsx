import type { Operation } from '#lib/contracts';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count } from '../ui/format.js';
import { Loaded } from '../ui/states.js';
import { type Tickable, Ticks } from '../ui/tick.list.js';

export interface Candidates {
  data: Tickable[] | undefined;
  error: Error | null;
  refetch(): unknown;
}

interface PickListProps {
  label: string;
  candidates: Candidates;
  value: string[];
  onChange(value: string[]): void;
}

export function PickList({ label, candidates, value, onChange }: PickListProps) {
  return (
    <Loaded query={candidates}>
      {(options) => <Ticks {...{ label, options, onChange }} chosen={value} empty="There is nothing left to choose." />}
    </Loaded>
  );
}

interface PickDialogProps {
  title: string;
  description: string;
  noun: string;
  /** A hook, since the choices change while the dialog is open. */
  useCandidates(): Candidates;
  /** Those that it has already. */
  taken: readonly string[];
  add(id: string): Promise<unknown>;
  changes: Operation[];
  onClose(): void;
}

/** Adds each choice in turn. After a failure, what is still to be added stays chosen. */
export function PickDialog({ noun, useCandidates, taken, add, changes, ...dialog }: PickDialogProps) {
  const all = useCandidates();
  const [chosen, choose] = useState<string[]>([]);
  const [added, setAdded] = useState<string[]>([]);
  const left = chosen.filter((id) => !added.includes(id));
  async function addAll(ids: string[]): Promise<string> {
    if (ids.length === 0) throw new Error(`Choose at least one ${noun}.`);
    for (const id of ids) {
      await add(id).catch((error: Error) => {
        throw new Error(`${all.data?.find(({ value }) => value === id)?.label ?? id}: ${error.message}`);
      });
      setAdded((before) => [...before, id]);
    }
    return `Added ${count(ids.length, noun)}.`;
  }
  const work = useWork(addAll, { done: (said) => said, also: changes, inForm: true, onSuccess: dialog.onClose });
  const data = all.data?.filter(({ value }) => !taken.includes(value) && !added.includes(value));
  return (
    <FormDialog
      {...dialog}
      submit={left.length > 0 ? `Add ${count(left.length, noun)}` : 'Add'}
      mutation={work}
      onSubmit={() => work.mutate(left)}
    >
      <PickList label={`${noun}s`} candidates={{ ...all, data }} value={left} onChange={choose} />
    </FormDialog>
  );
}
