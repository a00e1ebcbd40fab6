import type { Operation } from '#lib/contracts';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { Checkbox, type Option } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count } from '../ui/format.js';
import { Loaded } from '../ui/states.js';
import { mentions } from './found.js';

const UNSEARCHED = 8;
const MOST_SHOWN = 100;

export interface Candidate extends Option {
  hint?: string;
  /** Why it cannot be chosen. */
  barred?: string;
}

export interface Candidates {
  data: Candidate[] | undefined;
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
  const [search, setSearch] = useState('');
  const found = candidates.data?.filter((each) => mentions(search, each.label, each.hint)) ?? [];
  return (
    <Loaded query={candidates}>
      {(all) => (
        <div role="group" aria-label={label} className="rounded-lg border border-line-strong">
          {(all.length > UNSEARCHED || search) && (
            <input
              type="search"
              aria-label={`Search ${label.toLowerCase()}`}
              placeholder="Search"
              value={search}
              onChange={({ target }) => setSearch(target.value)}
              onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
              className="control rounded-b-none border-0 border-b border-line"
            />
          )}
          <div className="max-h-64 space-y-1.5 overflow-y-auto px-3 py-2">
            {found.slice(0, MOST_SHOWN).map((each) => {
              const isOn = value.includes(each.value);
              return (
                <Checkbox
                  key={each.value}
                  label={each.label}
                  hint={each.barred ?? each.hint}
                  checked={isOn}
                  disabled={Boolean(each.barred) && !isOn}
                  onChange={() => onChange(isOn ? value.filter((id) => id !== each.value) : [...value, each.value])}
                />
              );
            })}
            <p className="py-1 text-sm text-muted empty:hidden">
              {found.length === 0 && (search ? 'Nothing matches.' : 'There is nothing left to choose.')}
              {found.length > MOST_SHOWN && `Search to find the other ${found.length - MOST_SHOWN}.`}
            </p>
          </div>
        </div>
      )}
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
