import { extensionPrefix, isCoreService, type ServedRoute } from '#lib/contracts';

const CODE = /script|css/i;

/**
 * A page's `'self'` loads a script or a stylesheet from any address of this server, so an extension may send one only
 * from under its own prefix. Elsewhere, where it may be serving a user's file, the answer is only bytes.
 */
export function allowedType({ service, path }: Pick<ServedRoute, 'service' | 'path'>, type: string): string {
  const mayBeCode = isCoreService(service) || path.startsWith(extensionPrefix(service));
  return mayBeCode || !CODE.test(type) ? type : 'application/octet-stream';
}
