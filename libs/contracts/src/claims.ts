import type { Announcement, Route } from './announcement.js';
import { LIVE_SOCKET_PATH } from './live-socket.js';
import { MCP_METADATA_PATH, MCP_PATH } from './mcp-tool.js';

export interface ServedRoute extends Route {
  service: string;
}

export interface RefusedRoute {
  service: string;
  route: string;
  reason: string;
}

/** In order of precedence. */
const CORE_SERVICES = ['identity', 'secrets', 'billing', 'orchestrator'];

/** The gateway's own, with all that is under them. */
const OWN_PATHS = [
  '/health',
  '/api/openapi.json',
  '/api/docs',
  '/assets',
  '/index.html',
  LIVE_SOCKET_PATH,
  MCP_PATH,
  MCP_METADATA_PATH,
];

export const coreServices = (hasBilling: boolean): string[] =>
  CORE_SERVICES.filter((service) => hasBilling || service !== 'billing');

export const isCoreService = (service: string): boolean => CORE_SERVICES.includes(service);

const ANY = '{}';
/** One segment or more, at the end. */
const REST = '{*}';
const shapeOf = (path: string): string[] =>
  path
    .replace(/\{\w+\}/g, ANY)
    .replace(/\{\w+\*\}/, REST)
    .split('/');

/** Whether some path fits both. */
function mayMatchAlike([a, ...restOfA]: string[], [b, ...restOfB]: string[]): boolean {
  if (a === undefined || b === undefined) return a === b;
  if (a === REST || b === REST) return true;
  return (a === b || a === ANY || b === ANY) && mayMatchAlike(restOfA, restOfB);
}

const isGateways = (shape: string[]): boolean =>
  OWN_PATHS.map(shapeOf).some((own) => mayMatchAlike(own, shape) || mayMatchAlike([...own, REST], shape));

interface Claim {
  route: ServedRoute;
  shape: string[];
}

/** An extension may not even overlap another's route: its `/secrets/KEY` would take requests from `/secrets/{name}`. */
function collides(held: Claim, { route, shape }: Claim): boolean {
  if (held.route.method !== route.method) return false;
  const mayOverlap = held.route.service === route.service || CORE_SERVICES.includes(route.service);
  return mayOverlap ? held.shape.join('/') === shape.join('/') : mayMatchAlike(held.shape, shape);
}

/**
 * Decides who gets each route. The order of arrival plays no part, so every replica decides alike: the core services
 * come first, then extensions by name. Extensions wait until it is known what the core claims.
 */
export function settleClaims(
  announced: ReadonlyMap<string, Announcement>,
  core: string[],
): { accepted: ServedRoute[]; refused: RefusedRoute[] } {
  const extensions = [...announced.keys()].filter((service) => !CORE_SERVICES.includes(service)).sort();
  const services = core.every((service) => announced.has(service)) ? [...core, ...extensions] : core;

  const held: Claim[] = [];
  const refused: RefusedRoute[] = [];
  for (const service of services) {
    for (const route of announced.get(service)?.routes ?? []) {
      const claim = { route: { ...route, service }, shape: shapeOf(route.path) };
      const holder = isGateways(claim.shape) ? 'gateway' : held.find((each) => collides(each, claim))?.route.service;
      if (holder) refused.push({ service, route: `${route.method} ${route.path}`, reason: `It belongs to ${holder}.` });
      else held.push(claim);
    }
  }
  return { accepted: held.map(({ route }) => route), refused };
}
