import { api, type ServiceAccount } from '#lib/contracts';
import { ServerCog } from 'lucide-react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useList } from '../api/reads.js';
import { FieldRow, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { Empty } from '../ui/states.js';
import { fieldError } from '../ui/values.js';
import { ExpiryField, expiryIn } from './expiry.field.js';
import { MachineList } from './machine.list.js';
import { MOST_DAYS, SERVICE_ACCOUNTS } from './machines.js';
import { RoleBadges } from './role.badges.js';
import { RolesField } from './roles.field.js';
import { EnrolmentShown } from './secret.dialogs.js';

async function create(value: Values) {
  const role_ids = value.data.getAll('role_ids') as string[];
  if (role_ids.length === 0) throw fieldError('role_ids', 'tick at least one.');
  return client.serviceAccounts.create({ name: value('name'), role_ids, ...expiryIn(value) });
}

function CreateDialog({ onClose }: { onClose(): void }) {
  const make = useWork(create, { also: [api.serviceAccounts.create], inForm: true });
  if (make.data) return <EnrolmentShown {...make.data} onClose={onClose} />;
  return (
    <FormDialog
      title="New service account"
      description="Its name and roles cannot be changed later."
      submit="Create service account"
      wide
      mutation={make}
      onSubmit={make.mutate}
      onClose={onClose}
    >
      <FieldRow>
        <TextField name="name" label="Name" maxLength={63} hint="Letters, digits, dots, dashes and underscores." mono />
        <ExpiryField most={MOST_DAYS} />
      </FieldRow>
      <RolesField name="role_ids" label="Roles" hint="Only roles that hold no more than you are offered." />
    </FormDialog>
  );
}

export default function ServiceAccountsPage() {
  return (
    <MachineList<ServiceAccount>
      kind={SERVICE_ACCOUNTS}
      description="For your own services. Each replica enrols for a short-lived key of its own."
      query={useList(api.serviceAccounts.list, {})}
      reach={{
        heading: 'Roles',
        minor: true,
        cell: ({ roles }) => <RoleBadges names={roles.map(({ name }) => name)} />,
      }}
      create={api.serviceAccounts.create}
      CreateDialog={CreateDialog}
      empty={
        <Empty icon={ServerCog} title="No service accounts yet">
          A service account has roles as a person does, and keys that renew themselves every day.
        </Empty>
      }
    />
  );
}
