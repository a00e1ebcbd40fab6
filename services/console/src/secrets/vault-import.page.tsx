import { client } from '../api/client.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { Page } from '../ui/page.js';
import { type Importer, ImportFlow, type Target } from './import.flow.js';
import { pathAt } from './places.js';
import { usePlace } from './use-place.js';

const KV_VERSIONS = [
  { value: '', label: 'Ask the server' },
  { value: '2', label: 'Version 2' },
  { value: '1', label: 'Version 1' },
];

function prepare(value: Values, target: Target): Importer {
  const input = {
    ...target,
    address: value('address'),
    token: value('token'),
    mount: value('mount').trim(),
    path: value('path').trim(),
    namespace: value('namespace').trim() || undefined,
    kv_version: ([1, 2] as const).find((each) => String(each) === value('kv_version')),
  };
  return async (dry_run) => {
    const { left_out, ...outcome } = await client.vaultImports.run({ ...input, dry_run });
    return { ...outcome, remarks: left_out.map(({ source, reason }) => `${source} is left out: ${reason}`) };
  };
}

export default function VaultImportPage() {
  const place = usePlace();
  return (
    <Page
      narrow
      title="Import from Vault"
      description="Copies the current version of up to 500 secrets from a Vault or OpenBao KV engine."
      back={{ to: pathAt('/secrets/import', place), label: 'Import' }}
    >
      <ImportFlow fields={['address', 'token', 'mount', 'path', 'namespace', 'kv_version']} prepare={prepare}>
        <TextField name="address" label="Address" mono inputMode="url" placeholder="https://vault.example.com:8200" />
        <TextField
          name="token"
          label="Token"
          type="password"
          autoComplete="new-password"
          hint="It needs list and read. It is used for this import and not kept."
        />
        <FieldRow>
          <TextField name="mount" label="Mount" mono defaultValue="secret" />
          <TextField name="path" label="Path" optional mono hint="A folder or one secret. It stays in the names." />
        </FieldRow>
        <FieldRow>
          <TextField name="namespace" label="Namespace" optional mono />
          <SelectField name="kv_version" label="KV engine" options={KV_VERSIONS} />
        </FieldRow>
      </ImportFlow>
    </Page>
  );
}
