import { z } from 'zod';
import { mediaType } from './fields.js';
import { AnnouncedTool, announcedTool } from './mcp-tool.js';
import { type GivenOffer, Offer } from './offer.js';
import { describeOperation } from './openapi.js';
import { API_PREFIX, fullPath, MAX_STREAMED_BYTES, methodsOf, type Operation, PROTOCOL_METHODS } from './operation.js';
import { headerName } from './protocol.js';

/** A caller's credential for Retinue is not a webhook's to see. */
const signedHeader = headerName.refine(
  (name) => !['authorization', 'x-api-key', 'cookie'].includes(name),
  'must not carry a credential',
);

/** All that the gateway knows of an operation, at one of its methods. */
export const Route = z.object({
  /** It is part of a subject, and the broker drops a connection that sends one of some kilobytes. */
  id: z
    .string()
    .max(100)
    .regex(/^[\w-]+(\.[\w-]+)+$/),
  method: z.enum(PROTOCOL_METHODS),
  /** With its prefix. */
  path: z
    .string()
    .max(200)
    .regex(/^(\/([\w.-]+|\{\w+\}))+(\/\{\w+\*\})?$/),
  access: z.string().max(100),
  kind: z.enum(['value', 'list', 'log']).optional(),
  narrowable: z.boolean().optional(),
  guests: z.boolean().optional(),
  checks: z.array(z.string().max(100)).max(50).readonly().optional(),
  live: z.string().optional(),
  cache_seconds: z.int().optional(),
  of_principal: z.boolean().optional(),
  unmetered: z.boolean().optional(),
  upload_bytes: z.int().min(1).max(MAX_STREAMED_BYTES).optional(),
  upload_confidential: z.boolean().optional(),
  signed_headers: z.array(signedHeader).max(50).optional(),
  protocol_headers: z.array(headerName).max(50).optional(),
  page: z.boolean().optional(),
  download: mediaType.optional(),
  tool: AnnouncedTool.optional(),
  openapi: z.record(z.string(), z.unknown()),
});
export type Route = z.output<typeof Route>;

const mayBeTool = ({ path, access, upload_confidential, download, signed_headers, protocol_headers }: Route): boolean =>
  path.startsWith(`${API_PREFIX}/`) &&
  access !== 'public' &&
  !upload_confidential &&
  !download &&
  !signed_headers &&
  !protocol_headers;
const SoundRoute = Route.refine(
  (route) => !route.tool || mayBeTool(route),
  'A tool must need a credential, take JSON or a file that is not confidential, and answer in the envelope.',
);

const LIMITS = { permissions: 200, scopes: 50, depth: 64, characters: 2_000_000 };

const permissionsOf = ({ access, checks = [] }: Route): string[] => [access, ...checks];
const scopesOf = ({ access, tool }: Route): string[] =>
  tool ? [access, ...(tool.needs ?? []), ...(tool.uses ?? [])] : [];

const isWithin = (levels: number, value: unknown): boolean =>
  typeof value !== 'object' ||
  value === null ||
  (levels > 0 && Object.values(value).every((inner) => isWithin(levels - 1, inner)));

/** What one service announces goes into answers that all share, such as `/auth/me`, a challenge and a list of tools. */
const Routes = z
  .array(SoundRoute)
  .max(1000)
  .refine((routes) => isWithin(LIMITS.depth, routes), {
    error: `may be nested at most ${LIMITS.depth} deep`,
    abort: true,
  })
  .refine(
    (routes) => JSON.stringify(routes).length <= LIMITS.characters,
    `may have at most ${LIMITS.characters} characters of JSON`,
  )
  .refine(
    (routes) => new Set(routes.flatMap(permissionsOf)).size <= LIMITS.permissions,
    `may ask for at most ${LIMITS.permissions} permissions`,
  )
  .refine(
    (routes) => new Set(routes.flatMap(scopesOf)).size <= LIMITS.scopes,
    `may name at most ${LIMITS.scopes} permissions in tools`,
  );

export const Announcement = z.object({ routes: Routes, extension: Offer.optional() });
export type Announcement = z.output<typeof Announcement>;

export function announcementOf(operations: readonly Operation[], extension?: GivenOffer): Announcement {
  return Announcement.parse({
    extension,
    routes: operations.flatMap((operation) =>
      methodsOf(operation).map((method) => ({
        id: operation.id,
        method,
        path: fullPath(operation),
        access: operation.access,
        kind: operation.kind,
        narrowable: operation.narrowable,
        guests: operation.guests,
        checks: operation.checks,
        live: operation.live,
        cache_seconds: operation.cacheSeconds,
        of_principal: operation.ofPrincipal,
        // An account that is over its rate must be able to pay for a higher one.
        unmetered: operation.unmetered ?? (operation.service === 'billing' || undefined),
        upload_bytes: operation.upload?.maxBytes,
        upload_confidential: operation.upload?.confidential,
        signed_headers: operation.signed?.headers,
        protocol_headers: operation.protocol && (operation.protocol.headers ?? []),
        page: operation.protocol?.page,
        download: operation.download,
        tool: announcedTool(operation),
        openapi: describeOperation(operation, method),
      })),
    ),
  });
}
