import { type SourceEndpoint, SourceMethod } from '#lib/contracts';
import { Plus, X } from 'lucide-react';
import { Button } from '../ui/button.js';
import { SelectField, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { Pairs, recordIn, useRows } from '../ui/pairs.js';

export const METHODS = SourceMethod.options.map((value) => ({ value, label: value }));

export function EndpointsFields({ initial = [] }: { initial?: SourceEndpoint[] }) {
  const { rows, add, remove } = useRows(initial);
  return (
    <>
      {rows.map(({ id, row, isNew }, at) => (
        <fieldset key={id} aria-label={`Endpoint ${at + 1}`} className="min-w-0 space-y-3 rounded-lg border p-3">
          <div className="grid grid-cols-[6.5rem_1fr_auto] items-start gap-2">
            <SelectField name={`endpoints.${at}.method`} label="Method" options={METHODS} defaultValue={row.method} />
            <TextField
              name={`endpoints.${at}.path`}
              label="Path"
              mono
              placeholder="/items/{sku}"
              defaultValue={row.path}
              autoFocus={isNew}
            />
            <Button
              variant="quiet"
              icon={X}
              title={`Remove endpoint ${at + 1}`}
              onClick={() => remove(id)}
              className="mt-7"
            />
          </div>
          <TextField
            name={`endpoints.${at}.description`}
            label="What it gives"
            optional
            maxLength={1000}
            defaultValue={row.description}
          />
          <Pairs
            name={`endpoints.${at}.params`}
            label="Parameters"
            noun="parameter"
            valueLabel="Meaning"
            initial={Object.entries(row.params)}
          />
        </fieldset>
      ))}
      <Button icon={Plus} onClick={() => add({ method: 'GET', path: '', description: '', params: {} })}>
        Add endpoint
      </Button>
    </>
  );
}

export function endpointsIn(value: Values): SourceEndpoint[] {
  const endpoints: SourceEndpoint[] = [];
  for (let at = 0; value.data.has(`endpoints.${at}.path`); at++)
    endpoints.push({
      method: value(`endpoints.${at}.method`) as SourceMethod,
      path: value(`endpoints.${at}.path`),
      description: value(`endpoints.${at}.description`),
      params: recordIn(value, `endpoints.${at}.params`),
    });
  return endpoints;
}
