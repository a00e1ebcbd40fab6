import { And, Like, Not, Raw } from 'typeorm';

const literally = (text: string): string => text.replace(/[\\%_]/g, '\\$&');

/** Names that start so, and have a `/` after that. */
export const inFoldersOf = (prefix: string) => Like(`${literally(prefix)}%/%`);

/** A condition on a secret's name, or none. */
export function nameFilter({ prefix, q, depth }: { prefix?: string; q?: string; depth?: 'all' | 'folder' }) {
  const conditions = [
    prefix && Like(`${literally(prefix)}%`),
    depth === 'folder' && Not(inFoldersOf(prefix ?? '')),
    q && Raw((name) => `(${name} ILIKE :q OR description ILIKE :q)`, { q: `%${literally(q)}%` }),
  ].flatMap((condition) => condition || []);
  return conditions.length > 0 ? And<string>(...conditions) : undefined;
}
