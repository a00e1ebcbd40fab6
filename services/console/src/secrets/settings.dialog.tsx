import { api, type Secret } from '#lib/contracts';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { changedFrom } from '../ui/changed.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { localMoment, momentIn } from '../ui/values.js';
import { named } from './places.js';
import { DescriptionField, DestinationFields, ExpiryField, KeepingFields, settingsIn } from './settings.fields.js';

export function SettingsDialog({ secret, onClose }: { secret: Secret; onClose(): void }) {
  // The field has no seconds, so an expiry is compared as the field gives it back.
  const [before] = useState({ ...secret, expires_at: momentIn(localMoment(secret.expires_at)) ?? null });
  const save = useWork(
    (value: Values) => client.secrets.update({ ...named(secret), ...changedFrom(before, settingsIn(value)) }),
    {
      also: [api.secrets.update],
      inForm: true,
      done: 'Settings saved.',
      onSuccess: onClose,
    },
  );
  return (
    <FormDialog
      title={`Settings of ${secret.name}`}
      submit="Save"
      mutation={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      <DescriptionField secret={secret} />
      <DestinationFields secret={secret} />
      <ExpiryField at={secret.expires_at} />
      <KeepingFields secret={secret} />
    </FormDialog>
  );
}
