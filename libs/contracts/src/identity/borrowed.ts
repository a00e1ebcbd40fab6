import type { Operation } from '../operation.js';

/** Whether identity lets a delegation, an impersonation or a chat link call this operation of its own. */
export function isOpenToBorrowed({ id, method, path, access }: Operation): boolean {
  if (id === 'impersonations.endMine' || id === 'policies.explain') return true;
  return !path.startsWith('/auth/me/') && (method === 'GET' || access.endsWith(':read'));
}
