import { api, DELEGATION_TOKEN_MINUTES, MAX_DELEGATION_HOURS } from '#lib/contracts';
import { useState } from 'react';
import { useAct, useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { ScopesField, scopesIn } from '../credentials/scopes.field.js';
import { PermissionList } from '../roles/permission.list.js';
import { ShownOnce } from '../ui/copy.js';
import { Facts } from '../ui/facts.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { Time } from '../ui/time.js';
import type { Delegation } from './mandate.js';

const UNITS = [
  { value: '24', label: 'Days' },
  { value: '1', label: 'Hours' },
];

async function offer(value: Values) {
  return client.delegations.offer({
    email: value('email'),
    permissions: scopesIn(value, 'permissions'),
    expires_in_hours: Number(value('expires_in_hours')) * Number(value('unit')),
    note: value('note').trim() || undefined,
  });
}

export function OfferDialog({ onClose }: { onClose(): void }) {
  const [unit, setUnit] = useState('24');
  const make = useWork(offer, { also: [api.delegations.offer], inForm: true });
  if (make.data)
    return (
      <ShownOnce
        title={`Pass this code to ${make.data.delegate.email}`}
        values={{ Code: make.data.code }}
        onClose={onClose}
      >
        <p className="text-sm text-muted">
          Retinue sends no mail. They sign in under that address, find your offer in their profile under “Acting for
          others”, and accept it with the code.
        </p>
      </ShownOnce>
    );
  return (
    <FormDialog
      title="Let someone act for you"
      description="For a user of another account, such as a consultant. Your account pays for what they run."
      submit="Make the offer"
      wide
      mutation={make}
      onSubmit={make.mutate}
      onClose={onClose}
    >
      <FieldRow>
        <TextField name="email" type="email" label="Their email" />
        <div className="grid grid-cols-2 gap-4">
          <TextField
            name="expires_in_hours"
            type="number"
            label="Lasts"
            min={1}
            max={MAX_DELEGATION_HOURS / Number(unit)}
            defaultValue={7}
          />
          <SelectField
            name="unit"
            label="Unit"
            options={UNITS}
            value={unit}
            onChange={({ target }) => setUnit(target.value)}
          />
        </div>
      </FieldRow>
      <TextField name="note" label="Note" optional maxLength={500} />
      <ScopesField
        name="permissions"
        label="Permissions"
        hint="Whatever you tick, they cannot change users, roles or credentials."
        inAccount
      />
    </FormDialog>
  );
}

interface OfOne {
  delegation: Delegation;
  onClose(): void;
}

export function AcceptDialog({ delegation: { id, giver, permissions, note, expires_at }, onClose }: OfOne) {
  const accept = useAct(api.delegations.accept, {
    inForm: true,
    done: `You can now act for ${giver.email}.`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={`Act for ${giver.email}?`}
      submit="Accept"
      mutation={accept}
      onSubmit={(value) => accept.mutate({ id, code: value('code') })}
      onClose={onClose}
    >
      <Facts
        facts={[
          note !== null && ['Note', note],
          ['You may', <PermissionList permissions={permissions} most={20} />],
          ['Until', <Time at={expires_at} />],
        ]}
      />
      <TextField name="code" label="Code" hint="They were shown it when they made the offer." mono />
    </FormDialog>
  );
}

export function TokenDialog({ delegation: { id, giver }, onClose }: OfOne) {
  const exchange = useAct(api.delegations.exchange, { inForm: true });
  const title = `A token that acts for ${giver.email}`;
  if (exchange.data) return <ShownOnce title={title} values={{ Token: exchange.data.token }} onClose={onClose} />;
  return (
    <FormDialog
      title={title}
      description={`It is for the API, and lasts ${DELEGATION_TOKEN_MINUTES} minutes unless you sign out first.`}
      submit="Show a token"
      mutation={exchange}
      onSubmit={() => exchange.mutate({ id })}
      onClose={onClose}
    />
  );
}
