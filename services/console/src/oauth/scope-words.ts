import { canonicalize, partsOf } from '#lib/authz';
import { plural } from '../ui/plural.js';

const OF_IDENTITY = new Map([
  ['openid', 'Know who you are'],
  ['profile', 'See your name'],
  ['email', 'See your email address'],
  ['offline_access', 'Keep its access while you are away'],
]);

const VERBS = new Map([
  ['read', 'see'],
  ['update', 'change'],
  ['execute', 'run'],
  ['admin', 'administer'],
  ['*', 'do anything with'],
]);

const WIDE = new Map([
  ['*', 'everything in the installation'],
  ['account.*', 'everything in the account'],
]);

function objectOf(resource: string, scope: string): string {
  const noun = resource.replace(/[._]/g, ' ');
  const wide = WIDE.get(resource) ?? (resource.includes('*') ? `everything under ${resource}` : undefined);
  if (wide) return scope === '*' ? wide : `${wide} that is ${scope === 'own' ? 'your own' : scope}`;
  if (scope !== '*' && scope !== 'own') return `one ${noun}`;
  return (scope === 'own' ? 'your own ' : '') + (noun === 'billing' ? noun : plural(noun));
}

/** A scope as a person would say it, such as "See your own executions". */
export function inWords(spelling: string): string {
  const ofIdentity = OF_IDENTITY.get(spelling);
  if (ofIdentity) return ofIdentity;
  const parts = canonicalize(spelling).map(partsOf);
  const verbs = new Intl.ListFormat('en-GB').format(parts.map(({ action }) => VERBS.get(action) ?? action));
  const { resource = '*', scope = '*' } = parts[0] ?? {};
  return `${verbs.charAt(0).toUpperCase()}${verbs.slice(1)} ${objectOf(resource, scope)}`;
}
