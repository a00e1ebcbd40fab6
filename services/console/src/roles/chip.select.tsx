import { X } from 'lucide-react';
import { type Option, Options } from '../ui/fields.js';
import { shortId } from '../users/directory.js';

interface ChipSelectProps {
  /** Such as "Add a role". */
  label: string;
  options: readonly Option[];
  value: readonly string[];
  onChange(value: string[]): void;
}

/** Several of a list. A value that is not among the options stays, and can be removed. */
export function ChipSelect({ label, options, value, onChange }: ChipSelectProps) {
  const left = options.filter((option) => !value.includes(option.value));
  return (
    <div className="flex min-w-0 flex-wrap items-center gap-1.5 text-sm">
      {value.map((each) => {
        const name = options.find((option) => option.value === each)?.label ?? shortId(each);
        return (
          <span key={each} className="flex items-center rounded-lg bg-accent-soft pl-2.5 wrap-anywhere text-accent">
            {name}
            <button
              type="button"
              aria-label={`Remove ${name}`}
              onClick={() => onChange(value.filter((other) => other !== each))}
              className="grid h-8 w-7 shrink-0 place-items-center rounded-lg disabled:invisible disabled:w-2.5"
            >
              <X className="size-3.5" />
            </button>
          </span>
        );
      })}
      <select
        aria-label={label}
        value=""
        onChange={({ target }) => onChange([...value, target.value])}
        className="control w-44 text-muted sm:min-h-8 sm:py-1 sm:text-sm"
      >
        <Options options={[{ value: '', label: `${label}…` }, ...left]} />
      </select>
    </div>
  );
}
