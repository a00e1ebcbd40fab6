import { z } from 'zod';
import { queryInteger } from './fields.js';
import type { ToolMark } from './mcp-tool.js';

export const API_PREFIX = '/api/v1';
export const MAX_BODY_BYTES = 1024 * 1024;
/** The most that an upload or a download may be if its handler holds it whole. */
export const MAX_FILE_BYTES = 25 * 1024 * 1024;
/** The most that one may be if its handler takes or gives it as a stream. */
export const MAX_STREAMED_BYTES = 50 * 1024 * 1024;
export const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

/** What a `protocol` operation may take. HEAD goes wherever GET does. */
export const PROTOCOL_METHODS = [...METHODS, 'OPTIONS'] as const;

export type Method = (typeof METHODS)[number];
export type ProtocolMethod = (typeof PROTOCOL_METHODS)[number];

/** Anyone, any valid credential, or a `resource:action` permission. */
export type Access = 'public' | 'signed-in' | `${string}:${string}`;

/** One value, a list in numbered pages, or a log read with a cursor. */
export type Kind = 'value' | 'list' | 'log';

interface Options {
  method: Method;
  /** Under `/api/v1`. Each `{name}` is a field of the input; the other fields are the query or the JSON body. */
  path: string;
  summary: string;
  description?: string;
  status?: 200 | 201 | 202;
  /**
   * The handler keeps to the call's `scope`, so a permission scoped to `own` or to one id is enough to reach it.
   * Without this, the permission's scope must be `*`.
   */
  narrowable?: boolean;
  /** A GET that also answers a request with no credential, for which the handler gets no `principal` and no `scope`. */
  guests?: boolean;
  /** Each other `resource:action` that the handler checks, so that the catalogue has it even if no route's rule does. */
  checks?: readonly `${string}:${string}`[];
  /** The handler honours `Idempotency-Key`. */
  idempotent?: boolean;
  /** Served outside the prefix and without the envelope, for a document whose form a standard fixes. */
  bare?: boolean;
  cacheSeconds?: number;
  /**
   * Neither counts towards a plan's request rate nor is refused by it. For what stops work or ends a credential.
   * Billing's operations are so unless they say otherwise.
   */
  unmetered?: boolean;
  /** The answer follows from the principal alone, so the gateway repeats it for as long as it remembers that principal. */
  ofPrincipal?: boolean;
  /** For a log under an `{id}`: it can be followed as an event stream. Names the items' cursor field. */
  live?: string;
  /**
   * The body is a file, which the handler gets as `file`. The fields come from the path and the query. A `confidential`
   * one travels inside the request and so is never stored on its way, which limits it to `MAX_BODY_BYTES`. Of a
   * `streamed` one the handler gets the size and a stream.
   */
  upload?: { maxBytes: number; confidential?: boolean; streamed?: true };
  /** For a public webhook. The handler gets the unparsed body and these lower-case headers as `raw`. */
  signed?: { headers: readonly string[] };
  /**
   * For an endpoint whose form a standard fixes. The handler gets `http`, with these lower-case headers, and its output
   * is `HttpAnswer`. The path may end in `{name*}`, and a public one may take more `methods`. A `page` may use
   * this server's styles and images and send forms to it, and can never run a script.
   */
  protocol?: { headers?: readonly string[]; methods?: readonly ProtocolMethod[]; page?: boolean };
  /** The media type of an answer that names none. The output is `fields.download`, and is sent without the envelope. */
  download?: string;
  /**
   * Changes and downloads are recorded in the audit log by themselves. `fields` names input fields that are safe to
   * record beside the usual ones, and has a read recorded too. `false` is for a call that changes nothing.
   */
  audit?: false | { fields: readonly string[] };
  /** A tool at `/mcp` too, and an extension's for agents. A model reads its answer, which must hold no credential. */
  tool?: ToolMark;
}

/** The options that change what a handler or a client is given, which an operation's type therefore remembers. */
type Transfer = 'upload' | 'signed' | 'download' | 'protocol' | 'guests';

interface Declaration<Shape extends z.ZodRawShape, Output extends z.ZodType, A extends Access> extends Options {
  access: A;
  input?: Shape;
  /** For a list or a log, one item. Fields that it does not name never leave the service. */
  output: Output;
  /** A valid input less its path, for the docs and for the tests that every operation gets. */
  example?: Partial<z.input<z.ZodObject<NoInfer<Shape>>>> & { file?: string };
}

export interface Operation<
  K extends Kind = Kind,
  Input extends z.ZodObject = z.ZodObject,
  Output extends z.ZodType = z.ZodType,
  A extends Access = Access,
> extends Options {
  /** `group.name` */
  id: string;
  service: string;
  kind: K;
  access: A;
  input: Input;
  output: Output;
  example?: Record<string, unknown>;
}

type Draft = Omit<Operation, 'id' | 'service'>;
type NoFields = Record<never, never>;

const perPage = queryInteger(1, 100).default(20);
const PAGE_FIELDS = { page: queryInteger(1, 1_000_000).default(1), per_page: perPage };
export const CURSOR_FIELDS = {
  after: z
    .string()
    .regex(/^\d{1,15}$/, 'must be a cursor from meta.next')
    .optional(),
  per_page: perPage,
};

function declarer<K extends Kind, Paging extends z.ZodRawShape>(kind: K, paging: Paging) {
  return <
    Output extends z.ZodType,
    A extends Access,
    Shape extends z.ZodRawShape = NoFields,
    Upload extends Options['upload'] = undefined,
    Signed extends Options['signed'] = undefined,
    Download extends Options['download'] = undefined,
    Protocol extends Options['protocol'] = undefined,
    Guests extends true | undefined = undefined,
  >(
    declaration: Declaration<Shape, Output, A> & {
      upload?: Upload;
      signed?: Signed;
      download?: Download;
      protocol?: Protocol;
      guests?: Guests;
    },
  ): Omit<
    Operation<K, NoInfer<z.ZodObject<Shape & Paging, z.core.$strict>>, NoInfer<Output>, NoInfer<A>>,
    'id' | 'service' | Transfer
  > &
    NoInfer<{ upload: Upload; signed: Signed; download: Download; protocol: Protocol; guests: Guests }> => ({
    ...(declaration as typeof declaration & {
      upload: Upload;
      signed: Signed;
      download: Download;
      protocol: Protocol;
      guests: Guests;
    }),
    kind,
    input: z.strictObject({ ...declaration.input, ...paging } as Shape & Paging),
  });
}

export const operation = declarer('value', {} as NoFields);
export const list = declarer('list', PAGE_FIELDS);
export const log = declarer('log', CURSOR_FIELDS);

export const groupOf = ({ id }: { id: string }): string => id.slice(0, id.indexOf('.'));
export const pathFields = (path: string): string[] =>
  [...path.matchAll(/\{(\w+)\*?\}/g)].map((match) => match[1] ?? '');
export const hasBody = (method: Method): boolean => method !== 'GET' && method !== 'DELETE';
/** Whether the fields that are not in the path come as a JSON body, as against in the query. */
export const takesJson = ({ method, upload, signed, protocol }: Operation): boolean =>
  hasBody(method) && !upload && !signed && !protocol;
export const methodsOf = ({ method, protocol }: Operation): ProtocolMethod[] => [
  ...new Set([method, ...(protocol?.methods ?? [])]),
];
export const fullPath = ({ path, bare }: Pick<Operation, 'path' | 'bare'>): string => (bare ? path : API_PREFIX + path);

/** Names a service's related operations. */
export function group<Drafts extends Record<string, Draft>>(
  service: string,
  name: string,
  drafts: Drafts,
): { [Key in keyof Drafts]: Drafts[Key] & { id: string; service: string } } {
  const named = Object.entries(drafts).map(([key, draft]) => [key, { ...draft, service, id: `${name}.${key}` }]);
  return Object.fromEntries(named) as ReturnType<typeof group<Drafts>>;
}

export interface Page<Item> {
  items: Item[];
  total: number;
  /** Counting stopped at `total`, and there are more. */
  hasUncounted?: true;
}

export interface LogPage<Item> {
  items: Item[];
  /** The `after` of the next page, or null if this one reaches the present. */
  next: string | null;
  /** Nothing more will ever be added. */
  done?: boolean;
}

/** What a handler is given. */
export type Input<Op extends Operation> = z.output<Op['input']>;

/** What a handler returns. */
export type Result<Op extends Operation> = {
  value: z.input<Op['output']>;
  list: Page<z.input<Op['output']>>;
  log: LogPage<z.input<Op['output']>>;
}[Op['kind']];
