import { api, type ModelKind, type Provider, PROVIDER_FACTS } from '#lib/contracts';
import { type ReactNode, useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { Button } from '../ui/button.js';
import { TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { type Check, CheckNotice } from './check.notice.js';
import { hostOf, OTHER, type Preset, PRESETS } from './presets.js';

export interface Connected {
  provider: Provider;
  /** Absent if the user went on without a test that passed. */
  check?: Check;
}

interface ConnectFormProps {
  /** Only providers that run this kind of model are offered. */
  kind?: ModelKind;
  leave?: ReactNode;
  onConnected(connected: Connected): void;
}

/** A provider must be stored before it can be tested, so a second try mends the one that the first try made. */
export function ConnectForm({ kind, leave, onConnected }: ConnectFormProps) {
  const can = useCan();
  const [preset, setPreset] = useState(PRESETS[0]);
  const [draft, setDraft] = useState<Provider>();

  async function store(value: Values): Promise<Provider> {
    const base_url = value('base_url').trim() || preset.address || PROVIDER_FACTS[preset.type].base_url;
    const name = value('name').trim() || (preset === OTHER ? hostOf(base_url ?? '') : preset.name);
    const fields = { name, base_url, api_key: value('api_key') };
    if (draft?.type === preset.type) return client.providers.update({ id: draft.id, ...fields });
    const made = await client.providers.create({ type: preset.type, ...fields, api_key: fields.api_key || undefined });
    setDraft(made);
    if (draft && can(api.providers.remove, draft)) await client.providers.remove({ id: draft.id });
    return made;
  }
  const connect = useWork(
    async (value: Values): Promise<Connected> => {
      const provider = await store(value);
      setDraft(provider);
      if (!can(api.providers.test, provider)) return { provider };
      return { provider, check: await client.providers.test({ id: provider.id }) };
    },
    {
      also: [api.providers.create],
      inForm: true,
      onSuccess: (connected) => connected.check?.ok !== false && onConnected(connected),
    },
  );
  const failed = connect.data?.check?.ok === false ? connect.data : undefined;
  return (
    <Form
      mutation={connect}
      onSubmit={connect.mutate}
      buttons={
        <>
          {leave}
          {failed && <Button onClick={() => onConnected({ provider: failed.provider })}>Go on anyway</Button>}
          <Button type="submit" variant="primary" busy={connect.isPending}>
            Connect and test
          </Button>
        </>
      }
    >
      <fieldset className="min-w-0">
        <legend className="mb-1.5 text-sm font-medium">Provider</legend>
        <div className={`grid grid-cols-2 gap-2 ${kind ? 'lg:grid-cols-4' : 'sm:grid-cols-3'}`}>
          {PRESETS.filter(({ type }) => !kind || PROVIDER_FACTS[type].kinds.includes(kind)).map((each) => (
            <label
              key={each.name}
              className="flex h-10 cursor-pointer items-center gap-2 rounded-lg border border-line-strong px-2.5 text-sm font-medium whitespace-nowrap hover:bg-sunken has-checked:border-accent has-checked:bg-accent-soft/40"
            >
              <input
                type="radio"
                name="preset"
                className="size-4 shrink-0"
                checked={each === preset}
                onChange={() => {
                  setPreset(each);
                  connect.reset();
                }}
              />
              {each.name}
            </label>
          ))}
        </div>
      </fieldset>
      {/* Made anew for each provider, so that a key typed for one is never sent to another. */}
      <PresetFields key={preset.name} preset={preset} />
      <CheckNotice check={failed?.check} />
    </Form>
  );
}

function PresetFields({ preset }: { preset: Preset }) {
  const facts = PROVIDER_FACTS[preset.type];
  const known = preset.address ?? facts.base_url;
  const asksAddress = preset.selfHosted ?? !known;
  const hint = preset.selfHosted ? (
    <>
      {preset === OTHER && 'Any OpenAI-compatible server, such as vLLM or LiteLLM. '}A private address must be in the
      server's <code>RETINUE_EGRESS_ALLOW</code>.
    </>
  ) : (
    !known && 'With your account’s id in place of ACCOUNT_ID.'
  );
  const address = (
    <TextField
      name="base_url"
      label="Address"
      inputMode="url"
      mono
      optional={!asksAddress}
      defaultValue={asksAddress ? known : undefined}
      placeholder={known ?? facts.address_form}
      hint={hint || 'Only for a proxy.'}
    />
  );
  const [showsAll, setShowsAll] = useState(false);
  return (
    <>
      {asksAddress && address}
      <TextField
        name="api_key"
        label="API key"
        type="password"
        autoComplete="new-password"
        optional={preset.selfHosted}
        hint="It goes to the vault, and is never shown again."
      />
      {showsAll ? (
        <>
          <TextField
            name="name"
            label="Name"
            optional
            autoFocus
            maxLength={100}
            placeholder={preset === OTHER ? 'Its host' : preset.name}
          />
          {!asksAddress && address}
        </>
      ) : (
        <button type="button" className="link min-h-6 rounded text-sm" onClick={() => setShowsAll(true)}>
          More options
        </button>
      )}
    </>
  );
}
