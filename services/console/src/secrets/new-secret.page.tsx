import { ApiError } from '#lib/client';
import { api } from '#lib/contracts';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { Page } from '../ui/page.js';
import { fieldError } from '../ui/values.js';
import { OwnerField } from './names.js';
import { pathAt, secretPath } from './places.js';
import { DescriptionField, DestinationFields, ExpiryField, KeepingFields, settingsIn } from './settings.fields.js';
import { usePlace } from './use-place.js';
import { ValueFields, valueIn } from './value.fields.js';

// The name goes into the request's path, where a dot segment would lead to another route before the API could refuse it.
const NAME = /^\w[\w.-]*(\/\w[\w.-]*)*$/;

async function create(value: Values) {
  const name = value('name').trim();
  if (!NAME.test(name))
    throw fieldError(
      'name',
      'use letters, digits, "_", "." and "-", with "/" between folders. No part starts with "." or "-".',
    );
  try {
    return await client.secrets.put({
      name,
      workforce_id: value('workforce_id') || undefined,
      cas: 0,
      ...valueIn(value),
      ...settingsIn(value),
    });
  } catch (error) {
    const isTaken =
      error instanceof ApiError && (error.details as { reason?: string } | undefined)?.reason === 'cas_mismatch';
    throw isTaken ? fieldError('name', 'a secret has this name already. Open it to store a new version.') : error;
  }
}

export default function NewSecretPage() {
  const place = usePlace();
  const list = pathAt('/secrets', place);
  const navigate = useNavigate();
  const can = useCan();
  const store = useWork(create, {
    also: [api.secrets.put],
    inForm: true,
    done: ({ name }) => `${name} stored.`,
    onSuccess: (secret) => navigate(can(api.secrets.get, secret) ? secretPath(secret) : '/'),
  });
  const buttons = (
    <>
      <LinkButton to={list}>Cancel</LinkButton>
      <Button type="submit" variant="primary" busy={store.isPending}>
        Store the secret
      </Button>
    </>
  );
  return (
    <Page narrow title="New secret" back={{ to: list, label: 'Secrets' }}>
      <Form mutation={store} onSubmit={store.mutate} buttons={buttons}>
        <Card>
          <TextField
            name="name"
            label="Name"
            mono
            autoFocus
            maxLength={128}
            defaultValue={place.folder}
            placeholder="CMS_TOKEN"
            hint="A slash makes a folder, as in staging/CMS_TOKEN."
          />
          <ValueFields />
          <DescriptionField />
          <OwnerField />
        </Card>
        <Card title="Where agents may send it">
          <DestinationFields />
        </Card>
        <Card title="Keeping">
          <ExpiryField />
          <KeepingFields />
        </Card>
      </Form>
    </Page>
  );
}
