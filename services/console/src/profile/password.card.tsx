import { api, MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from '#lib/contracts';
import { useState } from 'react';
import { useAct, useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useUser } from '../api/permissions.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { FieldRow, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { fieldError } from '../ui/values.js';

export function PasswordCard({ hasPassword, sendsMail }: { hasPassword: boolean; sendsMail: boolean }) {
  return <Card title="Password">{hasPassword ? <ChangeForm /> : <NoPassword sendsMail={sendsMail} />}</Card>;
}

/** With the user's address beside it, by which a password manager finds the entry. */
export function CurrentPassword({ name = 'password', label = 'Password' }) {
  return (
    <>
      <input hidden readOnly autoComplete="username" value={useUser().email} />
      <TextField name={name} label={label} type="password" autoComplete="current-password" />
    </>
  );
}

async function changePassword(value: Values) {
  const new_password = value('new_password');
  if (value('repeated') !== new_password) throw fieldError('repeated', 'is not the same as the new password');
  return client.recovery.changePassword({ current_password: value('current_password'), new_password });
}

function ChangeForm() {
  const [changes, setChanges] = useState(0);
  const change = useWork(changePassword, {
    done: 'Your password is changed.',
    also: [api.devices.list],
    inForm: true,
    onSuccess: () => setChanges(changes + 1),
  });
  const fresh = { type: 'password', autoComplete: 'new-password', minLength: MIN_PASSWORD_LENGTH };
  return (
    <Form
      key={changes}
      mutation={change}
      onSubmit={change.mutate}
      buttons={
        <Button type="submit" busy={change.isPending}>
          Change password
        </Button>
      }
    >
      <p className="text-sm text-muted">Changing it signs out your other devices. Your tokens and apps keep working.</p>
      <CurrentPassword name="current_password" label="Current password" />
      <FieldRow>
        <TextField
          name="new_password"
          label="New password"
          hint={`${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters.`}
          {...fresh}
        />
        <TextField name="repeated" label="Repeat it" {...fresh} />
      </FieldRow>
    </Form>
  );
}

function NoPassword({ sendsMail }: { sendsMail: boolean }) {
  const { email } = useUser();
  const ask = useAct(api.recovery.requestReset, { done: `A link is on its way to ${email}.` });
  return (
    <>
      <p className="text-sm text-muted">
        You sign in through your organisation’s provider, and have no password here.{' '}
        {sendsMail ? 'A reset link sets one.' : 'To set one, ask an administrator for a reset link.'}
      </p>
      {sendsMail && (
        <Button busy={ask.isPending} onClick={() => ask.mutate({ email })}>
          Send a reset link
        </Button>
      )}
    </>
  );
}
