import type { Secret } from '#lib/contracts';
import { Checkbox, TextArea, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { Pairs, recordIn } from '../ui/pairs.js';
import { listIn, localMoment, momentIn } from '../ui/values.js';

interface Props {
  secret?: Secret;
}

export function DescriptionField({ secret }: Props) {
  return (
    <TextField
      name="description"
      label="Description"
      optional
      maxLength={1000}
      defaultValue={secret?.description}
      hint="Not encrypted. Agents that may use the secret see it."
    />
  );
}

export function DestinationFields({ secret }: Props) {
  return (
    <>
      <TextArea
        name="allowed_hosts"
        label="Allowed hosts"
        optional
        mono
        rows={2}
        placeholder={'api.example.com\n*.example.com:443'}
        defaultValue={secret?.allowed_hosts.join('\n')}
        hint="One to a line. An agent can send the value to these hosts and no others."
      />
      <Checkbox
        name="allow_in_shell"
        label="Allow in shell commands"
        hint="An agent that has it in a shell can find ways to read it."
        defaultChecked={secret?.allow_in_shell}
      />
    </>
  );
}

export function ExpiryField({ at, hint }: { at?: string | null; hint?: string | null }) {
  return (
    <TextField
      name="expires_at"
      label="Expires"
      type="datetime-local"
      optional
      defaultValue={localMoment(at)}
      hint={hint ?? 'From then on, nobody can read this value.'}
    />
  );
}

export function KeepingFields({ secret }: Props) {
  return (
    <>
      <TextField
        name="max_versions"
        label="Versions to keep"
        type="number"
        min={1}
        max={100}
        defaultValue={secret?.max_versions ?? 100}
        hint="Beyond this number, each write destroys the oldest."
      />
      <Checkbox
        name="cas_required"
        label="Require check-and-set"
        hint="Every write must name the version that it replaces. The console does, and an import cannot."
        defaultChecked={secret?.cas_required}
      />
      <Pairs
        name="metadata"
        label="Labels"
        noun="label"
        hint="Your own notes, such as a team. Not encrypted."
        initial={Object.entries(secret?.metadata ?? {})}
      />
    </>
  );
}

export const destinationsIn = (value: Values) => ({
  allowed_hosts: listIn(value('allowed_hosts')),
  allow_in_shell: value.data.has('allow_in_shell'),
});

export const settingsIn = (value: Values) => ({
  ...destinationsIn(value),
  description: value('description').trim(),
  expires_at: momentIn(value('expires_at')) ?? null,
  max_versions: Number(value('max_versions')),
  cas_required: value.data.has('cas_required'),
  metadata: recordIn(value, 'metadata'),
});
