import type { SsoConnection } from '#lib/contracts';

export const MATCH_WORDS: Record<SsoConnection['match_email'], string> = {
  never: 'Never. They link the identity themselves',
  verified: 'If the provider says that it is verified',
  trusted: 'Unless the provider says that it is not verified',
};

export const CLAIM_WORDS = { subject: 'Subject', email: 'Email', name: 'Name', groups: 'Groups' };

export const slugOf = (name: string): string =>
  (
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? []
  )
    .join('-')
    .slice(0, 50)
    .replace(/-$/, '');

/** Equal for values that differ only in the order of their keys or items. */
function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical).sort().join()}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  return `{${canonical(Object.entries(value).flatMap(([key, each]) => (each === undefined ? [] : `${key}:${canonical(each)}`)))}}`;
}

/** Sending a setting that has not changed would make its sender a sponsor, and undo what another has changed meanwhile. */
export function changesIn<Next extends object>(before: object, next: Next): Partial<Next> | undefined {
  const changed = Object.entries(next).filter(
    ([key, value]) => value !== undefined && canonical(value) !== canonical((before as Record<string, unknown>)[key]),
  );
  return changed.length > 0 ? (Object.fromEntries(changed) as Partial<Next>) : undefined;
}
