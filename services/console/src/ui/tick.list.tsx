import { type ReactNode, useState } from 'react';
import { Checkbox, FieldGroup, type Option } from './fields.js';
import { number } from './format.js';

const UNSEARCHED = 8;
const MOST_SHOWN = 100;

export interface Tickable extends Option {
  hint?: string;
  /** Why it cannot be chosen. */
  barred?: string;
}

interface TicksProps {
  /** What the options are called, such as "Agents". */
  label: string;
  options: Tickable[];
  chosen: string[];
  onChange(chosen: string[]): void;
  /** What is said when there is nothing to choose. */
  empty: ReactNode;
}

/** A choice of several from a list that may be long. */
export function Ticks({ label, options, chosen, onChange, empty }: TicksProps) {
  const [search, setSearch] = useState('');
  const sought = search.trim().toLowerCase();
  const found = options.filter((each) => `${each.label}\n${each.hint ?? ''}`.toLowerCase().includes(sought));
  // What is chosen is never among those that are left out.
  const shown = found.filter(({ value }, at) => at < MOST_SHOWN || chosen.includes(value));
  return (
    <div className="rounded-lg border border-line-strong">
      {(options.length > UNSEARCHED || search) && (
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
        {shown.map((each) => {
          const isOn = chosen.includes(each.value);
          return (
            <Checkbox
              key={each.value}
              label={each.label}
              hint={each.barred ?? each.hint}
              checked={isOn}
              disabled={Boolean(each.barred) && !isOn}
              onChange={() => onChange(isOn ? chosen.filter((id) => id !== each.value) : [...chosen, each.value])}
            />
          );
        })}
        <p className="py-1 text-sm text-muted empty:hidden">
          {found.length === 0 && (search ? 'Nothing matches.' : empty)}
          {found.length > shown.length && `Search to find the other ${number(found.length - shown.length)}.`}
        </p>
      </div>
    </div>
  );
}

/** The same, as one of the API's fields. */
export function TickList({ name, hint, ...ticks }: TicksProps & { name: string; hint?: ReactNode }) {
  return (
    <FieldGroup name={name} label={ticks.label} hint={hint}>
      <Ticks {...ticks} />
    </FieldGroup>
  );
}
