import type { AttributeType } from '#lib/contracts';
import { ChipSelect } from '../roles/chip.select.js';
import { type Option, Options } from '../ui/fields.js';
import { optionsOf } from '../ui/format.js';
import { linesIn } from '../ui/values.js';
import { type Directory, shortId, SUBJECTS } from '../users/directory.js';
import { type ScalarType, type Typed } from './typed-value.js';

export const SMALL = 'control min-w-0 max-sm:grow sm:min-h-8 sm:py-1 sm:text-sm';

const TYPES = [
  { value: 'text', label: 'Text' },
  { value: 'number', label: 'Number' },
  { value: 'boolean', label: 'True or false' },
];
const TRUTHS = optionsOf(['true', 'false']);

/** The kinds whose ids an attribute holds. */
const REFERS_TO = new Map([
  ['subject.id', SUBJECTS],
  ['resource.created_by', SUBJECTS],
  ['resource.workforce_id', ['workforce']],
  ['resource.provider_id', ['provider']],
  ['resource.leader_id', ['agent']],
]);

export const kindsReferredBy = (attribute: string, kinds: string[]): string[] =>
  attribute === 'resource.id' ? kinds : (REFERS_TO.get(attribute) ?? []);

/** The values that an attribute can have, where they can be listed. */
export function choicesFor(attribute: string, type: AttributeType, kinds: string[], directory: Directory) {
  if (typeof type !== 'string') return optionsOf(type);
  const options = type === 'id' ? directory.optionsOf(...kindsReferredBy(attribute, kinds)) : undefined;
  return options?.length ? options : undefined;
}

interface SelectProps {
  label: string;
  options: readonly Option[];
  value: string;
  /** What choosing nothing is called. */
  blank?: string;
  required?: boolean;
  className?: string;
  onChange(value: string): void;
}

/** A value that is not among the options is kept as one. */
export function Select({ label, options, value, blank, required, className = '', onChange }: SelectProps) {
  const isKnown = value === '' || options.some((option) => option.value === value);
  return (
    <select
      aria-label={label}
      value={value}
      required={required}
      onChange={({ target }) => onChange(target.value)}
      className={`${SMALL} ${className}`}
    >
      {blank && <option value="">{blank}</option>}
      <Options options={isKnown ? options : [...options, { value, label: shortId(value) }]} />
    </select>
  );
}

interface ValueInputProps {
  label: string;
  value: Typed;
  isList: boolean;
  /** Its type is the writer's to choose. */
  isUntyped?: boolean;
  options?: readonly Option[];
  /** What leaving it empty is called, if it may be. */
  blank?: string;
  onChange(value: Typed): void;
}

export function ValueInput({ label, value, isList, isUntyped, options, blank, onChange }: ValueInputProps) {
  const choices = value.as === 'boolean' ? TRUTHS : options;
  const set = (text: string): void => onChange({ ...value, text });
  const common = { 'aria-label': label, required: !blank, value: value.text, className: SMALL };

  function control() {
    if (choices && isList)
      return (
        <ChipSelect
          label="Add a value"
          options={choices}
          value={linesIn(value.text)}
          onChange={(all) => set(all.join('\n'))}
        />
      );
    if (choices)
      return (
        <Select
          label={label}
          options={choices}
          value={value.text}
          blank={blank ?? 'Choose…'}
          required={!blank}
          onChange={set}
        />
      );
    if (isList)
      return (
        <textarea {...common} rows={2} placeholder="One on each line" onChange={({ target }) => set(target.value)} />
      );
    return (
      <input
        {...common}
        {...(value.as === 'number' ? { type: 'number', step: 'any' } : { maxLength: 200 })}
        placeholder={blank}
        autoCapitalize="off"
        onChange={({ target }) => set(target.value)}
      />
    );
  }

  return (
    <div className="flex min-w-0 grow basis-48 items-start gap-2 max-sm:flex-wrap">
      {isUntyped && (
        <Select
          label={`Type of ${label.toLowerCase()}`}
          options={TYPES}
          value={value.as}
          className="w-auto shrink-0"
          onChange={(as) => onChange({ as: as as ScalarType, text: '' })}
        />
      )}
      {control()}
    </div>
  );
}
