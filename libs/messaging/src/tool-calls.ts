import { type Principal, reachFor } from '#lib/authz';
import {
  type AnnouncedTool,
  conflict,
  type Failure,
  hasBody,
  IDEMPOTENCY_ARGUMENT,
  invalidFields,
  pathFields,
  RetinueError,
  type ServedRoute,
  type Success,
} from '#lib/contracts';
import type { OperationAnswer, OperationRequest } from './operation-wire.js';

// How a tool's call becomes its operation, for a client of `/mcp` and for an agent alike.

export type Fields = Record<string, unknown>;
export type ToolRoute = ServedRoute & { tool: AnnouncedTool };
export type Bar = NonNullable<AnnouncedTool['bar']> & { route: ServedRoute };

export interface ToolRequest {
  request: Pick<OperationRequest, 'params' | 'query' | 'content_type' | 'idempotency_key'>;
  body?: Buffer;
}

export const isTool = (route: ServedRoute): route is ToolRoute => route.tool !== undefined;

/** A mark can name only operations of its own service. */
export const siblingOf = (routes: readonly ServedRoute[], { service }: ServedRoute, id: string) =>
  routes.find((route) => route.service === service && route.id === id);

/** The tools among some routes, less those whose bar cannot be checked. */
export function toolsAmong(routes: readonly ServedRoute[]): { route: ToolRoute; bar?: Bar }[] {
  return routes.filter(isTool).flatMap((route) => {
    const { bar } = route.tool;
    if (!bar) return { route };
    const asked = siblingOf(routes, route, bar.operation);
    return asked?.method === 'GET' ? { route, bar: { ...bar, route: asked } } : [];
  });
}

export const permissionsOf = ({ access, tool }: ToolRoute): string[] =>
  [access, ...(tool.needs ?? [])].filter((each) => each !== 'signed-in');

/** A permission for want of which no call could succeed. Each call is still judged by its service. */
export function lackedFor(principal: Principal, route: ToolRoute): string | undefined {
  return permissionsOf(route).find((permission) => {
    const reach = reachFor(principal, permission);
    return reach === undefined || (reach !== 'all' && !route.tool.narrowable && permission === route.access);
  });
}

function jsonOf(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    throw new RetinueError('BAD_REQUEST', 'The arguments are nested too deeply.');
  }
}

const textOf = (value: unknown): string => (typeof value === 'string' ? value : jsonOf(value));

/** As a path or a query has them. Models often write null for what they mean to leave out. */
const asTexts = (entries: [string, unknown][]): OperationRequest['query'] =>
  Object.fromEntries(
    entries
      .filter(([, value]) => value !== null && value !== undefined)
      .map(([name, value]) => [name, Array.isArray(value) ? value.map(textOf) : textOf(value)]),
  );

/** A service skips what it does not know in a query, so a misspelt filter would go unnoticed. */
export function refuseUnknown(fields: Fields, known: object = {}, withheld: readonly string[] = []): void {
  const unknown = Object.keys(fields).filter((name) => withheld.includes(name) || !Object.hasOwn(known, name));
  if (unknown.length > 0)
    throw invalidFields(
      unknown.map((name) => ({
        field: name.slice(0, 100),
        message: withheld.includes(name)
          ? "is for a person to give, in Retinue's console or at its API"
          : 'is not an argument of this tool',
      })),
    );
}

/** Puts each argument where the route takes it: the path, the query, the body or the idempotency key. */
export function requestOf(route: ServedRoute, fields: Fields): ToolRequest {
  const { [IDEMPOTENCY_ARGUMENT]: key, ...unkeyed } = fields;
  const isKeyed = route.tool?.idempotent && key !== undefined;
  const entries = Object.entries(isKeyed ? unkeyed : fields);
  const inPath = pathFields(route.path);
  const params = entries.filter(([name]) => inPath.includes(name));
  const rest = entries.filter(([name]) => !inPath.includes(name));
  const takesBody = route.method !== 'OPTIONS' && hasBody(route.method) && !route.upload_bytes;
  return {
    request: {
      params: Object.fromEntries(params.map(([name, value]) => [name, textOf(value)])),
      query: takesBody ? {} : asTexts(rest),
      content_type: route.upload_bytes ? undefined : 'application/json',
      idempotency_key: isKeyed && key !== null ? textOf(key) : undefined,
    },
    body: takesBody ? Buffer.from(jsonOf(Object.fromEntries(rest))) : undefined,
  };
}

/** What a model is given of an answer. Throws the service's refusal. */
export function resultOf({ body }: OperationAnswer): Fields {
  const answer = JSON.parse(body.toString()) as Success<Fields | Fields[]> | Failure;
  if (!answer.success) throw new RetinueError(answer.code, answer.error, answer.details);
  return Array.isArray(answer.data) ? { items: answer.data, ...answer.meta } : answer.data;
}

/** Throws CONFLICT while the tool is barred. */
export async function passBar(
  bar: Bar,
  { id }: Fields,
  call: (route: ServedRoute, fields: Fields) => Promise<Fields>,
): Promise<void> {
  const items = (await call(bar.route, { id }))[bar.items] as Fields[];
  if (items.some((item) => item[bar.field] === bar.value)) throw conflict(bar.reason);
}
