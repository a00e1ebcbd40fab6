import type { Draft } from './call.js';
import type { Columns } from './table.js';

// Plain JavaScript has no compiler to find these. Each would fail later, in words that do not name it, or not at all.

const OPTIONS = ['migrations', 'conflicts', 'settings', 'roles', 'events', 'templates', 'console'];
const TYPES = ['text', 'uuid', 'integer', 'boolean', 'timestamptz', 'jsonb'];
const REQUIRED = ['method', 'path', 'summary', 'access', 'output'];

export function checkOptions(options: object): void {
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown) throw new Error(`An extension has no option "${unknown}". It has ${OPTIONS.join(', ')}.`);
}

export function checkColumns(table: string, columns: Columns): void {
  for (const [name, type] of Object.entries(columns)) {
    if (!TYPES.some((known) => type === known || type === `${known}?`))
      throw new Error(`The column ${table}.${name} must be one of ${TYPES.join(', ')}, with "?" if it may be null.`);
  }
}

export function checkDeclaration(id: string, declaration: Draft): void {
  const given = declaration as Record<string, unknown>;
  if (!given.kind) throw new Error(`${id} must be declared with operation(…) or list(…).`);
  const missing = REQUIRED.filter((field) => given[field] === undefined);
  if (missing.length > 0) throw new Error(`The declaration of ${id} lacks "${missing.join('", "')}".`);
  if (!('_zod' in Object(given.output)))
    throw new Error(`The "output" of ${id} must be a schema, such as z.object(…).`);
}
