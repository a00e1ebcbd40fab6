import type { Operation } from '#lib/contracts';
import { useWork } from '../api/actions.js';
import { FieldRow, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { ExpiryField, expiryIn } from './expiry.field.js';
import { ScopesField, scopesIn } from './scopes.field.js';
import { TokenShown } from './secret.dialogs.js';

interface ScopedDialogProps {
  noun: string;
  description: string;
  expiry: Parameters<typeof ExpiryField>[0];
  /** Its name and scopes are the form's first values. */
  like?: { name: string; scopes: string[] };
  operation: Operation;
  create(input: { name: string; scopes: string[]; expires_in_days?: number }): Promise<{ name: string; token: string }>;
  onClose(): void;
}

/** Makes a credential that has a name, scopes and an end, and shows it. */
export function ScopedDialog({ noun, description, expiry, like, operation, create, onClose }: ScopedDialogProps) {
  const make = useWork(
    async (value: Values) => create({ name: value('name'), scopes: scopesIn(value), ...expiryIn(value) }),
    { also: [operation], inForm: true },
  );
  if (make.data) return <TokenShown {...make.data} onClose={onClose} />;
  return (
    <FormDialog
      title={`New ${noun}`}
      description={description}
      submit={`Create ${noun}`}
      wide
      mutation={make}
      onSubmit={make.mutate}
      onClose={onClose}
    >
      <FieldRow>
        <TextField name="name" label="Name" maxLength={100} placeholder="What will use it" defaultValue={like?.name} />
        <ExpiryField {...expiry} />
      </FieldRow>
      <ScopesField initial={like?.scopes} />
    </FormDialog>
  );
}
