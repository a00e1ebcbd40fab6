import { useState } from 'react';
import { Checkbox, FieldGroup, Loaded, TextField, useAll, type Values, words } from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';
import type { WebhookEndpoint, WebhookEventType } from '../../src/api/webhooks.js';

const thingOf = (type: string): string => type.slice(0, type.indexOf('.'));

export const endpointIn = (value: Values) => ({
  url: value('url'),
  description: value('description'),
  event_types: (value.data.getAll('event_types') as string[]).sort(),
});

export function EndpointFields({ endpoint }: { endpoint?: WebhookEndpoint }) {
  const types = useAll(channelsApi.webhookEndpoints.eventTypes, {});
  const given = endpoint?.event_types ?? [];
  return (
    <>
      <TextField
        name="url"
        label="Address"
        type="url"
        mono
        maxLength={2000}
        placeholder="https://example.com/hooks/retinue"
        defaultValue={endpoint?.url}
      />
      <TextField name="description" label="Description" optional maxLength={200} defaultValue={endpoint?.description} />
      <FieldGroup name="event_types" label="Events" hint="It is told only of what its owner may read.">
        <Loaded query={types}>{(all) => <EventChoice types={all} given={given} />}</Loaded>
        {!types.data && given.map((type) => <input key={type} type="hidden" name="event_types" value={type} />)}
      </FieldGroup>
    </>
  );
}

function EventChoice({ types, given }: { types: WebhookEventType[]; given: string[] }) {
  const [chosen, choose] = useState(given);
  const things = [...new Set(types.map(({ type }) => thingOf(type)))];
  const offered = ['*', ...things.map((thing) => `${thing}.*`), ...types.map(({ type }) => type)];
  /** What a wider choice covers is shown ticked, and is not sent. */
  function tick(value: string, ...wider: string[]) {
    const isCovered = wider.some((each) => chosen.includes(each));
    const isOn = chosen.includes(value);
    const onChange = () => choose(isOn ? chosen.filter((each) => each !== value) : [...chosen, value]);
    return { name: 'event_types', value, checked: isOn || isCovered, disabled: isCovered, onChange };
  }
  return (
    <div className="max-h-80 divide-y overflow-y-auto rounded-lg border border-line-strong *:px-3 *:py-2">
      <div>
        <Checkbox label="Every event" hint="Also types that are added later." {...tick('*')} />
      </div>
      {things.map((thing) => (
        <div key={thing}>
          <Checkbox label={`${words(thing)}: every event`} {...tick(`${thing}.*`, '*')} />
          <div className="pl-6.5">
            {types
              .filter(({ type }) => thingOf(type) === thing)
              .map(({ type, description, permission, readable }) => (
                <Checkbox
                  key={type}
                  label={<span className="font-mono text-xs">{type}</span>}
                  hint={readable ? description : `${description} It needs ${permission}, which you do not hold.`}
                  {...tick(type, '*', `${thing}.*`)}
                />
              ))}
          </div>
        </div>
      ))}
      {given
        .filter((type) => !offered.includes(type))
        .map((type) => (
          <div key={type}>
            <Checkbox label={type} hint="No extension sends it at present." {...tick(type, '*')} />
          </div>
        ))}
    </div>
  );
}
