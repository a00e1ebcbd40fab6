import type { Announcement, Route } from './announcement.js';
import { api, type Api } from './api.js';
import { CONSOLE_ROOTS, extensionPrefix, rootOf } from './console-offer.js';
import { LIVE_SOCKET_PATH } from './live-socket.js';
import { MCP_METADATA_PATH, MCP_PATH } from './mcp-tool.js';
import { groupOf } from './operation.js';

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

/** The service that has each of the core's groups, whether or not it is run. */
const coreServiceOf = (group: string): string | undefined =>
  Object.hasOwn(api, group) ? Object.values((api as Api)[group] ?? {})[0]?.service : undefined;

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

/** The service that has each group of operations, and the extension whose pages have each first segment of a path. */
interface Holders {
  groups: Map<string, string>;
  pageRoots: Map<string, string>;
}

/** What keeps an extension from a route that overlaps no other. */
function objectionTo({ service, ...route }: ServedRoute, { groups, pageRoots }: Holders): string | undefined {
  const [group, root] = [groupOf(route), rootOf(route.path)];
  const holder = coreServiceOf(group) ?? groups.get(group) ?? service;
  if (holder !== service) return `The group ${group} belongs to ${holder}.`;
  if (CONSOLE_ROOTS.includes(root)) return 'It belongs to the console.';
  if (root === 'extensions' && !route.path.startsWith(extensionPrefix(service)))
    return `Under /extensions it may have only ${extensionPrefix(service)}.`;
  const shower = pageRoots.get(root) ?? service;
  return shower === service ? undefined : `It belongs to the pages of ${shower}.`;
}

/**
 * Decides who gets each route and page. The order of arrival plays no part, so every replica decides alike: the core services
 * come first, then extensions by name. Extensions wait until it is known what the core claims.
 */
export function settleClaims(
  announced: ReadonlyMap<string, Announcement>,
  core: string[],
): { accepted: ServedRoute[]; refused: RefusedRoute[]; pageRoots: ReadonlyMap<string, string> } {
  const extensions = [...announced.keys()].filter((service) => !CORE_SERVICES.includes(service)).sort();
  const services = core.every((service) => announced.has(service)) ? [...core, ...extensions] : core;

  const held: Claim[] = [];
  const refused: RefusedRoute[] = [];
  const { groups, pageRoots }: Holders = { groups: new Map(), pageRoots: new Map() };
  function refusalOf(claim: Claim): string | undefined {
    const holder = isGateways(claim.shape) ? 'gateway' : held.find((each) => collides(each, claim))?.route.service;
    if (holder) return `It belongs to ${holder}.`;
    return isCoreService(claim.route.service) ? undefined : objectionTo(claim.route, { groups, pageRoots });
  }

  for (const service of services) {
    const { routes = [], extension } = announced.get(service) ?? {};
    const served = new Set(held.map(({ route }) => rootOf(route.path)));
    for (const root of extension?.console?.pages.map(({ path }) => rootOf(path)) ?? [])
      if (!served.has(root) && !pageRoots.has(root)) pageRoots.set(root, service);

    for (const route of routes) {
      const claim = { route: { ...route, service }, shape: shapeOf(route.path) };
      const reason = refusalOf(claim);
      if (reason) {
        refused.push({ service, route: `${route.method} ${route.path}`, reason });
        continue;
      }
      held.push(claim);
      groups.set(groupOf(route), service);
    }
  }
  return { accepted: held.map(({ route }) => route), refused, pageRoots };
}
