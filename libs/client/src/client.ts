import { type Api, api, filenameIn, type LogPage, type Operation, type Pagination, type Success } from '#lib/contracts';
import type { z } from 'zod';
import { ApiError } from './api-error.js';
import { followExecution, type FollowOptions } from './follow.js';
import { Live } from './live.js';
import { type ClientOptions, type FileContent, type RequestOptions, send } from './transport.js';

export interface Download {
  filename: string;
  content: Uint8Array<ArrayBuffer>;
}

/** What a client gets back from an operation. */
export type Answer<Op extends Operation> = {
  value: Op extends { protocol: object }
    ? Response
    : Op extends { download: string }
      ? Download
      : z.output<Op['output']>;
  list: { items: z.output<Op['output']>[]; pagination: Pagination };
  log: LogPage<z.output<Op['output']>>;
}[Op['kind']];

export type InputOf<Op extends Operation> = z.input<Op['input']> &
  (Op extends { upload: object } | { signed: object } ? { file: FileContent } : unknown) &
  (Op extends { protocol: object } ? { file?: FileContent } : unknown);

type Caller<Op extends Operation, Input = InputOf<Op>> =
  Record<never, never> extends Input
    ? (input?: Input, options?: RequestOptions) => Promise<Answer<Op>>
    : (input: Input, options?: RequestOptions) => Promise<Answer<Op>>;

export type ClientOf<Groups extends Api> = {
  [Group in keyof Groups]: { [Name in keyof Groups[Group]]: Caller<Groups[Group][Name]> };
};

async function successOf(response: Response): Promise<Success> {
  const text = await response.text();
  try {
    return JSON.parse(text) as Success;
  } catch {
    throw ApiError.foreign(response);
  }
}

async function downloadOf(response: Response): Promise<Download> {
  const filename = filenameIn(response.headers.get('content-disposition') ?? '');
  if (filename === undefined) throw ApiError.foreign(response);
  return { filename, content: new Uint8Array(await response.arrayBuffer()) };
}

const mapValues = <From, To>(record: Record<string, From>, map: (value: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));

/** A function for each operation of the given groups, which may be an extension's. */
export function clientOf<Groups extends Api>(groups: Groups, client: ClientOptions): ClientOf<Groups> {
  const caller =
    (operation: Operation) =>
    async (input: Record<string, unknown> = {}, options: RequestOptions = {}): Promise<unknown> => {
      const response = await send(client, operation, input, options);
      if (operation.protocol) return response;
      if (operation.download) return downloadOf(response);
      const body = await successOf(response);
      if (operation.bare) return body;
      return operation.kind === 'value' ? body.data : { items: body.data, ...body.meta };
    };
  return mapValues(groups, (operations) => mapValues(operations, caller)) as ClientOf<Groups>;
}

export type Client = ClientOf<typeof api> & {
  /** Follows one execution over an event stream. */
  follow(executionId: string, options?: FollowOptions): ReturnType<typeof followExecution>;
  /** Follows any number of them, and the account's changes, over one WebSocket. */
  live: Pick<Live, 'follow' | 'changes'>;
};

export function createClient(options: ClientOptions): Client {
  return {
    ...clientOf(api, options),
    follow: (id, followOptions) => followExecution(options, id, followOptions),
    live: new Live(options),
  };
}
