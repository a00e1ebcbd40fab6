import type { SsoConnection } from '#lib/contracts';
import { Undecodable } from '#lib/text';
import { useState } from 'react';
import { Checkbox, FieldRow, SelectField, TextArea, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { fieldError } from '../ui/values.js';
import { xmlTextOf } from './xml-text.js';

const MOST_METADATA_BYTES = 1_000_002;
const PEM = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;

export function OidcFields({ oidc }: { oidc?: SsoConnection['oidc'] }) {
  const [dropsSecret, setDropsSecret] = useState(false);
  return (
    <>
      <TextField
        name="oidc.issuer"
        label="Issuer"
        type="url"
        placeholder="https://id.example.com"
        hint="Its discovery address will do too."
        defaultValue={oidc?.issuer}
        mono
      />
      <FieldRow>
        <TextField name="oidc.client_id" label="Client id" defaultValue={oidc?.client_id} mono />
        <TextField
          name="oidc.client_secret"
          label="Client secret"
          type="password"
          autoComplete="new-password"
          optional
          disabled={dropsSecret}
          hint={oidc?.has_client_secret ? 'Leave it empty to keep the one in the vault.' : 'It is kept in the vault.'}
        />
      </FieldRow>
      {oidc?.has_client_secret && (
        <Checkbox
          name="drops_secret"
          label="Forget the secret"
          hint="For a public client."
          checked={dropsSecret}
          onChange={({ target }) => setDropsSecret(target.checked)}
        />
      )}
      <TextField
        name="oidc.scopes"
        label="Scopes"
        hint="With spaces between. Some providers send groups only for a scope."
        defaultValue={oidc?.scopes.join(' ') ?? 'openid email profile'}
        mono
      />
    </>
  );
}

export const oidcIn = (value: Values) => ({
  issuer: value('oidc.issuer'),
  client_id: value('oidc.client_id'),
  client_secret: value.data.has('drops_secret') ? null : value('oidc.client_secret') || undefined,
  scopes: value('oidc.scopes').split(/\s+/).filter(Boolean),
});

const SOURCES = [
  { value: 'file', label: 'Upload its metadata' },
  { value: 'text', label: 'Paste its metadata' },
  { value: 'fields', label: 'Enter each setting' },
];

export function SamlFields({ saml }: { saml?: SsoConnection['saml'] }) {
  const [source, setSource] = useState(saml ? 'fields' : 'file');
  const hint = 'It is read once, and never fetched again.';
  return (
    <>
      <SelectField
        name="source"
        label="Settings"
        options={SOURCES}
        value={source}
        onChange={({ target }) => setSource(target.value)}
      />
      {source === 'file' && (
        <TextField
          name="saml.metadata_xml"
          label="Metadata file"
          type="file"
          accept=".xml,text/xml,application/samlmetadata+xml"
          hint={hint}
        />
      )}
      {source === 'text' && <TextArea name="saml.metadata_xml" label="Metadata" rows={6} hint={hint} mono />}
      <TextField
        name="saml.entity_id"
        label="The provider’s entity id"
        optional={source !== 'fields'}
        hint={source !== 'fields' && 'Needed only to pick one provider from a federation’s metadata.'}
        defaultValue={saml?.entity_id}
        mono
      />
      {source === 'fields' && (
        <>
          <TextField
            name="saml.sign_in_url"
            label="Sign-in URL"
            type="url"
            hint="For the HTTP-Redirect binding."
            defaultValue={saml?.sign_in_url}
            mono
          />
          <TextArea
            name="saml.certificates"
            label="Signing certificates"
            rows={6}
            hint="In PEM. To roll one over, give both before the provider switches."
            defaultValue={saml?.certificates.map(({ pem }) => pem.trim()).join('\n')}
            mono
          />
        </>
      )}
    </>
  );
}

/** The certificates of a text, spelt alike however it was saved. Anything else in it is for the API to judge. */
export function certificatesIn(text: string): string[] {
  const plain = text.replaceAll('\r', '').trim();
  return plain.replace(PEM, '').trim() === '' ? [...(plain.match(PEM) ?? [])] : [plain];
}

async function textOf(file: File): Promise<string> {
  if (file.size > MOST_METADATA_BYTES) throw fieldError('saml.metadata_xml', 'must be at most 500,000 characters');
  try {
    return xmlTextOf(new Uint8Array(await file.arrayBuffer()));
  } catch (error) {
    throw error instanceof Undecodable ? fieldError('saml.metadata_xml', error.about('the file')) : error;
  }
}

export async function samlIn(value: Values) {
  const metadata = value.data.get('saml.metadata_xml');
  const entity_id = value('saml.entity_id').trim() || undefined;
  if (metadata !== null)
    return { entity_id, metadata_xml: typeof metadata === 'string' ? metadata : await textOf(metadata) };
  return {
    entity_id,
    sign_in_url: value('saml.sign_in_url'),
    certificates: certificatesIn(value('saml.certificates')),
  };
}
