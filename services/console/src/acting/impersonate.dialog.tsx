import { api, MAX_IMPERSONATION_MINUTES } from '#lib/contracts';
import { useState } from 'react';
import { actingHeaders } from '../api/acting.js';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan, useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Choice, Choices } from '../ui/choice.js';
import { ShownOnce } from '../ui/copy.js';
import { SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { count } from '../ui/format.js';
import { Time } from '../ui/time.js';
import { beginActing, newLabel } from './begin.js';

const LENGTHS = [5, 15, 30, 60, 120, MAX_IMPERSONATION_MINUTES].map((minutes) => ({
  value: String(minutes),
  label: minutes < 60 ? count(minutes, 'minute') : count(minutes / 60, 'hour'),
}));

interface ImpersonateProps {
  /** With an `id`, a user of the signed-in user's account. Without a user, the dialog asks for one. */
  user?: { email: string; id?: string; name?: string };
  onClose(): void;
}

export function ImpersonateDialog({ user, onClose }: ImpersonateProps) {
  const me = useUser();
  const can = useCan();
  const [wantsToken, setWantsToken] = useState(false);

  async function start(value: Values) {
    const why = { reason: value('reason'), expires_in_minutes: Number(value('expires_in_minutes')) };
    const label = newLabel();
    const options = { headers: wantsToken ? {} : actingHeaders(label) };
    const user_id = user?.id ?? value('user_id');
    const begun = await (user_id && can(api.impersonations.start)
      ? client.impersonations.start({ user_id, ...why }, options)
      : client.impersonations.startAnywhere({ email: user?.email ?? value('email'), ...why }, options));
    if (wantsToken) return begun;
    const { id, expires_at: ends_at } = begun;
    return beginActing({ kind: 'impersonation', id, label, email: begun.user.email, by: me.id, ends_at });
  }
  const begin = useWork(start, { also: [api.impersonations.start], inForm: true });

  if (begin.data)
    return (
      <ShownOnce
        title={`A token that acts as ${begin.data.user.email}`}
        values={{ Token: begin.data.token }}
        onClose={onClose}
      >
        <p className="text-sm text-muted">
          It works until <Time at={begin.data.expires_at} />, unless you sign out or someone ends it first.
        </p>
      </ShownOnce>
    );
  return (
    <FormDialog
      title={user ? `Act as ${user.name ?? user.email}` : 'Act as a user'}
      description="You see and do what they can, but cannot change users, roles or credentials. You must hold all that they do."
      submit="Start"
      mutation={begin}
      onSubmit={begin.mutate}
      onClose={onClose}
    >
      {!user && <WhomField />}
      <TextField name="reason" label="Reason" maxLength={500} hint="The user and the audit log both see it." />
      <SelectField name="expires_in_minutes" label="For" options={LENGTHS} defaultValue="30" />
      <Choices label="Where">
        <Choice name="where" heading="In this tab" checked={!wantsToken} onChange={() => setWantsToken(false)}>
          The console opens as them. Your other tabs stay yours.
        </Choice>
        <Choice name="where" heading="Through the API" checked={wantsToken} onChange={() => setWantsToken(true)}>
          You are shown a token, once.
        </Choice>
      </Choices>
    </FormDialog>
  );
}

function WhomField() {
  const me = useUser();
  const can = useCan();
  const anywhere = can(api.impersonations.startAnywhere);
  const users = useAll(api.users.list, { status: 'active' }, { enabled: !anywhere });
  if (anywhere) return <TextField name="email" type="email" label="Email" hint="A user of any account." />;
  if (!can(api.users.list) || users.error) return <TextField name="user_id" label="User id" mono />;
  const others = (users.data ?? []).filter(({ id }) => id !== me.id);
  return (
    <SelectField
      name="user_id"
      label="User"
      required
      options={[
        { value: '', label: users.data && others.length === 0 ? 'There is nobody else' : 'Choose a user' },
        ...others.map(({ id, name, email }) => ({ value: id, label: `${name} (${email})` })),
      ]}
    />
  );
}
