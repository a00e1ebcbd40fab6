import { Undecodable } from '#lib/text';
import { useState } from 'react';
import { Segments } from '../secrets/segments.js';
import { TextArea, TextField } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { fieldError } from '../ui/values.js';
import { readCsr } from './csr.js';

const SOURCES = [
  { value: 'text', label: 'Pasted text' },
  { value: 'file', label: 'A file' },
];

/** Read it with `csrIn`. */
export function CsrField({ optional, hint }: { optional?: boolean; hint: string }) {
  const [source, setSource] = useState('text');
  const field = { name: 'csr', label: 'Certificate request', optional, hint };
  return (
    <div className="space-y-3">
      <Segments name="source" label="Source" options={SOURCES} value={source} onChange={setSource} />
      {source === 'file' ? (
        <TextField {...field} type="file" />
      ) : (
        <TextArea {...field} mono rows={6} placeholder="-----BEGIN CERTIFICATE REQUEST-----" />
      )}
    </div>
  );
}

/** Empty if none was given. */
export async function csrIn({ data }: Values): Promise<string> {
  const given = data.get('csr') ?? '';
  if (typeof given === 'string') return given.trim();
  try {
    const text = await readCsr(given);
    if (given.name && !text.trim()) throw new Error('the file is empty');
    return text;
  } catch (error) {
    throw fieldError('csr', error instanceof Undecodable ? error.about('the file') : (error as Error).message);
  }
}
