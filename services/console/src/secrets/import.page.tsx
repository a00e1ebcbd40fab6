import { api, SECRET_FILE_LIMITS, type SecretFileFormat } from '#lib/contracts';
import { useState } from 'react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { LinkButton } from '../ui/button.js';
import { FieldRow, SelectField, TextArea, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { Page } from '../ui/page.js';
import { fieldError } from '../ui/values.js';
import { formatOf, FORMATS } from './formats.js';
import { type Importer, ImportFlow, type Target } from './import.flow.js';
import { pathAt } from './places.js';
import { Segments } from './segments.js';
import { usePlace } from './use-place.js';

const SOURCES = [
  { value: 'file', label: 'A file' },
  { value: 'text', label: 'Pasted text' },
];
const SEPARATORS = ['/', '_', '__', '.'] as const;

/** A file's bytes go as they are, since the server knows more encodings than a form does. */
async function prepare(value: Values, target: Target): Promise<Importer> {
  const given = new Blob([value.data.get('file') ?? '']);
  if (given.size > SECRET_FILE_LIMITS.bytes) throw fieldError('file', 'is over 1 MiB. Import it in parts.');
  const input = {
    ...target,
    file: new Uint8Array(await given.arrayBuffer()),
    format: value('format') as SecretFileFormat,
    separator: SEPARATORS.find((each) => each === value('separator')),
    charset: value('charset').trim() || undefined,
  };
  return async (isPreview) => {
    const { secrets, warnings, ...counts } = await client.secretFiles.import({
      ...input,
      dry_run: isPreview ? 'true' : 'false',
    });
    return {
      ...counts,
      secrets: secrets.map((secret) => ({ ...secret, source: `Line ${secret.line}` })),
      remarks: warnings.map(({ line, message }) => `Line ${line}: ${message}`),
    };
  };
}

export default function ImportPage() {
  const place = usePlace();
  const [source, setSource] = useState('file');
  const [format, setFormat] = useState('env');
  const fromVault = useCan()(api.vaultImports.run) && (
    <LinkButton to={pathAt('/secrets/import/vault', place)}>Import from Vault</LinkButton>
  );
  return (
    <Page
      narrow
      title="Import secrets"
      description="From .env, JSON or YAML. You see what would change before anything is stored."
      back={{ to: pathAt('/secrets', place), label: 'Secrets' }}
      actions={fromVault}
    >
      <ImportFlow fields={['file', 'charset']} prepare={prepare}>
        <Segments name="source" label="Source" options={SOURCES} value={source} onChange={setSource} />
        {source === 'file' ? (
          <TextField
            name="file"
            label="File"
            type="file"
            hint="Up to 1 MiB and 1,000 secrets."
            onChange={({ target }) => setFormat(formatOf(target.files?.[0]?.name ?? '') ?? format)}
          />
        ) : (
          <TextArea
            name="file"
            label="Text"
            mono
            autoComplete="off"
            rows={8}
            placeholder={format === 'env' ? 'CMS_TOKEN=…' : undefined}
          />
        )}
        <FieldRow>
          <SelectField
            name="format"
            label="Format"
            options={FORMATS}
            value={format}
            onChange={({ target }) => setFormat(target.value)}
          />
          {format !== 'env' && (
            <SelectField
              name="separator"
              label="Join nested keys as"
              options={SEPARATORS.map((value) => ({ value, label: `db${value}password` }))}
            />
          )}
          {source === 'file' && (
            <TextField
              name="charset"
              label="Charset"
              optional
              placeholder="windows-1252"
              hint="If it is neither UTF-8 nor UTF-16."
            />
          )}
        </FieldRow>
      </ImportFlow>
    </Page>
  );
}
