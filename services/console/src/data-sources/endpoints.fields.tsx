import { METHODS as HTTP_METHODS, type SourceEndpoint, type SourceMethod } from '#lib/contracts';
import { ChevronRight, Plus, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { SelectField, TextField } from '../ui/fields.js';
import { useFieldError, type Values } from '../ui/form.js';
import { Pairs, recordIn, useRows } from '../ui/pairs.js';

export const METHODS = HTTP_METHODS.map((value) => ({ value, label: value }));

interface EndpointProps {
  name: string;
  endpoint: SourceEndpoint;
  isNew: boolean;
  remove(): void;
}

/** One line until it is opened, or something in it is wrong. Its fields are in the form either way. */
function EndpointFields({ name, endpoint, isNew, remove }: EndpointProps) {
  const [{ method, path }, setShown] = useState(endpoint);
  const hasError = useFieldError(name) !== undefined;
  return (
    <details open={isNew || hasError} onInvalid={({ currentTarget }) => (currentTarget.open = true)} className="group">
      <summary className="flex min-h-10 list-none items-center gap-2 rounded-lg px-3 text-sm -outline-offset-2">
        <ChevronRight className="size-3.5 text-muted transition-transform group-open:rotate-90" />
        <Badge tone={method === 'GET' ? 'info' : 'warn'}>{method}</Badge>
        <code className="truncate">{path || 'New endpoint'}</code>
      </summary>
      <div className="space-y-3 px-3 pt-1 pb-3">
        <div className="grid grid-cols-[6.5rem_1fr] gap-2">
          <SelectField
            name={`${name}.method`}
            label="Method"
            options={METHODS}
            value={method}
            onChange={({ target }) => setShown({ ...endpoint, path, method: target.value as SourceMethod })}
          />
          <TextField
            name={`${name}.path`}
            label="Path"
            mono
            placeholder="/items/{sku}"
            value={path}
            autoFocus={isNew}
            onChange={({ target }) => setShown({ ...endpoint, method, path: target.value })}
          />
        </div>
        <TextField
          name={`${name}.description`}
          label="What it gives"
          optional
          maxLength={1000}
          defaultValue={endpoint.description}
        />
        <Pairs
          name={`${name}.params`}
          label="Parameters"
          noun="parameter"
          valueLabel="Meaning"
          initial={Object.entries(endpoint.params)}
        />
        <Button variant="quiet" icon={Trash2} onClick={remove}>
          Remove this endpoint
        </Button>
      </div>
    </details>
  );
}

export function EndpointsFields({ initial = [] }: { initial?: SourceEndpoint[] }) {
  const { rows, add, remove } = useRows(initial);
  return (
    <>
      <div className="divide-y rounded-lg border empty:hidden">
        {rows.map(({ id, row, isNew }, at) => (
          <EndpointFields key={id} name={`endpoints.${at}`} endpoint={row} isNew={isNew} remove={() => remove(id)} />
        ))}
      </div>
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
