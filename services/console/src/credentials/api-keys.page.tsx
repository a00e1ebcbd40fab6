import { api, type ApiKey } from '#lib/contracts';
import { KeyRound } from 'lucide-react';
import { client } from '../api/client.js';
import { useList } from '../api/reads.js';
import { Empty } from '../ui/states.js';
import { scopesColumn } from './columns.js';
import { MachineList } from './machine.list.js';
import { API_KEYS, MOST_DAYS } from './machines.js';
import { ScopedDialog } from './scoped.dialog.js';

function CreateDialog({ onClose }: { onClose(): void }) {
  return (
    <ScopedDialog
      noun="API key"
      description="It acts as a user of its own, and stays when you leave. Its scopes cannot be changed later."
      expiry={{ most: MOST_DAYS }}
      operation={api.apiKeys.create}
      create={client.apiKeys.create}
      onClose={onClose}
    />
  );
}

export default function ApiKeysPage() {
  return (
    <MachineList<ApiKey>
      kind={API_KEYS}
      description="For integrations that belong to the account, and not to a person."
      query={useList(api.apiKeys.list, {})}
      reach={scopesColumn}
      create={api.apiKeys.create}
      CreateDialog={CreateDialog}
      empty={
        <Empty icon={KeyRound} title="No API keys yet">
          A key lets a program call the API with just the scopes that you give it.
        </Empty>
      }
    />
  );
}
