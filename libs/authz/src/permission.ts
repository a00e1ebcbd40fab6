export const ACTIONS = [
  'read',
  'create',
  'update',
  'delete',
  'execute',
  'admin',
  'reveal',
  'publish',
  'moderate',
] as const;
export const MANAGED_ACTIONS = ['read', 'create', 'update', 'delete'];

/** A resource belongs to the account tier unless its name starts with another tier's. */
export const TIERS = ['account', 'admin', 'system', 'plan'];

export const MAX_PERMISSION_LENGTH = 200;

export interface Permission {
  resource: string;
  action: string;
  scope: string;
}

export class InvalidPermission extends Error {}

export const RESOURCE_NAME = /^[a-z][a-z0-9_-]*(\.[a-z][a-z0-9_-]*)*$/;
const SCOPE = /^(\*|own|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})$/;

const isTierWildcard = (resource: string): boolean => resource.endsWith('.*') && TIERS.includes(resource.slice(0, -2));

function spelledParts(text: string): string[] {
  if (text.includes(':')) return text.split(':');
  if (text === '*' || isTierWildcard(text)) return [text, '*'];
  const dot = text.lastIndexOf('.');
  return dot < 0 ? [text] : [text.slice(0, dot), text.slice(dot + 1)];
}

/** Reads a permission in any accepted spelling. There are four results for `manage`, and otherwise one. */
export function canonicalize(spelling: string): string[] {
  const refuse = (why: string): never => {
    throw new InvalidPermission(`"${spelling.slice(0, MAX_PERMISSION_LENGTH)}" is not a permission: ${why}.`);
  };
  if (spelling.length > MAX_PERMISSION_LENGTH) refuse(`it is longer than ${MAX_PERMISSION_LENGTH} characters`);

  const [resource = '', action, scope = '*', ...rest] = spelledParts(spelling.trim().toLowerCase());
  if (action === undefined || rest.length > 0) return refuse('write resource:action or resource:action:scope');
  if (resource !== '*' && !RESOURCE_NAME.test(resource) && !isTierWildcard(resource))
    refuse('the resource must be a name or *');
  if (!['*', 'manage', ...ACTIONS].includes(action)) refuse(`the action must be ${ACTIONS.join(', ')}, manage or *`);
  if (!SCOPE.test(scope)) refuse("the scope must be *, own or a resource's id");

  return (action === 'manage' ? MANAGED_ACTIONS : [action]).map((each) => `${resource}:${each}:${scope}`);
}

export function canonicalizeAll(spellings: readonly string[]): string[] {
  return [...new Set(spellings.flatMap(canonicalize))].sort();
}

/** Splits a canonical permission. A missing scope is `*`. */
export function partsOf(permission: string): Permission {
  const [resource = '', action = '', scope = '*'] = permission.split(':');
  return { resource, action, scope };
}

export function tierOf(resource: string): string {
  const prefix = resource.slice(0, Math.max(resource.indexOf('.'), 0));
  return TIERS.includes(prefix) ? prefix : 'account';
}
