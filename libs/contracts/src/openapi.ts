import { z } from 'zod';
import { ERROR_CODES } from './errors.js';
import { MAX_BODY_BYTES, type Operation, pathFields, type ProtocolMethod, takesJson } from './operation.js';

type Json = Record<string, unknown>;

export function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.JSONSchema {
  const { $schema: _dialect, ...rest } = z.toJSONSchema(schema, {
    io,
    // Answers gain fields over time, so a client must not refuse those that it does not know.
    override: ({ jsonSchema: part }) => {
      if (io === 'output' && part.additionalProperties === false) delete part.additionalProperties;
      if (part.format) delete part.pattern;
    },
  });
  return rest;
}

export const META = {
  list: z.object({
    pagination: z.object({
      current_page: z.int(),
      total_pages: z.int(),
      total_count: z.int(),
      per_page: z.int(),
      has_uncounted: z
        .literal(true)
        .optional()
        .describe('There are more than the totals say, which grow on later pages.'),
    }),
  }),
  log: z.object({ next: z.string().nullable(), done: z.boolean().optional() }),
};

function answerOf({ kind, output, bare }: Operation): z.ZodType {
  if (bare) return output;
  const success = z.literal(true);
  return z.object(kind === 'value' ? { success, data: output } : { success, data: z.array(output), meta: META[kind] });
}

/** OpenAPI has other places for these than among the parameters. */
const NO_PARAMETERS = ['accept', 'authorization', 'content-type', 'cookie'];

function parametersOf(operation: Operation): Json[] {
  const inPath = pathFields(operation.path);
  const { properties = {}, required = [] } = jsonSchema(operation.input, 'input');
  const fields = Object.entries(properties)
    .filter(([name]) => inPath.includes(name) || !takesJson(operation))
    .map(([name, schema]) => {
      const isPath = inPath.includes(name);
      return { name, in: isPath ? 'path' : 'query', required: isPath || required.includes(name), schema };
    });
  const header = (name: string): Json => ({ name, in: 'header', schema: { type: 'string', maxLength: 255 } });
  return [
    ...fields,
    ...(operation.idempotent ? [header('Idempotency-Key')] : []),
    ...((operation.signed ?? operation.protocol)?.headers ?? [])
      .filter((name) => !NO_PARAMETERS.includes(name))
      .map((name) => ({ name, in: 'header', schema: { type: 'string' } })),
    ...(operation.live ? [header('Last-Event-ID')] : []),
  ];
}

const BYTES = { schema: { type: 'string', format: 'binary' } };

function requestBodyOf(operation: Operation, method: ProtocolMethod): Json | undefined {
  const { upload, signed, protocol } = operation;
  if (protocol && ['POST', 'PUT', 'PATCH'].includes(method))
    return { description: `As the protocol has it, in at most ${MAX_BODY_BYTES} bytes.`, content: { '*/*': BYTES } };
  if (upload) {
    const description = `The file's bytes, at most ${upload.maxBytes} of them, under any media type but a form's.`;
    return { required: true, description, content: { 'application/octet-stream': BYTES } };
  }
  if (signed)
    return { description: `The bytes that were signed, at most ${MAX_BODY_BYTES} of them.`, content: { '*/*': BYTES } };

  const inPath = pathFields(operation.path);
  const fields = Object.entries(operation.input.shape).filter(([name]) => !inPath.includes(name));
  if (!takesJson(operation) || fields.length === 0) return undefined;
  const schema = jsonSchema(z.strictObject(Object.fromEntries(fields)), 'input');
  return {
    required: Boolean(schema.required?.length),
    content: { 'application/json': { schema, example: operation.example } },
  };
}

function successOf(operation: Operation): Json {
  if (operation.download) {
    const headers = { 'Content-Disposition': { description: "Has the file's name.", schema: { type: 'string' } } };
    return { description: 'The file.', headers, content: { [operation.download]: BYTES } };
  }
  const content = {
    'application/json': { schema: jsonSchema(answerOf(operation), 'output') },
    ...(operation.live && { 'text/event-stream': { schema: { type: 'string' } } }),
  };
  return { description: 'Success.', content };
}

/** The OpenAPI 3.1 Operation Object. */
export function describeOperation(operation: Operation, method: ProtocolMethod = operation.method): Json {
  const { id, access, summary, description, status = 200 } = operation;
  const permission = access === 'public' || access === 'signed-in' ? undefined : access;
  return {
    operationId: method === operation.method ? id : `${id}.${method.toLowerCase()}`,
    tags: [id.slice(0, id.indexOf('.'))],
    summary,
    description: [description, permission && `Needs the permission \`${permission}\`.`].filter(Boolean).join('\n\n'),
    'x-permission': permission,
    security: access === 'public' ? [] : [{ bearer: [] }, { apiKey: [] }, ...(operation.guests ? [{}] : [])],
    parameters: parametersOf(operation),
    requestBody: requestBodyOf(operation, method),
    responses: operation.protocol
      ? { default: { description: 'As the protocol has it.', content: { '*/*': BYTES } } }
      : { [status]: successOf(operation), default: { $ref: '#/components/responses/Failure' } },
  };
}

const Failure = z.object({
  success: z.literal(false),
  error: z.string(),
  code: z.enum(ERROR_CODES),
  details: z.unknown().optional(),
  meta: z.object({ request_id: z.string() }),
});

export function openApiDocument(version: string, routes: { method: string; path: string; openapi: Json }[]): Json {
  const paths: Record<string, Json> = {};
  for (const { method, path, openapi } of routes)
    (paths[path.replace('*}', '}')] ??= {})[method.toLowerCase()] = openapi;
  return {
    openapi: '3.1.0',
    info: { title: 'Retinue', version, description: 'Run teams of AI agents on behalf of other people.' },
    servers: [{ url: '/' }],
    paths,
    components: {
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer' },
        apiKey: { type: 'apiKey', in: 'header', name: 'X-API-Key' },
      },
      responses: {
        Failure: {
          description: 'Failure.',
          content: { 'application/json': { schema: jsonSchema(Failure, 'output') } },
        },
      },
    },
  };
}
