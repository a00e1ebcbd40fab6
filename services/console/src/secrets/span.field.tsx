import type { ReactNode } from 'react';
import { Field, type Values } from '../ui/form.js';
import { numberIn } from '../ui/values.js';
import { DAY, unitOf, UNITS } from './span.js';

interface SpanFieldProps {
  name: string;
  label: string;
  /** What it holds at first. */
  seconds?: number | null;
  optional?: boolean;
  hint?: ReactNode;
}

/** A length of time, as a number and a unit. Read it with `secondsIn`. */
export function SpanField({ seconds, ...field }: SpanFieldProps) {
  const unit = unitOf(seconds ?? DAY).seconds;
  return (
    <Field {...field}>
      {(control) => (
        <div className="flex gap-2">
          <input
            {...control}
            type="number"
            min={0}
            step="any"
            required={!field.optional}
            defaultValue={typeof seconds === 'number' ? seconds / unit : ''}
          />
          <select
            name={`${field.name}:unit`}
            aria-label={`${field.label}: unit`}
            defaultValue={unit}
            className="control w-auto"
          >
            {UNITS.map(({ name, seconds: each }) => (
              <option key={name} value={each}>
                {name}s
              </option>
            ))}
          </select>
        </div>
      )}
    </Field>
  );
}

export function secondsIn(value: Values, name: string): number | undefined {
  const amount = numberIn(value(name));
  return amount === undefined ? undefined : Math.round(amount * Number(value(`${name}:unit`)));
}
