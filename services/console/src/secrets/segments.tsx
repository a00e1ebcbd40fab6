import type { Option } from '../ui/fields.js';

interface SegmentsProps {
  name: string;
  label: string;
  options: readonly Option[];
  value: string;
  onChange(value: string): void;
}

/** Radio buttons in one row, for a choice that decides which fields follow. */
export function Segments({ name, label, options, value, onChange }: SegmentsProps) {
  return (
    <div
      role="radiogroup"
      aria-label={label}
      className="flex w-fit gap-0.5 rounded-lg bg-sunken p-0.5 text-sm font-medium"
    >
      {options.map((option) => (
        <label
          key={option.value}
          className="relative rounded-md px-3 py-1 text-muted outline-accent has-checked:bg-surface has-checked:text-ink has-checked:shadow-xs has-focus-visible:outline-2"
        >
          <input
            type="radio"
            name={name}
            value={option.value}
            checked={option.value === value}
            onChange={() => onChange(option.value)}
            className="absolute inset-0 size-full cursor-pointer appearance-none outline-none"
          />
          {option.label}
        </label>
      ))}
    </div>
  );
}
