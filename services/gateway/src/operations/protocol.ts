import { isCoreService, type ServedRoute } from '#lib/contracts';
import type { OperationAnswer, OperationRequest } from '#lib/messaging';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { allowedType } from '../http/code-types.js';
import { sendJson } from '../http/failures.js';
import { SCRIPTLESS_POLICY } from '../http/headers.js';
import { isSignInCookie } from './sign-in-cookie.js';

/** How a message is framed, and how it is traced, are the gateway's business. */
const GATEWAYS_OWN =
  /^(connection|content-length|keep-alive|te|trailer|transfer-encoding|upgrade|x-request-id|x-content-type-options)$/;
/** A script on this origin could act as whoever is signed in to the console, so an extension may not allow itself one. */
const CORE_ONLY = /^(content-security-policy|x-frame-options)$/;

function withoutSignIn(cookies: string | undefined): string | undefined {
  const others = cookies?.split(';').filter((cookie) => !isSignInCookie(cookie));
  return others?.join(';').trim() || undefined;
}

/** What the service is told of a request to a `protocol` operation. */
export function protocolRequest(
  names: string[],
  { method, url, headers }: FastifyRequest,
): Pick<OperationRequest, 'http' | 'headers'> {
  const valueOf = (name: string): string | undefined =>
    name === 'cookie' ? withoutSignIn(headers.cookie) : headers[name]?.toString();
  return { http: { method, url }, headers: Object.fromEntries(names.map((name) => [name, valueOf(name)])) };
}

/** An answer with no headers is not the handler's own, but a failure in the envelope. */
export function sendProtocolAnswer(reply: FastifyReply, route: ServedRoute, answer: OperationAnswer): void {
  const { status, headers, body } = answer;
  if (!headers) return sendJson(reply, status, body);
  for (const [name, value] of Object.entries(headers)) {
    if (GATEWAYS_OWN.test(name) || (CORE_ONLY.test(name) && !isCoreService(route.service))) continue;
    reply.header(name, name === 'set-cookie' ? [value].flat().filter((cookie) => !isSignInCookie(cookie)) : value);
  }
  if (headers['content-type']) reply.header('content-type', allowedType(route, String(headers['content-type'])));
  if (route.page) reply.header('content-security-policy', SCRIPTLESS_POLICY);
  reply.status(status).send(body.length > 0 ? body : undefined);
}
