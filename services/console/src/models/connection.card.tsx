import { api, type Provider } from '#lib/contracts';
import { useState } from 'react';
import { client } from '../api/client.js';
import { EditCard } from '../ui/edit.card.js';
import { Checkbox, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { type Check, CheckNotice } from './check.notice.js';

export function ConnectionCard({ provider }: { provider: Provider }) {
  const { id, has_api_key } = provider;
  const [dropsKey, setDropsKey] = useState(false);
  const [saves, setSaves] = useState(0);
  const [check, setCheck] = useState<Check>();
  async function save(changed: { name?: string; base_url?: string }, value: Values): Promise<void> {
    setCheck(undefined);
    await client.providers.update({ id, ...changed, api_key: dropsKey ? '' : value('api_key') || undefined });
    setDropsKey(false);
    setSaves(saves + 1);
    // It is saved, whatever becomes of the test.
    const untested = ({ message }: Error): Check => ({ ok: false, error: message, models: [], offers: [] });
    setCheck(await client.providers.test({ id }).catch(untested));
  }
  return (
    <EditCard
      thing={provider}
      fieldsIn={(value) => ({ name: value('name'), base_url: value('base_url') })}
      save={save}
      changes={[api.providers.update]}
      submit="Save and test"
    >
      {({ name, base_url }) => (
        <>
          <TextField name="name" label="Name" maxLength={100} defaultValue={name} />
          <TextField name="base_url" label="Address" inputMode="url" mono defaultValue={base_url ?? ''} />
          <TextField
            key={saves}
            name="api_key"
            label={has_api_key ? 'New API key' : 'API key'}
            type="password"
            autoComplete="new-password"
            optional
            disabled={dropsKey}
            hint={
              has_api_key
                ? 'Leave it empty to keep the stored key. A new host needs the key again.'
                : 'It goes to the vault, and is never shown again.'
            }
          />
          {has_api_key && (
            <Checkbox
              label="Remove the stored key"
              checked={dropsKey}
              onChange={({ target }) => setDropsKey(target.checked)}
            />
          )}
          <CheckNotice check={check} />
        </>
      )}
    </EditCard>
  );
}
