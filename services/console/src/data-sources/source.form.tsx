import { api, type SourcePreset } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useAll } from '../api/reads.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Checkbox, FieldRow, TextArea, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { count } from '../ui/format.js';
import { Pairs, pairsIn, recordIn } from '../ui/pairs.js';
import { numberIn } from '../ui/values.js';
import { EndpointsFields, endpointsIn } from './endpoints.fields.js';
import { movesHost, pairsOf, paramsOf, type Source, SOURCES } from './source.js';

const QUOTAS = { per_minute: 'Calls a minute', per_hour: 'Calls an hour', per_day: 'Calls a day' };

function settingsIn(value: Values, before: Partial<Source>) {
  const params = pairsIn(value, 'default_params');
  const quota = (name: keyof typeof QUOTAS) => numberIn(value(`quotas.${name}`));
  return {
    name: value('name'),
    slug: value('slug').trim() || undefined,
    description: value('description'),
    category: value('category'),
    base_url: value('base_url'),
    priority: Number(value('priority')),
    endpoints: endpointsIn(value),
    endpoints_only: value.data.has('endpoints_only'),
    // The form makes text of a number, which is no change.
    default_params:
      JSON.stringify(params) === JSON.stringify(pairsOf(before.default_params ?? {})) ? undefined : paramsOf(params),
    headers: recordIn(value, 'headers'),
    quotas: { per_minute: quota('per_minute'), per_hour: quota('per_hour'), per_day: quota('per_day') },
    timeout_seconds: Number(value('timeout_seconds')),
    test_path: value('test_path'),
    check_every_minutes: numberIn(value('check_every_minutes')) ?? null,
  };
}

/** Changes `source`, or makes one, from `preset` if there is one. */
export function SourceForm({ source, preset }: { source?: Source; preset?: SourcePreset }) {
  const navigate = useNavigate();
  const given: Partial<Source> = source ?? preset ?? {};
  const [baseUrl, setBaseUrl] = useState(given.base_url ?? '');
  const isMoving = source !== undefined && movesHost(source.base_url, baseUrl);
  const held =
    useAll(api.dataSources.credentials, { id: source?.id ?? '' }, { enabled: source !== undefined }).data?.length ?? 0;
  async function save(value: Values) {
    const settings = settingsIn(value, given);
    return source
      ? client.dataSources.update({ id: source.id, ...settings, drop_credentials: value.data.has('drop_credentials') })
      : client.dataSources.create({ preset: preset?.preset, ...settings });
  }
  const saving = useWork(save, {
    also: [api.dataSources.update],
    inForm: true,
    done: ({ name }) => `${source ? 'Saved' : 'Added'} ${name}.`,
    onSuccess: ({ id }) => navigate(`${SOURCES.to}/${id}${preset?.credential ? '?tab=credentials' : ''}`),
  });
  const buttons = (
    <>
      <LinkButton to={source ? `${SOURCES.to}/${source.id}` : SOURCES.to}>Cancel</LinkButton>
      <Button type="submit" variant="primary" busy={saving.isPending}>
        {source ? 'Save' : 'Add the source'}
      </Button>
    </>
  );
  return (
    <Form mutation={saving} onSubmit={saving.mutate} buttons={buttons}>
      <Card title="What it is">
        <FieldRow>
          <TextField name="name" label="Name" maxLength={100} defaultValue={given.name} />
          <TextField
            name="slug"
            label="Slug"
            mono
            optional={!source}
            hint="What agents call it."
            defaultValue={source?.slug ?? preset?.preset}
          />
        </FieldRow>
        <TextArea
          name="description"
          label="Description"
          optional
          rows={2}
          maxLength={2000}
          hint="Tells a model what it is good for."
          defaultValue={given.description}
        />
        <TextField
          name="base_url"
          label="Base URL"
          type="url"
          mono
          placeholder="https://api.example.com/v1"
          value={baseUrl}
          onChange={({ target }) => setBaseUrl(target.value)}
        />
        {isMoving && held > 0 && (
          <Checkbox
            name="drop_credentials"
            required
            label={`Remove its ${count(held, 'credential')}`}
            hint="A credential goes only to the host that it was added for."
          />
        )}
        <FieldRow>
          <TextField
            name="category"
            label="Category"
            hint="Sources of one category stand in for each other, except in “other”."
            defaultValue={given.category ?? 'other'}
          />
          <TextField
            name="priority"
            label="Priority"
            type="number"
            min={0}
            max={100}
            hint="From 0 to 100. The highest is offered first."
            defaultValue={given.priority ?? 50}
          />
        </FieldRow>
      </Card>
      <Card title="Endpoints">
        <p className="text-sm text-muted">
          What agents are told that they can ask. {'{name}'} in a path stands for one segment.
        </p>
        <EndpointsFields initial={given.endpoints} />
        <Checkbox
          name="endpoints_only"
          label="Allow only these"
          hint="Otherwise a GET may ask for any path under the base URL."
          defaultChecked={given.endpoints_only}
        />
      </Card>
      <Card title="Sent with each request">
        <Pairs
          name="default_params"
          label="Default parameters"
          noun="default"
          initial={pairsOf(given.default_params ?? {})}
        />
        <Pairs
          name="headers"
          label="Headers"
          noun="header"
          initial={Object.entries(given.headers ?? {})}
          hint="Every reader sees these. Add a key as a credential, once the source is saved."
        />
      </Card>
      <Card title="Quotas and health">
        <FieldRow>
          {(Object.keys(QUOTAS) as (keyof typeof QUOTAS)[]).map((name) => (
            <TextField
              key={name}
              name={`quotas.${name}`}
              label={QUOTAS[name]}
              type="number"
              min={1}
              optional
              placeholder="No limit"
              defaultValue={given.quotas?.[name]}
            />
          ))}
        </FieldRow>
        <TextField
          name="test_path"
          label="Test path"
          mono
          hint="What a test or a check asks for, with its query."
          defaultValue={given.test_path ?? '/'}
        />
        <FieldRow>
          <TextField
            name="check_every_minutes"
            label="Minutes between checks"
            type="number"
            min={1}
            max={1440}
            optional
            placeholder="No checks"
            defaultValue={given.check_every_minutes ?? ''}
          />
          <TextField
            name="timeout_seconds"
            label="Seconds to wait for an answer"
            type="number"
            min={1}
            max={25}
            defaultValue={given.timeout_seconds ?? 15}
          />
        </FieldRow>
      </Card>
    </Form>
  );
}
