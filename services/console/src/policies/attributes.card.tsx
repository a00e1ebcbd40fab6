import type { Answer } from '#lib/client';
import { api } from '#lib/contracts';
import { Pencil, Plus, Trash2 } from 'lucide-react';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan, useUser } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Checkbox, FieldGroup, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { useDialog } from '../ui/use-dialog.js';
import { fieldError } from '../ui/values.js';
import { Nothing } from '../users/found.js';
import { typedOf, valueOf } from './typed-value.js';
import { ValueInput } from './value.input.js';

type Entry = [name: string, value: Answer<typeof api.policies.attributes>['attributes'][string]];

/** The API replaces them all, so they are read just before. */
async function change(id: string, to: (entries: Entry[]) => Entry[]) {
  const { attributes } = await client.policies.attributes({ id });
  return client.policies.setAttributes({ id, attributes: Object.fromEntries(to(Object.entries(attributes))) });
}

const typeWords = (value: Entry[1]): string =>
  Array.isArray(value) ? 'List' : { text: 'Text', number: 'Number', boolean: 'True or false' }[typedOf(value).as];

/** What policies see as `subject.custom` of a user, a key or a service account. */
export function AttributesCard({ id }: { id: string }) {
  const [can, me, dialog] = [useCan(), useUser(), useDialog()];
  const query = useRead(api.policies.attributes, { id });
  const maySet = can(api.policies.setAttributes) && id !== me.id;
  const edit = (entry?: Entry): void => dialog.open(<AttributeDialog id={id} entry={entry} onClose={dialog.close} />);
  const remove = ([name]: Entry): void =>
    dialog.confirm({
      title: `Remove ${name}?`,
      description: 'Policies that read it will find it unset, which may change what they allow or deny.',
      submit: 'Remove',
      work: () => change(id, (entries) => entries.filter(([other]) => other !== name)),
      changes: [api.policies.setAttributes],
      done: `Removed ${name}.`,
    });
  const add = maySet ? (
    <Button variant="quiet" icon={Plus} className="-mr-2" onClick={() => edit()}>
      Add an attribute
    </Button>
  ) : (
    id === me.id && 'Nobody sets their own'
  );
  return (
    <>
      <Loaded query={query}>
        {({ attributes }) => (
          <Card title="Attributes" aside={add} flush>
            {Object.keys(attributes).length === 0 ? (
              <Nothing>None yet. A policy can go by an attribute, such as a department.</Nothing>
            ) : (
              <Table<Entry>
                label="Attributes"
                rows={Object.entries(attributes)}
                keyOf={([name]) => name}
                columns={[
                  { heading: 'Name', cell: ([name]) => <code className="text-xs wrap-anywhere">{name}</code> },
                  {
                    heading: 'Value',
                    cell: ([, value]) => <span className="wrap-anywhere">{[value].flat().join(', ')}</span>,
                  },
                  { heading: 'Type', minor: true, cell: ([, value]) => typeWords(value) },
                  {
                    heading: 'Actions',
                    head: null,
                    tight: true,
                    cell: (entry) =>
                      maySet && (
                        <div className="-mr-2 flex">
                          <Button
                            variant="quiet"
                            icon={Pencil}
                            title={`Edit ${entry[0]}`}
                            onClick={() => edit(entry)}
                          />
                          <Button
                            variant="quiet"
                            icon={Trash2}
                            title={`Remove ${entry[0]}`}
                            onClick={() => remove(entry)}
                          />
                        </div>
                      ),
                  },
                ]}
              />
            )}
          </Card>
        )}
      </Loaded>
      {dialog.shown}
    </>
  );
}

function AttributeDialog({ id, entry, onClose }: { id: string; entry?: Entry; onClose(): void }) {
  const [typed, setTyped] = useState(typedOf(entry?.[1]));
  const [isList, setList] = useState(Array.isArray(entry?.[1]));
  const put = (name: string) =>
    change(id, (entries) => {
      if (!entry && entries.some(([other]) => other === name)) throw fieldError('name', 'is set already');
      return [...entries, [name, valueOf(typed, isList) as Entry[1]]];
    });
  const save = useWork(put, { inForm: true, also: [api.policies.setAttributes], done: 'Saved.', onSuccess: onClose });
  return (
    <FormDialog
      title={entry ? `Edit ${entry[0]}` : 'Add an attribute'}
      description="Policies see it from the next request."
      submit="Save"
      mutation={save}
      onSubmit={(value) => save.mutate(value('name'))}
      onClose={onClose}
    >
      <TextField
        name="name"
        label="Name"
        mono
        pattern="[a-z][a-z0-9_]*"
        maxLength={50}
        placeholder="department"
        hint="Lower-case letters, digits and _."
        defaultValue={entry?.[0]}
        readOnly={Boolean(entry)}
      />
      <FieldGroup name="attributes" label="Value">
        <ValueInput label="Value" value={typed} isList={isList} isUntyped={!isList} onChange={setTyped} />
        <Checkbox
          label="A list of texts"
          checked={isList}
          onChange={({ target }) => {
            setList(target.checked);
            setTyped({ as: 'text', text: typed.text.replaceAll('\n', ', ') });
          }}
        />
      </FieldGroup>
    </FormDialog>
  );
}
