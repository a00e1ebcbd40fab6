import { fullPath, type Operation, pathFields, type ProtocolMethod, takesJson } from '#lib/contracts';
import { ApiError } from './api-error.js';

export interface ClientOptions {
  /** The gateway's address, such as `http://127.0.0.1:7400`. Empty in a page that the gateway serves. */
  baseUrl: string;
  /** A credential, or a function that is asked for one before each request that needs it. */
  token?: string | (() => string | undefined | Promise<string | undefined>);
  /** Asked once after a 401, and before a WebSocket's credential expires. True says that `token` now has a new one. */
  renew?: () => Promise<boolean>;
  /** Asked in place of `renew`, and after a 403 too, with the credential that was refused. `asService` sets it. */
  heal?: (status: 401 | 403, refused: string | undefined) => boolean;
  /**
   * For a page that the gateway serves: the WebSocket goes by the sign-in cookie, or by the lent one of that label.
   * One that `isFinal` cannot be renewed, and is used until it expires.
   */
  cookie?: { acting?: string; isFinal?: boolean };
  fetch?: typeof fetch;
}

export interface RequestOptions {
  signal?: AbortSignal;
  idempotencyKey?: string;
  headers?: Record<string, string>;
  /** For a protocol operation: another of its methods, and a query beside its fields. */
  method?: ProtocolMethod;
  query?: Record<string, string>;
}

/** The body of an upload, a signed or a protocol request. Text is sent as UTF-8. */
export type FileContent = string | Uint8Array | Blob;

/** Puts each field of an input where the operation takes it. */
export function requestFor(
  operation: Operation,
  input: Record<string, unknown>,
  more: Record<string, string> = {},
): { path: string; body?: FileContent } {
  const inPath = pathFields(operation.path);
  const path = fullPath(operation).replace(/\{(\w+)(\*?)\}/g, (_, name: string, wildcard: string) => {
    const value = String(input[name] ?? '');
    const segments = wildcard ? value.split('/') : [value];
    // A URL parser would resolve these, and the request would reach another route.
    if (!value || segments.some((each) => /^\.{1,2}$/.test(each)))
      throw new TypeError(`${operation.id} cannot take "${value}" as its ${name}.`);
    return segments.map(encodeURIComponent).join('/');
  });
  const hasFile = Boolean(operation.upload ?? operation.signed ?? operation.protocol);
  const { file, ...others } = input;
  const rest = Object.entries(hasFile ? others : input).filter(
    ([name, value]) => value !== undefined && !inPath.includes(name),
  );
  if (takesJson(operation)) return { path, body: JSON.stringify(Object.fromEntries(rest)) };
  const query = new URLSearchParams(
    [...rest, ...Object.entries(more)].map(([name, value]): [string, string] => [name, String(value)]),
  ).toString();
  return { path: query ? `${path}?${query}` : path, ...(hasFile && { body: file as FileContent }) };
}

export const tokenOf = async ({ token }: ClientOptions): Promise<string | undefined> =>
  typeof token === 'function' ? token() : token;

/** Whether `token` now has a credential that is worth a second try. */
export async function renewed(client: ClientOptions, status: number, refused: string | undefined): Promise<boolean> {
  if (client.heal) return (status === 401 || status === 403) && client.heal(status, refused);
  return status === 401 && Boolean(await client.renew?.());
}

export async function send(
  client: ClientOptions,
  operation: Operation,
  input: Record<string, unknown>,
  { signal, idempotencyKey, headers, method, query }: RequestOptions,
): Promise<Response> {
  const { path, body } = requestFor(operation, input, operation.protocol && query);
  const isPublic = operation.access === 'public';

  let token: string | undefined;
  const attempt = async (): Promise<Response> => {
    token = isPublic ? undefined : await tokenOf(client);
    return (client.fetch ?? fetch)(client.baseUrl.replace(/\/$/, '') + path, {
      method: (operation.protocol && method) ?? operation.method,
      redirect: operation.protocol ? 'manual' : 'follow',
      body: body as RequestInit['body'],
      signal,
      headers: {
        ...(body !== undefined && {
          'content-type': operation.upload ? 'application/octet-stream' : 'application/json',
        }),
        ...(token && { authorization: `Bearer ${token}` }),
        ...(idempotencyKey && { 'idempotency-key': idempotencyKey }),
        ...Object.fromEntries(Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value])),
      },
    });
  };

  let response = await attempt();
  if (!isPublic && (await renewed(client, response.status, token))) {
    await response.body?.cancel();
    response = await attempt();
  }
  if (!response.ok && !operation.protocol) throw await ApiError.from(response);
  return response;
}
