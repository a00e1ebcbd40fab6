import type { SecretFileFormat } from '#lib/contracts';

export const FORMATS = [
  { value: 'env', label: '.env' },
  { value: 'json', label: 'JSON' },
  { value: 'yaml', label: 'YAML' },
];

/** What a file's name says of it, if anything. */
export function formatOf(filename: string): SecretFileFormat | undefined {
  if (/\.jsonc?$/i.test(filename)) return 'json';
  if (/\.ya?ml$/i.test(filename)) return 'yaml';
  return /(^|\.)env(\.|$)/i.test(filename) ? 'env' : undefined;
}
