import { api, type Provider } from '#lib/contracts';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Checkbox, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { CheckNotice } from './check.notice.js';

export function ConnectionCard({ provider }: { provider: Provider }) {
  const { id, name, base_url, has_api_key } = provider;
  const [dropsKey, setDropsKey] = useState(false);
  const [saves, setSaves] = useState(0);
  const save = useWork(
    async (value: Values) => {
      const api_key = dropsKey ? '' : value('api_key') || undefined;
      await client.providers.update({ id, name: value('name'), base_url: value('base_url'), api_key });
      setDropsKey(false);
      setSaves(saves + 1);
      return client.providers.test({ id });
    },
    { also: [api.providers.update], inForm: true, done: 'Saved.' },
  );
  return (
    <div className="max-w-3xl">
      <Card>
        <Form
          mutation={save}
          onSubmit={save.mutate}
          buttons={
            <Button type="submit" variant="primary" busy={save.isPending}>
              Save and test
            </Button>
          }
        >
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
          <CheckNotice check={save.data} />
        </Form>
      </Card>
    </div>
  );
}
