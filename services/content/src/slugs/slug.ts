import { invalid } from '#lib/contracts';
import { randomBytes } from 'node:crypto';
import { LIMITS } from '../api/fields.js';

const NUMBERED = 20;
/** Room for what tells a slug from those that are taken. */
const SUFFIX_CHARACTERS = 9;

export const isId = (text: string): boolean => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);

/** Letters and digits of any script, in one case and one Unicode form, with hyphens between words. May be empty. */
export function normalSlug(text: string, most: number = LIMITS.slugCharacters): string {
  const visible = text.replace(/\p{Default_Ignorable_Code_Point}/gu, '');
  // İ in lower case is an i with a second dot, which no one types.
  const folded = visible
    .normalize('NFKC')
    .toLowerCase()
    .replace(/['’]|(?<=i)\u0307/g, '')
    .normalize('NFKC');
  const words = folded.match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? [];
  return Array.from(words.join('-')).slice(0, most).join('').replace(/-$/, '');
}

/** A slug that someone chose. Throws VALIDATION_ERROR. */
export function chosenSlug(text: string): string {
  const slug = normalSlug(text, Infinity);
  if (!slug) throw invalid('slug', 'must have a letter or a digit');
  if (slug !== normalSlug(text)) throw invalid('slug', `must have at most ${LIMITS.slugCharacters} characters`);
  if (isId(slug)) throw invalid('slug', 'must not look like an id');
  return slug;
}

/** The first slug for a title that `takenOf` does not give back. Hold a lock until it is stored. */
export async function freeSlug(
  title: string,
  fallback: string,
  takenOf: (slugs: string[]) => Promise<{ slug: string }[]>,
): Promise<string> {
  const base = normalSlug(title, LIMITS.slugCharacters - SUFFIX_CHARACTERS) || fallback;
  const wanted = [base, ...Array.from({ length: NUMBERED }, (_, index) => `${base}-${index + 2}`)];
  const taken = new Set((await takenOf(wanted)).map(({ slug }) => slug));
  return wanted.find((slug) => !taken.has(slug) && !isId(slug)) ?? `${base}-${randomBytes(4).toString('hex')}`;
}
