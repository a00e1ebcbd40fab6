import type { Operation } from '#lib/contracts';
import { type ReactNode, useRef, useState } from 'react';
import { useWork } from '../api/actions.js';
import { Button } from './button.js';
import { Card } from './card.js';
import { changedFrom } from './changed.js';
import { Form, type Values } from './form.js';

interface EditCardProps<Thing, Fields> {
  thing: Thing;
  /** What the form holds, under the names that the thing has for it. */
  fieldsIn(value: Values, shown: Thing): Fields;
  save(changed: Partial<Fields>, value: Values): Promise<unknown>;
  /** An operation of each group that it changes. */
  changes: Operation[];
  submit?: string;
  children(shown: Thing): ReactNode;
}

/** A thing's settings. They follow the thing until they are touched, and only those that were changed are saved. */
export function EditCard<Thing extends { updated_at: string }, Fields extends object>(
  props: EditCardProps<Thing, Fields>,
) {
  const { thing, fieldsIn, save, changes, submit = 'Save', children } = props;
  const [touched, touch] = useState<Thing>();
  const shown = touched ?? thing;
  const saved = useRef<Fields>(undefined);
  async function write(value: Values): Promise<void> {
    touch(shown);
    const fields = fieldsIn(value, shown);
    await save(changedFrom(saved.current ?? shown, fields), value);
    saved.current = fields;
  }
  const work = useWork(write, { also: changes, inForm: true, done: 'Saved.' });
  return (
    <div className="max-w-3xl">
      <Card>
        <Form
          mutation={work}
          onSubmit={work.mutate}
          buttons={
            <Button type="submit" variant="primary" busy={work.isPending}>
              {submit}
            </Button>
          }
        >
          <div key={shown.updated_at} className="space-y-4" onChange={() => touch(shown)}>
            {children(shown)}
          </div>
        </Form>
      </Card>
    </div>
  );
}
