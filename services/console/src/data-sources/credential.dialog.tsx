import { api, type CredentialScheme } from '#lib/contracts';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { useAll } from '../api/reads.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Source } from './source.js';

export const SCHEMES: Record<CredentialScheme, string> = {
  bearer: 'Bearer token',
  header: 'Header',
  query: 'Query parameter',
  basic: 'Basic authentication',
};
const KEEPING = [
  { value: 'value', label: 'A value, for this source alone' },
  { value: 'secret', label: 'A secret of the account' },
];

interface CredentialDialogProps {
  source: Source;
  /** How the default credential, or the preset's, is sent. */
  usual?: { scheme: CredentialScheme; parameter: string | null; username?: string | null } | null;
  onClose(): void;
}

export function CredentialDialog({ source, usual, onClose }: CredentialDialogProps) {
  const [chosen, setScheme] = useState<CredentialScheme>();
  const scheme = chosen ?? usual?.scheme ?? 'bearer';
  const [isSecret, setSecret] = useState(false);
  const secrets = useAll(api.secrets.list, {}, { enabled: isSecret }).data;
  const add = useAct(api.dataSources.addCredential, {
    inForm: true,
    done: ({ name, is_default }) =>
      is_default ? `Added ${name}.` : `Added ${name}. Test it, then make it the default.`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title="Add a credential"
      description="Agents never see it, and it cannot be shown again."
      submit="Add"
      mutation={add}
      onSubmit={(value) => {
        const text = (name: string) => value(name).trim() || undefined;
        add.mutate({
          id: source.id,
          scheme,
          name: text('name'),
          parameter: text('parameter'),
          username: text('username'),
          value: text('value'),
          secret: text('secret'),
        });
      }}
      onClose={onClose}
    >
      <TextField name="name" label="Name" optional maxLength={100} />
      <FieldRow>
        <SelectField
          name="scheme"
          label="Sent as"
          options={Object.entries(SCHEMES).map(([value, label]) => ({ value, label }))}
          value={scheme}
          onChange={({ target }) => setScheme(target.value as CredentialScheme)}
        />
        {(scheme === 'header' || scheme === 'query') && (
          <TextField name="parameter" label="Under the name" mono defaultValue={usual?.parameter ?? ''} />
        )}
        {scheme === 'basic' && (
          <TextField name="username" label="User name" optional defaultValue={usual?.username ?? ''} />
        )}
      </FieldRow>
      <SelectField
        name="keeping"
        label="Kept as"
        options={KEEPING}
        onChange={({ target }) => setSecret(target.value === 'secret')}
      />
      {isSecret ? (
        <TextField
          key="secret"
          name="secret"
          label="Secret"
          mono
          list="account-secrets"
          hint={`It is read at each call, and must allow ${new URL(source.base_url).host}.`}
        />
      ) : (
        <TextField
          key="value"
          name="value"
          label="Value"
          type="password"
          mono
          minLength={4}
          autoComplete="new-password"
        />
      )}
      <datalist id="account-secrets">
        {secrets?.map(({ name }) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </FormDialog>
  );
}
