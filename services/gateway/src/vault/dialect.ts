import {
  type ErrorCode,
  type Failure,
  isVaultPath,
  kv,
  limitIn,
  RetinueError,
  type ServedRoute,
  statusOf,
} from '#lib/contracts';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { methodOf } from './list-method.js';

const LISTINGS = [kv.readMetadata.id, kv.listRoot.id];
const STATUS_IN_VAULT: Partial<Record<ErrorCode, number>> = {
  UNAUTHENTICATED: 403,
  CONFLICT: 400,
  VALIDATION_ERROR: 400,
};
/** Vault makes no difference between POST and PUT. */
const DECLARED_AS: Record<string, string> = { PUT: 'POST', LIST: 'GET' };

export const speaksVault = ({ url }: FastifyRequest): boolean => isVaultPath(url);

/** The method by which a request is routed. */
export function routedMethod(request: FastifyRequest): string {
  const method = methodOf(request.raw);
  return (speaksVault(request) && DECLARED_AS[method]) || method;
}

export const noSuchVaultPath = (): RetinueError =>
  new RetinueError(
    'NOT_FOUND',
    'unsupported path: Retinue serves only a KV version 2 engine, with values at secret/data/ and lists at secret/metadata/',
  );

const unsupported = (what: string): RetinueError => new RetinueError('BAD_REQUEST', `${what} is not supported.`);

function asksForList({ raw, query }: FastifyRequest): boolean {
  const { list = '' } = query as { list?: unknown };
  if (/^(1|t|true)$/i.test(String(list)) || methodOf(raw) === 'LIST') return true;
  if (/^(0|f|false|)$/i.test(String(list))) return false;
  throw new RetinueError('BAD_REQUEST', 'The parameter list must be true or false.');
}

/** Refuses what a client could take for granted if it were passed over, and gives the method that the handler is told. */
export function vaultMethod(route: ServedRoute, request: FastifyRequest): string {
  const { headers, query } = request;
  if (headers['x-vault-wrap-ttl']) throw unsupported('Response wrapping (X-Vault-Wrap-TTL)');
  if (!/^\/?(root\/?)?$/.test(String(headers['x-vault-namespace'] ?? '')))
    throw unsupported('The token decides the account, so X-Vault-Namespace');
  if ('help' in (query as object)) throw unsupported('Path help');
  if (route.method !== 'GET' || !asksForList(request)) return route.method;
  if (LISTINGS.includes(route.id)) return 'LIST';
  throw new RetinueError('METHOD_NOT_ALLOWED', 'unsupported operation: secrets are listed under secret/metadata/');
}

/** Sends a failure as Vault would have. */
export function sendVaultFailure(reply: FastifyReply, failure: Failure): void {
  const status = limitIn(failure)?.retry_after_seconds
    ? 429
    : (STATUS_IN_VAULT[failure.code] ?? statusOf(failure.code));
  // Clients look for these words, and some show the first error alone.
  const errors = status === 403 ? ['permission denied', failure.error] : [failure.error];
  // As bytes, so that no charset is added: hvac reads errors under this exact type only.
  reply
    .status(status)
    .header('content-type', 'application/json')
    .send(Buffer.from(JSON.stringify({ errors })));
}
