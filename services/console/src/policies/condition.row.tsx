import type { Operator } from '#lib/authz';
import { CUSTOM_ATTRIBUTE, SUBJECT_ATTRIBUTES } from '#lib/contracts';
import { X } from 'lucide-react';
import { Button } from '../ui/button.js';
import type { Option } from '../ui/fields.js';
import { useFieldError } from '../ui/form.js';
import { capitalized } from '../ui/format.js';
import { linesIn } from '../ui/values.js';
import type { Directory } from '../users/directory.js';
import {
  type ConditionDraft,
  freshCondition,
  operatorsFor,
  RESOURCE,
  sharedAttributes,
  takesList,
  typeOf,
} from './policy-draft.js';
import { attributeWords, OPERATOR_WORDS } from './policy-words.js';
import { choicesFor, Select, SMALL, ValueInput } from './value.input.js';

const optionOf = (value: string): Option => ({ value, label: capitalized(attributeWords(value)) });

const CUSTOM = { value: CUSTOM_ATTRIBUTE, label: 'Their attribute…' };
const OF_SUBJECT = [...Object.keys(SUBJECT_ATTRIBUTES).map((name) => optionOf(`subject.${name}`)), CUSTOM];

interface AttributePickerProps {
  label: string;
  /** One whose value ends in a dot is followed by a name that is typed. */
  options: Option[];
  value: string;
  blank?: string;
  onChoose(value: string): void;
  onName(value: string): void;
}

function AttributePicker({ label, options, value, blank, onChoose, onName }: AttributePickerProps) {
  const prefix = options.find((option) => option.value.endsWith('.') && value.startsWith(option.value))?.value;
  return (
    <>
      <Select
        label={label}
        options={options}
        value={prefix ?? value}
        blank={blank}
        className="w-40"
        onChange={onChoose}
      />
      {prefix && (
        <input
          aria-label={`${label}: name`}
          required
          pattern="[a-z][a-z0-9_]*"
          title="Lower-case letters, digits and _"
          maxLength={50}
          placeholder="department"
          autoCapitalize="off"
          value={value.slice(prefix.length)}
          onChange={({ target }) => onName(prefix + target.value)}
          className={`${SMALL} w-32 font-mono`}
        />
      )}
    </>
  );
}

interface ConditionRowProps {
  index: number;
  draft: ConditionDraft;
  kinds: string[];
  directory: Directory;
  onChange(draft: ConditionDraft): void;
  onRemove(): void;
}

export function ConditionRow({ index, draft, kinds, directory, onChange, onRemove }: ConditionRowProps) {
  const { attribute, operator, value, from } = draft;
  const error = useFieldError(`conditions.${index}`);
  const shared = sharedAttributes(kinds);
  const ofResource = shared
    ? Object.keys(shared).map((name) => optionOf(RESOURCE + name))
    : [{ value: RESOURCE, label: 'Its attribute…' }];
  const type = typeOf(attribute, kinds);
  const isList = takesList(operator);

  function setOperator(next: Operator): void {
    const text = isList && !takesList(next) ? (linesIn(value.text)[0] ?? '') : value.text;
    onChange({ ...draft, operator: next, value: { ...value, text } });
  }

  return (
    <div role="group" aria-label={`Condition ${index + 1}`} className="rounded-lg border bg-canvas p-2">
      <div className="flex items-start gap-2">
        <div className="flex min-w-0 flex-1 flex-wrap items-start gap-2">
          <span className="w-8 pt-1.5 pl-1 text-sm font-medium text-muted">{index === 0 ? 'If' : 'and'}</span>
          <AttributePicker
            label="Attribute"
            options={[...ofResource, ...OF_SUBJECT]}
            value={attribute}
            onChoose={(chosen) => onChange(freshCondition(chosen, typeOf(chosen, kinds)))}
            onName={(named) => onChange({ ...draft, attribute: named })}
          />
          <Select
            label="Comparison"
            options={operatorsFor(type).map((each) => ({ value: each, label: OPERATOR_WORDS[each] }))}
            value={operator}
            className="w-28"
            onChange={(next) => setOperator(next as Operator)}
          />
          <AttributePicker
            label="Compared with"
            // Of a subject's attributes only a custom one can be a list, or true or false.
            options={isList || type === 'boolean' ? [CUSTOM] : OF_SUBJECT}
            blank={isList ? 'These values' : 'This value'}
            value={from ?? ''}
            onChoose={(chosen) => onChange({ ...draft, from: chosen || undefined })}
            onName={(named) => onChange({ ...draft, from: named })}
          />
          {from === undefined && (
            <ValueInput
              label="Value"
              value={value}
              isList={isList}
              isUntyped={type === 'any'}
              options={choicesFor(attribute, type, kinds, directory)}
              onChange={(typed) => onChange({ ...draft, value: typed })}
            />
          )}
        </div>
        <Button variant="quiet" icon={X} title={`Remove condition ${index + 1}`} onClick={onRemove} />
      </div>
      <p role={error && 'alert'} className="mt-1.5 px-1 text-sm text-bad empty:hidden">
        {error}
      </p>
    </div>
  );
}
