import { api } from '#lib/contracts';
import { ShieldAlert } from 'lucide-react';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { type ItemOf, useAll } from '../api/reads.js';
import { Checkbox, SelectField, TextArea, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { Pairs, recordIn } from '../ui/pairs.js';
import { SERVER_GROUPS } from './server.dialog.js';
import { ServerFields, sharedIn } from './server.fields.js';

export type Command = ItemOf<typeof api.mcpCommands.list>;

const OFFERS = [
  { value: 'own', label: "Only the operator's account" },
  { value: 'some', label: 'Chosen accounts too' },
  { value: 'all', label: 'Every account' },
];

export function CommandDialog({ command, onClose }: { command?: Command; onClose(): void }) {
  const before = command?.offered_to ?? [];
  const [offer, setOffer] = useState(before === 'all' ? 'all' : before.length > 0 ? 'some' : 'own');
  const [chosen, setChosen] = useState(before === 'all' ? [] : before);
  const [search, setSearch] = useState('');
  const accounts = useAll(api.adminAccounts.list, {}, { enabled: offer === 'some' });
  const argsBefore = command?.args.join('\n') ?? '';

  async function save(value: Values) {
    const typed = value('args').replaceAll('\r\n', '\n');
    const fields = {
      ...sharedIn(value),
      command: value('command'),
      // Lines cannot tell an empty argument, or one with a line break, so what was not touched is not sent.
      args: typed === argsBefore ? undefined : typed.split('\n').filter(Boolean),
      env: recordIn(value, 'env'),
      offered_to: offer === 'all' ? ('all' as const) : offer === 'some' ? chosen : [],
    };
    return command
      ? client.mcpCommands.update({ id: command.id, ...fields })
      : client.mcpCommands.create({ name: value('name').trim(), ...fields });
  }
  const saving = useWork(save, {
    also: SERVER_GROUPS,
    inForm: true,
    done: ({ name }) => `${command ? 'Saved' : 'Added'} ${name}.`,
    onSuccess: onClose,
  });
  const found = accounts.data?.filter(
    ({ is_first, name, founder_email }) =>
      !is_first && `${name} ${founder_email ?? ''}`.toLowerCase().includes(search.toLowerCase()),
  );
  return (
    <FormDialog
      title={command ? `Edit ${command.name}` : 'Add an MCP command'}
      submit={command ? 'Save' : 'Add'}
      mutation={saving}
      onSubmit={saving.mutate}
      onClose={onClose}
    >
      <Notice tone="warn" icon={ShieldAlert} title="A command is not sandboxed.">
        It runs as the orchestrator, with its files and network. Add only a program that you trust with a model's
        arguments.
      </Notice>
      <ServerFields server={command}>
        <TextField
          name="command"
          label="Program"
          mono
          hint="An absolute path, or a name on the PATH. No shell reads it."
          defaultValue={command?.command}
        />
        <TextArea
          name="args"
          label="Arguments"
          optional
          mono
          rows={2}
          hint="One to a line. {{workspace}} stands for the workforce's folder."
          defaultValue={argsBefore}
        />
        <Pairs
          name="env"
          label="Environment"
          noun="variable"
          initial={Object.entries(command?.env ?? {})}
          hint="A value may hold {{workspace}} and {{secret:NAME}}."
        />
        <SelectField
          name="offered_to"
          label="Offered to"
          options={OFFERS}
          value={offer}
          onChange={({ target }) => setOffer(target.value)}
        />
        {offer === 'some' && (
          <fieldset className="min-w-0 space-y-2 rounded-lg border p-3">
            <legend className="px-1 text-sm text-muted">{chosen.length} chosen</legend>
            <input
              type="search"
              aria-label="Search accounts"
              placeholder="Search accounts"
              className="control"
              onChange={({ target }) => setSearch(target.value)}
            />
            <ErrorNotice error={accounts.error} />
            <div className="max-h-48 space-y-1 overflow-y-auto p-1">
              {found?.map(({ id, name, founder_email }) => (
                <Checkbox
                  key={id}
                  label={name}
                  hint={founder_email}
                  checked={chosen.includes(id)}
                  onChange={({ target }) =>
                    setChosen(target.checked ? [...chosen, id] : chosen.filter((each) => each !== id))
                  }
                />
              ))}
              {found?.length === 0 && <p className="text-sm text-muted">No other account was found.</p>}
            </div>
          </fieldset>
        )}
      </ServerFields>
    </FormDialog>
  );
}
