import { Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from './button.js';
import { FieldGroup, type Option, Options } from './fields.js';
import type { Values } from './form.js';
import { fieldError } from './values.js';

export type Pair = [key: string, value: string];

/** The rows of a form's list. Each keeps its id, and so what is typed in it, while others come and go. */
export function useRows<Row>(initial: readonly Row[]) {
  const [rows, setRows] = useState(() => initial.map((row, id) => ({ id, row, isNew: false })));
  return {
    rows,
    add: (row: Row) => setRows([...rows, { id: (rows.at(-1)?.id ?? 0) + 1, row, isNew: true }]),
    remove: (id: number) => setRows(rows.filter((each) => each.id !== id)),
  };
}

interface PairsProps {
  name: string;
  label: string;
  /** What one row is called, such as "header". */
  noun: string;
  hint?: ReactNode;
  initial?: readonly Pair[];
  valueLabel?: string;
  /** The value is one of these. */
  options?: readonly Option[];
  /** A value may hold line breaks, which an `input` would drop. */
  multiline?: boolean;
}

/** Names with their values, such as headers. Read them with `pairsIn` or `recordIn`. */
export function Pairs({ name, label, noun, hint, initial = [], valueLabel = 'Value', options, multiline }: PairsProps) {
  const { rows, add, remove } = useRows(initial);
  return (
    <FieldGroup name={name} label={label} hint={hint}>
      {rows.map(({ id, row: [key, value], isNew }, index) => {
        const valued = { name: `${name}:value`, 'aria-label': `${valueLabel} of ${noun} ${index + 1}` };
        return (
          <div key={id} className="grid grid-cols-[2fr_3fr_auto] items-center gap-2">
            <input
              name={`${name}:key`}
              aria-label={`Name of ${noun} ${index + 1}`}
              placeholder="Name"
              defaultValue={key}
              autoFocus={isNew}
              {...PLAIN}
            />
            {options ? (
              <select {...valued} defaultValue={value} className="control">
                <Options options={options} />
              </select>
            ) : multiline ? (
              <textarea
                {...valued}
                placeholder={valueLabel}
                defaultValue={value}
                rows={value.includes('\n') ? 3 : 1}
                {...PLAIN}
              />
            ) : (
              <input {...valued} placeholder={valueLabel} defaultValue={value} {...PLAIN} />
            )}
            <Button variant="quiet" icon={X} title={`Remove ${noun} ${index + 1}`} onClick={() => remove(id)} />
          </div>
        );
      })}
      <Button icon={Plus} onClick={() => add(['', ''])}>
        Add {noun}
      </Button>
    </FieldGroup>
  );
}

const PLAIN = {
  className: 'control font-mono sm:text-sm',
  autoComplete: 'off',
  autoCapitalize: 'off',
  spellCheck: false,
};

/** Call it inside an action, which shows what it throws. An empty row is left out. */
export function pairsIn({ data }: Values, name: string): Pair[] {
  const values = data.getAll(`${name}:value`) as string[];
  const pairs = (data.getAll(`${name}:key`) as string[]).map((key, at): Pair => [key.trim(), values[at] ?? '']);
  if (pairs.some(([key, value]) => value && !key)) throw fieldError(name, 'must have a name for each value');
  return pairs.filter(([key]) => key);
}

export function recordIn(values: Values, name: string): Record<string, string> {
  const pairs = pairsIn(values, name);
  const repeated = pairs.find(([key], at) => pairs.findIndex(([other]) => other === key) < at);
  if (repeated) throw fieldError(name, `must not name “${repeated[0]}” twice`);
  return Object.fromEntries(pairs);
}
