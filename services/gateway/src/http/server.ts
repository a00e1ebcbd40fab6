import { METHODS } from '#lib/contracts';
import { isTracing, requestIdFrom } from '#lib/runtime';
import cors from '@fastify/cors';
import files from '@fastify/static';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { METHODS as HTTP_METHODS, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { GatewaySettings } from '../gateway.settings.js';
import { GatewayRequest } from '../live/socket/handshake.js';
import { RATE_HEADERS } from '../rates/allowance.js';
import { noteRequest, type ParseError, resumeAtList } from '../vault/list-method.js';
import { awaitConsent, dropUnreadBody } from './body.js';
import type { Exchanges } from './exchanges.js';
import { refuseConnection, sendFailure } from './failures.js';
import { traceRequests } from './request-spans.js';

/** How long a request may take to arrive: the largest upload at 1.4 Mbit/s. Node gives its headers 60 s of that. */
const ARRIVAL_LIMIT_MS = 300_000;
const MCP_HEADERS = ['Mcp-Session-Id', 'Mcp-Protocol-Version'];

/** HTTP also allows a whole address, or `*`, as a request's target. Fastify's hooks are skipped for the latter. */
const asPath = ({ url = '' }: IncomingMessage): string => url.replace(/^(https?:\/\/[^/?]*)?\/?/i, '/');

async function allowOrigins(fastify: FastifyInstance, origin: string[]): Promise<void> {
  await fastify.register(cors, {
    origin,
    methods: [...METHODS],
    allowedHeaders: [
      'Authorization',
      'X-API-Key',
      'Content-Type',
      'Idempotency-Key',
      'Last-Event-ID',
      'X-Request-Id',
      'traceparent',
      'tracestate',
      ...MCP_HEADERS,
    ],
    exposedHeaders: [
      'X-Request-Id',
      'Retry-After',
      'WWW-Authenticate',
      'Content-Disposition',
      ...RATE_HEADERS,
      ...MCP_HEADERS,
    ],
    maxAge: 600,
    strictPreflight: false,
  });
}

/** Fastify, set up so that neither it nor Node ever answers in a form of its own. */
export async function createAdapter(settings: GatewaySettings, exchanges: Exchanges): Promise<FastifyAdapter> {
  const { RETINUE_TRUSTED_PROXIES: proxies, RETINUE_CORS_ORIGINS: origins } = settings;
  const adapter = new FastifyAdapter({
    skipMiddie: true,
    routerOptions: { ignoreTrailingSlash: true },
    rewriteUrl: asPath,
    http: { requireHostHeader: false, IncomingMessage: GatewayRequest },
    requestTimeout: ARRIVAL_LIMIT_MS,
    return503OnClosing: false,
    trustProxy: proxies.length > 0 && proxies,
    genReqId: (request: IncomingMessage) => requestIdFrom(request.headers['x-request-id']),
    clientErrorHandler(error: ParseError, socket: Socket): void {
      if (!resumeAtList(fastify.server, error, socket)) refuseConnection(error, socket);
    },
    frameworkErrors(error: Error, request: FastifyRequest, reply: FastifyReply) {
      exchanges.begin(request, reply);
      sendFailure(reply, error);
    },
  });

  const fastify: FastifyInstance = adapter.getInstance();
  fastify.server.prependListener('request', noteRequest);
  // HTTP lets a server ignore an expectation that it does not know.
  fastify.server.on('checkExpectation', (request, response) => fastify.server.emit('request', request, response));
  fastify.server.on('checkContinue', (request, response) => {
    awaitConsent(request);
    fastify.server.emit('request', request, response);
  });
  for (const method of HTTP_METHODS) if (!fastify.supportedMethods.includes(method)) fastify.addHttpMethod(method);
  fastify.decorateRequest('operationId').decorateRequest('userId');
  if (isTracing()) fastify.addHook('onRequest', traceRequests);
  fastify.addHook('onRequest', (request, reply, done) => {
    exchanges.begin(request, reply);
    done();
  });

  fastify.removeAllContentTypeParsers();
  // A body stays unread until the route and the caller are known.
  fastify.addContentTypeParser('*', (_request, _body, done) => done(null));
  fastify.addHook('onSend', (_request, reply, payload, done) => dropUnreadBody(reply.raw, () => done(null, payload)));

  await fastify.register(files, {
    preCompressed: true,
    serve: false,
    cacheControl: false,
    acceptRanges: false,
    dotfiles: 'ignore',
  });
  if (origins.length > 0) await allowOrigins(fastify, origins);
  return adapter;
}
