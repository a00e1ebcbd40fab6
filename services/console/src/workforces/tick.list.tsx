import { type ReactNode, useState } from 'react';
import { Checkbox, FieldGroup } from '../ui/fields.js';

const UNSEARCHED = 8;

export interface Tickable {
  value: string;
  label: string;
  hint?: string;
}

interface TickListProps {
  name: string;
  label: string;
  hint?: ReactNode;
  options: Tickable[];
  chosen: string[];
  onChange(chosen: string[]): void;
  disabled?: boolean;
  /** What is said when there is nothing to choose. */
  empty: ReactNode;
}

/** A choice of several from a list that may be long. */
export function TickList({ name, label, hint, options, chosen, onChange, disabled, empty }: TickListProps) {
  const [search, setSearch] = useState('');
  const shown = options.filter((each) =>
    `${each.label} ${each.hint ?? ''}`.toLowerCase().includes(search.toLowerCase()),
  );
  return (
    <FieldGroup name={name} label={label} hint={hint}>
      {options.length > UNSEARCHED && (
        <input
          type="search"
          aria-label={`Search ${label.toLowerCase()}`}
          placeholder="Search"
          className="control"
          onChange={({ target }) => setSearch(target.value.trim())}
          onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
        />
      )}
      <ul tabIndex={disabled ? 0 : undefined} className="max-h-72 divide-y overflow-y-auto rounded-lg border">
        {shown.map(({ value, ...words }) => (
          <li key={value} className="px-3 py-1.5">
            <Checkbox
              {...words}
              disabled={disabled}
              checked={chosen.includes(value)}
              onChange={({ target }) =>
                onChange(target.checked ? [...chosen, value] : chosen.filter((each) => each !== value))
              }
            />
          </li>
        ))}
        {shown.length === 0 && (
          <li className="px-3 py-2.5 text-sm text-muted">{options.length > 0 ? 'Nothing matches.' : empty}</li>
        )}
      </ul>
    </FieldGroup>
  );
}
