import {
  failure,
  hasCode,
  MCP_AUDIENCE,
  MCP_METADATA_PATH,
  MCP_PATH,
  RetinueError,
  statusOf,
  unauthenticated,
  unavailable,
} from '#lib/contracts';
import { permissionsOf, Principals, type ToolRoute } from '#lib/messaging';
import { withRequestId } from '#lib/runtime';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { randomUUID } from 'node:crypto';
import type { OutgoingHttpHeaders } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { GatewaySettings } from '../gateway.settings.js';
import { readBody } from '../http/body.js';
import { sendFailure, sendJson } from '../http/failures.js';
import { JSON_TYPE } from '../http/headers.js';
import { noteCaller } from '../http/request-spans.js';
import { credentialOf, userAgentOf } from '../operations/credential.js';
import { Operations } from '../operations/operations.js';
import { RequestRates } from '../rates/request-rates.js';
import { RouteTable } from '../routing/route-table.js';
import { Caller, type Visitor } from './caller.js';
import { Catalogue, mayUse, scopesOf } from './catalogue.js';
import { cancellationKey, Outline, parseMessage } from './message.js';
import { ProtectedResource } from './protected-resource.js';
import { refuseRebinding } from './rebinding.js';
import { Waits } from './waits.js';

const SESSION = 'mcp-session-id';
const TRANSPORT_HEADERS = ['accept', 'content-type', 'mcp-protocol-version'];

function sendChallenge(reply: FastifyReply, error: RetinueError, challenge: string): void {
  reply.status(statusOf(error.code)).headers({ 'www-authenticate': challenge, 'content-type': JSON_TYPE });
  reply.send(JSON.stringify(failure(error, reply.request.id)));
}

async function relay(response: Response, reply: FastifyReply): Promise<void> {
  const type = response.headers.get('content-type');
  if (!response.body) return void reply.status(response.status).send();
  if (type !== 'text/event-stream') return sendJson(reply, response.status, await response.text());
  reply.headers({ 'content-type': type, 'x-accel-buffering': 'no' }).hijack();
  reply.raw.writeHead(response.status, reply.getHeaders() as OutgoingHttpHeaders).flushHeaders();
  // It fails only when the client leaves.
  await pipeline(response.body, reply.raw).catch(() => undefined);
}

/** Serves MCP's streamable HTTP. Each request stands alone, so any gateway can take it. */
@Injectable()
export class McpEndpoint implements OnModuleInit {
  private readonly catalogues = new WeakMap<object, Catalogue>();
  private readonly resource: ProtectedResource;

  constructor(
    private readonly host: HttpAdapterHost,
    private readonly table: RouteTable,
    private readonly principals: Principals,
    private readonly operations: Operations,
    private readonly rates: RequestRates,
    private readonly waits: Waits,
    private readonly settings: GatewaySettings,
  ) {
    this.resource = new ProtectedResource(settings.RETINUE_PUBLIC_URL);
  }

  onModuleInit(): void {
    const fastify = this.host.httpAdapter.getInstance<FastifyInstance>();
    const errorHandler = (error: unknown, _request: FastifyRequest, reply: FastifyReply) => sendFailure(reply, error);
    fastify.get(MCP_METADATA_PATH, { errorHandler }, (_request, reply) => {
      const metadata = this.resource.metadata(this.catalogue().scopes());
      sendJson(reply.header('access-control-allow-origin', '*'), 200, JSON.stringify(metadata));
    });
    fastify.route({
      method: fastify.supportedMethods,
      url: MCP_PATH,
      errorHandler,
      handler: (request, reply) => {
        withRequestId(request.id, () => this.admit(request, reply)).catch((error: unknown) =>
          sendFailure(reply, error),
        );
      },
    });
  }

  /** A client keeps the list that it is given, so none is given while the core's part of it is unknown. */
  private catalogue(): Catalogue {
    const { routes, awaited } = this.table;
    if (awaited) throw unavailable(`The ${awaited} service`);
    const catalogue = this.catalogues.get(routes) ?? new Catalogue(routes);
    this.catalogues.set(routes, catalogue);
    return catalogue;
  }

  private async admit(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const catalogue = this.catalogue();
    refuseRebinding(request.headers, this.settings);
    const credential = credentialOf(request.headers);
    let visitor: Visitor;
    try {
      const verified = await this.rates.vet(credential, { reply, ip: request.ip }, () => {
        if (!credential) throw unauthenticated('This needs a credential, in Authorization: Bearer or in X-API-Key.');
        return this.principals.verify(credential, MCP_AUDIENCE);
      });
      const origin = { request_id: request.id, ip: request.ip, user_agent: userAgentOf(request.headers) };
      visitor = { ...verified, credential: credential ?? '', request: origin };
    } catch (error) {
      if (!hasCode(error, 'UNAUTHENTICATED')) throw error;
      return sendChallenge(
        reply,
        error,
        this.resource.challenge(catalogue.scopes(), credential ? 'invalid_token' : undefined),
      );
    }
    request.userId = visitor.principal.user_id;
    noteCaller(visitor.principal);
    if (request.method === 'POST')
      return this.serve(catalogue, new Caller(visitor, this.operations, this.rates), reply);
    this.rates.admitPrincipal({}, visitor.principal, { reply });
    reply.header('allow', 'POST');
    throw new RetinueError(
      'METHOD_NOT_ALLOWED',
      'This path takes POST. It keeps no session, and has no stream of its own.',
    );
  }

  private async serve(catalogue: Catalogue, caller: Caller, reply: FastifyReply): Promise<void> {
    const { request } = reply;
    const { principal } = caller.visitor;
    const parsed = parseMessage(await readBody(reply.raw));
    if ('fault' in parsed) {
      this.rates.admitPrincipal({}, principal, { reply });
      return sendJson(reply, 400, JSON.stringify({ jsonrpc: '2.0', id: null, error: parsed.fault }));
    }

    const { id, method, params } = Outline.parse(parsed.message);
    const offer = method === 'tools/call' ? catalogue.find(params.name ?? '') : undefined;
    if (offer) request.operationId = `mcp.${offer.definition.name}`;
    this.rates.admitPrincipal(offer?.route ?? {}, principal, { reply });
    if (offer && principal.credential_kind === 'oauth_token' && !mayUse(principal, offer.route))
      return this.askForScopes(catalogue, caller, offer.route, reply);

    // Nothing is stored under it. It only tells whose request a cancellation means.
    if (method === 'initialize') reply.header(SESSION, randomUUID());
    const session = request.headers[SESSION]?.toString();
    if (session && method === 'notifications/cancelled' && params.requestId !== undefined)
      this.waits.cancel(cancellationKey(principal.user_id, session, params.requestId));

    const ending = new AbortController();
    const end = (): void => ending.abort();
    const streams = offer?.wait !== undefined;
    reply.raw.once('close', end);
    if (reply.raw.destroyed) return;
    if (streams && session && id !== undefined)
      reply.raw.once('close', this.waits.onCancel(cancellationKey(principal.user_id, session, id), end));

    const headers = new Headers(
      TRANSPORT_HEADERS.flatMap((name): [string, string][] => {
        const value = request.headers[name];
        return value === undefined ? [] : [[name, value.toString()]];
      }),
    );
    // The SDK is loaded at the first request, since many installations never get one.
    const { answer } = await import('./mcp.server.js');
    if (ending.signal.aborted) return void reply.status(202).send();
    const exchange = { catalogue, caller, waits: this.waits, signal: ending.signal };
    await relay(await answer(exchange, headers, parsed.message, streams), reply);
  }

  /** Clients ask for just the scopes that a challenge names, so it repeats those that the token has. */
  private async askForScopes(
    catalogue: Catalogue,
    caller: Caller,
    route: ToolRoute,
    reply: FastifyReply,
  ): Promise<void> {
    await caller.check(route);
    const needed = permissionsOf(route);
    const scopes = new Set([...catalogue.scopes(caller.visitor.principal), ...scopesOf(route)]);
    const error = new RetinueError('FORBIDDEN', `This tool needs ${needed.join(' and ')}.`, { permissions: needed });
    sendChallenge(reply, error, this.resource.challenge([...scopes], 'insufficient_scope'));
  }
}
