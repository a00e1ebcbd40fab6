import { api, type Provider, PROVIDER_FACTS, PROVIDER_TYPES, type ProviderType } from '#lib/contracts';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { refresh } from '../api/queries.js';
import { Button } from '../ui/button.js';
import { Field, Form } from '../ui/form.js';
import { type Check, CheckNotice } from './check.notice.js';

interface ConnectionFormProps {
  /** Absent until the first save. A provider must be stored before it can be checked. */
  provider?: Provider;
  onSaved(provider: Provider): void;
  onChecked(check: Check | undefined): void;
  leave?: ReactNode;
}

export function ConnectionForm({ provider, onSaved, onChecked, leave }: ConnectionFormProps) {
  const can = useCan();
  const [dropsKey, setDropsKey] = useState(false);
  const [type, setType] = useState<ProviderType>(provider?.type ?? 'openai-compatible');
  const facts = PROVIDER_FACTS[type];
  const save = useMutation({
    mutationFn: async (value: (name: string) => string) => {
      const base_url = value('base_url').trim() || facts.base_url;
      const name = value('name').trim() || hostOf(base_url ?? '');
      const api_key = dropsKey ? '' : value('api_key') || undefined;
      const saved = await (provider
        ? client.providers.update({ id: provider.id, name, base_url, api_key })
        : client.providers.create({ type, name, base_url, api_key }));
      setDropsKey(false);
      refresh(['providers']);
      onSaved(saved);
      return can(api.providers.test, saved) ? client.providers.test({ id: saved.id }) : undefined;
    },
    onSuccess: (check) => onChecked(check),
  });
  const addressHint = facts.base_url ? 'Needed only for a proxy.' : `In the form ${facts.address_form}`;
  const keyHint = provider?.has_api_key
    ? 'Leave it empty to keep the stored key. A new host needs the key again.'
    : 'It goes to the vault, and is never shown again.';
  return (
    <Form
      mutation={save}
      onSubmit={save.mutate}
      buttons={
        <>
          {leave}
          <Button type="submit" variant="primary" busy={save.isPending}>
            {provider ? 'Save and check' : 'Connect'}
          </Button>
        </>
      }
    >
      <Field name="type" label="Type">
        {(control) => (
          <select
            {...control}
            value={type}
            disabled={Boolean(provider)}
            onChange={(event) => setType(event.target.value as ProviderType)}
          >
            {PROVIDER_TYPES.map((each) => (
              <option key={each} value={each}>
                {PROVIDER_FACTS[each].title}
              </option>
            ))}
          </select>
        )}
      </Field>
      <Field name="base_url" label="Address" optional={Boolean(facts.base_url)} hint={addressHint}>
        {(control) => (
          <input
            {...control}
            required={!facts.base_url}
            inputMode="url"
            autoCapitalize="off"
            spellCheck={false}
            placeholder={facts.base_url ?? facts.address_form}
            defaultValue={provider?.base_url ?? undefined}
          />
        )}
      </Field>
      <Field name="api_key" label="API key" optional hint={keyHint}>
        {(control) => <input {...control} type="password" autoComplete="new-password" disabled={dropsKey} />}
      </Field>
      {provider?.has_api_key && (
        <label className="flex w-fit items-center gap-2 text-sm">
          <input
            type="checkbox"
            className="size-4"
            checked={dropsKey}
            onChange={(event) => setDropsKey(event.target.checked)}
          />
          Remove the stored key
        </label>
      )}
      <Field name="name" label="Name" optional hint="Without one, it is named after its host.">
        {(control) => <input {...control} autoComplete="off" defaultValue={provider?.name} />}
      </Field>
      <CheckNotice check={save.data} />
    </Form>
  );
}

function hostOf(address: string): string {
  return (URL.canParse(address) && new URL(address).host) || 'Provider';
}
