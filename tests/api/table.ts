import { partsOf, tierOf } from '#lib/authz';
import { api, operationsOf } from '#lib/contracts';
import { extensions } from './extensions.js';

export const coreOperations = operationsOf(api);
export const operations = [...coreOperations, ...extensions.flatMap((each) => each.operations)];

export const needsPermission = ({ access }) => access.includes(':');

/** It is for those who run the installation, and no account's owner may call it. */
export const isAdministrative = (operation) =>
  needsPermission(operation) && ['admin', 'system'].includes(tierOf(partsOf(operation.access).resource));

/** Each parameter of a path, with its key in `resources`. A public protocol is only ever sent made-up ones. */
export const parametersOf = ({ path, protocol, access }) =>
  [...(protocol && access === 'public' ? '' : path).matchAll(/\{(\w+)\}/g)].map(({ 0: whole, 1: name, index }) => ({
    name,
    key: path.slice(0, index + whole.length),
  }));

export const isId = (value) => typeof value === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(value);

/** The names of the fields, at any depth, in which an example holds an id. */
export function idFieldsOf(value, field = '') {
  if (isId(value)) return [field];
  const children = typeof value === 'object' ? Object.entries(value ?? {}) : [];
  return [...new Set(children.flatMap(([key, child]) => idFieldsOf(child, Array.isArray(value) ? field : key)))];
}
