import { useState } from 'react';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { numberIn } from '../ui/values.js';

const NAME = 'expires_in_days';
const OTHER = 'other';
const USUAL = [7, 30, 90, 365].map((days) => ({ value: String(days), label: `In ${days} days` }));

/** Without `initial` it may also never expire, and begins so. */
export function ExpiryField({ most, initial }: { most: number; initial?: number }) {
  const [chosen, choose] = useState(String(initial ?? ''));
  const isOther = chosen === OTHER;
  return (
    <FieldRow>
      <SelectField
        name={isOther ? 'expiry' : NAME}
        label="Expires"
        value={chosen}
        onChange={({ target }) => choose(target.value)}
        options={[
          ...(initial ? [] : [{ value: '', label: 'Never' }]),
          ...USUAL,
          { value: OTHER, label: 'Another time' },
        ]}
      />
      {isOther && <TextField name={NAME} label="Days" type="number" min={1} max={most} />}
    </FieldRow>
  );
}

export const expiryIn = (value: Values) => ({ expires_in_days: numberIn(value(NAME)) });
