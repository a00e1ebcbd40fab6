import { decodeText } from '#lib/text';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';

export const MANIFEST_FILE = 'extension.json';
const MAX_MANIFEST_BYTES = 16_384;

/** The name is also that of a NATS user, a database, a process, a folder of settings and a group of tools. */
const TAKEN = [
  ...['admin', 'billing', 'extension', 'gateway', 'identity', 'meter', 'orchestrator', 'secrets', 'verifier'],
  ...['broker', 'cli', 'console', 'nats', 'postgres', 'public', 'redis', 'rehearsal', 'setup', 'tools'],
  ...['template0', 'template1', 'none', 'all', 'off', 'extensions', 'egress', 'silence'],
  ...['board', 'files', 'git', 'knowledge', 'mcp', 'media', 'network', 'other', 'shell', 'skills', 'system', 'web'],
];

export const EXTENSION_NAME = /^[a-z][a-z\d]{1,29}$/;

const declared = z
  .array(z.string().regex(/^retinue(\.\w{1,60}){3}$/, 'must be a name such as retinue.identity.v1.GetAccount'))
  .max(50)
  .default([]);

export const Manifest = z.strictObject({
  name: z
    .string()
    .regex(EXTENSION_NAME, 'must be 2 to 30 small letters and digits, and start with a letter')
    .refine((name) => !TAKEN.includes(name), 'is taken by a part of Retinue'),
  description: z.string().min(1).max(200),
  main: z.string().min(1).max(500),
  calls: declared,
  consumes: declared,
  hears: declared,
});

/** What an operator agrees to by installing an extension. The broker's permissions hold the extension to it. */
export interface Extension extends z.output<typeof Manifest> {
  /** Absolute, as `main` is. */
  folder: string;
}

/** The message names the file or the setting, and what is wrong with it. */
export class ExtensionError extends Error {}

function jsonIn(path: string): unknown {
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > MAX_MANIFEST_BYTES)
      throw new Error(`It must be a file of at most ${MAX_MANIFEST_BYTES} bytes.`);
    return JSON.parse(decodeText(readFileSync(path)));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new ExtensionError(`${path} ${code === 'ENOENT' ? 'is missing.' : `cannot be read: ${message}`}`);
  }
}

export function readManifest(place: string | URL): Extension {
  const folder = resolve(typeof place === 'string' ? place : fileURLToPath(place));
  const path = join(folder, MANIFEST_FILE);
  const { data, error } = Manifest.safeParse(jsonIn(path));
  if (data) return { ...data, folder, main: resolve(folder, data.main) };
  const faults = error.issues.map(({ path: field, message }) => [field.join('.'), message].filter(Boolean).join(': '));
  throw new ExtensionError(`${path} is not a valid manifest. ${faults.join('; ')}.`);
}

export function requireBuilt({ name, main }: Extension): void {
  if (!existsSync(main))
    throw new ExtensionError(`${main} is missing. It is the "main" of the extension ${name}. Build that first.`);
}

/** The settings that start with this are kept from the other extensions. */
export const settingsPrefixOf = ({ name }: Pick<Extension, 'name'>): string => `RETINUE_${name.toUpperCase()}_`;
