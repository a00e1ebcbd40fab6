import type { SecretFormat } from '#lib/contracts';
import { type ReactNode, useState } from 'react';
import { TextArea } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { Pairs, recordIn } from '../ui/pairs.js';
import { fieldError } from '../ui/values.js';
import { pairsOf } from './pairs.js';
import { Segments } from './segments.js';

const SHAPES = [
  { value: 'text', label: 'Text' },
  { value: 'fields', label: 'Fields' },
  { value: 'json', label: 'JSON' },
];

interface ValueFieldsProps {
  format?: SecretFormat;
  /** A value to start from. */
  initial?: string;
  aside?: ReactNode;
}

/** A secret's value in any of its shapes. Read it with `valueIn`. */
export function ValueFields({ format = 'text', initial = '', aside }: ValueFieldsProps) {
  const pairs = format === 'json' && initial ? pairsOf(initial) : undefined;
  const [shape, setShape] = useState(format === 'text' ? 'text' : initial && !pairs ? 'json' : 'fields');
  const [text, setText] = useState(initial);
  const hint =
    text === text.trim()
      ? 'Up to 64 KiB, stored exactly as it is.'
      : 'It starts or ends with a space or a line break, which is stored too.';
  return (
    <div className="space-y-3">
      <div className="flex flex-wrap items-center justify-between gap-2">
        <Segments name="shape" label="Shape" options={SHAPES} value={shape} onChange={setShape} />
        {aside}
      </div>
      {/* Hidden and not removed, so that a look at another shape loses no row. */}
      <div hidden={shape !== 'fields'}>
        <Pairs
          multiline
          name="value"
          label="Fields"
          noun="field"
          initial={pairs ?? [['', '']]}
          hint="Stored as one JSON object. An agent can use one field at a time."
        />
      </div>
      {shape !== 'fields' && (
        <TextArea
          name="value"
          label="Value"
          mono
          autoComplete="off"
          rows={4}
          value={text}
          onChange={({ target }) => setText(target.value)}
          hint={shape === 'json' ? 'A JSON object, which may be nested. It keeps its spelling.' : hint}
        />
      )}
    </div>
  );
}

export function valueIn(value: Values): { value: string; format: SecretFormat } {
  if (value('shape') !== 'fields') return { value: value('value'), format: value('shape') as SecretFormat };
  const map = recordIn(value, 'value');
  if (Object.keys(map).length === 0) throw fieldError('value', 'give it at least one field');
  return { value: JSON.stringify(map), format: 'json' };
}
