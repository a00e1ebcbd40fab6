import { api, type AuthorityKeyType } from '#lib/contracts';
import { useNavigate } from 'react-router';
import { useAct } from '../api/actions.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { ALL_KEY_TYPES, authorityPath, keyTypeOptions } from './terms.js';

const authorityIn = (value: Values) => ({
  name: value('name'),
  key_type: value('key_type') as AuthorityKeyType,
  root_lifetime_days: Number(value('root_lifetime_days')),
  intermediate_lifetime_days: Number(value('intermediate_lifetime_days')),
  crl_lifetime_hours: Number(value('crl_lifetime_hours')),
});

export function AuthorityDialog({ onClose }: { onClose(): void }) {
  const navigate = useNavigate();
  const create = useAct(api.certificateAuthorities.create, {
    inForm: true,
    onSuccess: (authority) => navigate(authorityPath(authority)),
  });
  return (
    <FormDialog
      title="New authority"
      description="A root, and an intermediate that signs under it. Their keys never leave the vault. These settings cannot be changed later."
      submit="Make the authority"
      mutation={create}
      onSubmit={(value) => create.mutate(authorityIn(value))}
      onClose={onClose}
    >
      <FieldRow>
        <TextField name="name" label="Name" maxLength={40} placeholder="Production" />
        <SelectField
          name="key_type"
          label="Key type"
          options={keyTypeOptions(ALL_KEY_TYPES.filter((type) => type !== 'ed25519'))}
        />
      </FieldRow>
      <FieldRow>
        <TextField
          name="root_lifetime_days"
          label="Root lasts (days)"
          type="number"
          min={1}
          max={10_950}
          defaultValue={3650}
          hint="It cannot be renewed."
        />
        <TextField
          name="intermediate_lifetime_days"
          label="Intermediate lasts (days)"
          type="number"
          min={1}
          max={3650}
          defaultValue={1095}
          hint="It is replaced in time."
        />
      </FieldRow>
      <TextField
        name="crl_lifetime_hours"
        label="Revocation list lasts (hours)"
        type="number"
        min={1}
        max={720}
        defaultValue={72}
        hint="Peers must fetch it at least twice in this time."
      />
    </FormDialog>
  );
}
