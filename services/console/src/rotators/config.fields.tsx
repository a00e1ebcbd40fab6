import {
  DEFAULT_ALPHABET,
  type GeneratedConfig,
  type PostgresConfig,
  type RotatorConfig,
  type WebhookConfig,
} from '#lib/contracts';
import { useState } from 'react';
import { FieldRow, SelectField, TextArea, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';

export const TLS_MODES = [
  { value: 'verify-full', label: 'Verify the certificate and host name' },
  { value: 'verify-ca', label: 'Verify the certificate only' },
  { value: 'require', label: 'Encrypt without verifying' },
  { value: 'disable', label: 'No encryption' },
];

export const STORED_AS = [
  { value: 'map', label: 'Fields: user, password, url and more' },
  { value: 'url', label: 'A connection URL' },
];

export function GeneratedFields({ config, isMap }: { config?: GeneratedConfig; isMap: boolean }) {
  return (
    <>
      <FieldRow>
        <TextField
          name="config.length"
          label="Length"
          type="number"
          min={4}
          max={1024}
          defaultValue={config?.length ?? 40}
        />
        {isMap && (
          <TextField
            name="config.field"
            label="Field to replace"
            mono
            defaultValue={config?.field}
            hint="The other fields stay."
          />
        )}
      </FieldRow>
      <TextField
        name="config.alphabet"
        label="Characters"
        mono
        defaultValue={config?.alphabet ?? DEFAULT_ALPHABET}
        hint="Printable ASCII, each once."
      />
    </>
  );
}

export function PostgresFields({ config }: { config?: PostgresConfig }) {
  const [tls, setTls] = useState<string>(config?.tls ?? 'verify-full');
  return (
    <>
      <FieldRow>
        <TextField name="config.host" label="Host" mono placeholder="db.example.com" defaultValue={config?.host} />
        <TextField
          name="config.port"
          label="Port"
          type="number"
          min={1}
          max={65_535}
          defaultValue={config?.port ?? 5432}
        />
        <TextField name="config.database" label="Database" mono defaultValue={config?.database} />
      </FieldRow>
      <FieldRow>
        <TextField
          name="config.roles"
          label="First role"
          mono
          placeholder="app_a"
          defaultValue={config?.roles[0]}
          hint="Counts as in use, unless the secret names the second."
        />
        <TextField name="config.roles.1" label="Second role" mono placeholder="app_b" defaultValue={config?.roles[1]} />
      </FieldRow>
      <FieldRow>
        <TextField
          name="config.admin_user"
          label="Admin role"
          mono
          defaultValue={config?.admin_user}
          hint="A third role, which may change their passwords."
        />
        <TextField
          name="admin_password"
          label="Admin password"
          type="password"
          autoComplete="new-password"
          hint="Needed each time that these settings are saved."
        />
      </FieldRow>
      <FieldRow>
        <SelectField
          name="config.tls"
          label="TLS"
          options={TLS_MODES}
          value={tls}
          onChange={({ target }) => setTls(target.value)}
        />
        <SelectField name="config.value" label="The secret holds" options={STORED_AS} defaultValue={config?.value} />
      </FieldRow>
      {tls.startsWith('verify') && (
        <TextArea
          name="config.ca_certificate"
          label="CA certificate"
          mono
          rows={2}
          optional={tls === 'verify-full'}
          defaultValue={config?.ca_certificate}
          hint="In PEM. It is trusted in place of the public authorities."
        />
      )}
    </>
  );
}

export function WebhookFields({ config }: { config?: WebhookConfig }) {
  return (
    <TextField
      name="config.url"
      label="URL"
      mono
      inputMode="url"
      placeholder="https://rotator.example.com/hook"
      defaultValue={config?.url}
      hint="Whoever may see the secret's settings sees it, so keep tokens out. A new URL gets a new signing secret."
    />
  );
}

export function configIn(value: Values): RotatorConfig {
  const kind = value('kind') as RotatorConfig['kind'];
  const field = (name: string): string => value(`config.${name}`).trim();
  if (kind === 'webhook') return { kind, url: field('url') };
  if (kind === 'generated')
    return { kind, length: Number(field('length')), alphabet: field('alphabet'), field: field('field') || undefined };
  return {
    kind,
    host: field('host'),
    port: Number(field('port')),
    database: field('database'),
    roles: [field('roles'), field('roles.1')],
    admin_user: field('admin_user'),
    tls: field('tls') as PostgresConfig['tls'],
    ca_certificate: field('ca_certificate') || undefined,
    value: field('value') as PostgresConfig['value'],
  };
}
