import { z } from 'zod';
import { jsonSchema, META } from './openapi.js';
import type { Operation } from './operation.js';

export const MCP_PATH = '/mcp';
export const MCP_METADATA_PATH = `/.well-known/oauth-protected-resource${MCP_PATH}`;
/** What `VerifyToken` is told when a credential is presented at `MCP_PATH`. */
export const MCP_AUDIENCE = 'mcp';
export const IDEMPOTENCY_ARGUMENT = 'idempotency_key';
/** The argument of an upload's tool, which names a file in the agent's workspace. */
export const UPLOAD_ARGUMENT = 'path';

const name = z.string().regex(/^[a-z][a-z\d_]{0,63}$/, 'must be snake_case, in at most 64 characters');
const description = z.string().min(1).max(2000);
const words = z.array(z.string().max(100)).max(50).readonly();
/** A `list` operation of the same service that needs no input, and the field that names one of its items. */
const listing = z.object({ operation: z.string(), field: z.string() });

/** A second tool, which answers as this one does once the thing under its `{id}` has come to rest. */
const Wait = z.object({
  name,
  title: z.string().max(200),
  description,
  /** The thing's `live` log. */
  log: z.string(),
  /** The types of entry after which the thing is read again. */
  on: words,
  until: z.object({ field: z.string(), values: words }),
  /** The types of entry that are handed back with it. */
  highlights: words,
});

/** The answer as a resource. The URI's variables are input fields, and the last may be `{+name}`, which takes slashes. */
const Resource = z.object({
  name,
  uri: z.string().regex(/^retinue:\/(\/([\w-]+|\{\w+\}))+(\/\{\+\w+\})?$/),
  /** The field that holds its text. Without one, it is the whole answer as JSON. */
  text: z.string().optional(),
  list: listing.optional(),
});

/** Offered to whoever may use the tool. Each `{argument}` in its text is filled in. */
const Prompt = z.object({
  name,
  title: z.string().max(200),
  description,
  arguments: z.array(z.object({ name, description, complete: listing.optional() })).max(20),
  text: z.string().max(10_000),
});

/** The tool is refused, with `reason`, while `operation` lists for the same `{id}` an item that has this value. */
const Bar = z.object({
  operation: z.string(),
  /** The field of that operation's answer that holds the items. */
  items: z.string(),
  field: z.string(),
  value: z.string(),
  reason: description,
});

const objectSchema = z.looseObject({
  type: z.literal('object'),
  properties: z.record(z.string(), z.looseObject({})).default({}),
  required: z.array(z.string()).optional(),
});

export const AnnouncedTool = z.object({
  name,
  title: z.string(),
  description,
  /** Each other `resource:action` without which no call succeeds. */
  needs: words.optional(),
  /** Each `resource:action` that the work which it starts may use. An OAuth client is told to ask for these too. */
  uses: words.optional(),
  /** Optional fields of the operation that are for a person to give. The tool neither lists nor takes them. */
  withheld: words.optional(),
  /** Fields of the answer, or of each of its items, that would only fill a model's context. The tool leaves them out. */
  omits: words.optional(),
  bar: Bar.optional(),
  narrowable: z.boolean(),
  idempotent: z.boolean(),
  input_schema: objectSchema,
  output_schema: objectSchema,
  hints: z.object({ read_only: z.boolean(), destructive: z.boolean(), open_world: z.boolean() }),
  wait: Wait.optional(),
  resource: Resource.optional(),
  prompt: Prompt.optional(),
});
export type AnnouncedTool = z.output<typeof AnnouncedTool>;

/** What makes an operation a tool of the MCP server and, for an extension, of agents. An upload is for agents only. */
export type ToolMark = Pick<
  AnnouncedTool,
  'name' | 'description' | 'needs' | 'uses' | 'withheld' | 'omits' | 'bar' | 'wait' | 'resource' | 'prompt'
> & {
  /** By default a GET only reads, and PUT, PATCH and DELETE are destructive. */
  hints?: Partial<AnnouncedTool['hints']>;
};

const idempotencyKey = z
  .string()
  .min(1)
  .max(255)
  .optional()
  .describe('Any unique text. For a day, a repeat of the call with it gets the first answer and does nothing.');

const uploadPath = z.string().min(1).describe('The file to send, by its path in the workspace.');

const less = <Value>(fields: Record<string, Value>, names: readonly string[]): Record<string, Value> =>
  Object.fromEntries(Object.entries(fields).filter(([field]) => !names.includes(field)));

function resultOf({ kind, output, tool }: Operation): z.ZodType {
  const shown = tool?.omits ? z.object(less((output as z.ZodObject).shape, tool.omits)) : output;
  return kind === 'value' ? shown : z.object({ items: z.array(shown), ...META[kind].shape });
}

/** A tool's answer, less what it `omits`. */
export function forModel({ omits }: Pick<AnnouncedTool, 'omits'>, answer: Record<string, unknown>) {
  if (!omits) return answer;
  if (!Array.isArray(answer.items)) return less(answer, omits);
  return { ...answer, items: (answer.items as Record<string, unknown>[]).map((item) => less(item, omits)) };
}

function without({ shape }: Operation['input'], withheld: readonly string[]): z.ZodObject {
  const unknown = withheld.find((field) => !Object.hasOwn(shape, field));
  if (unknown) throw new Error(`A tool withholds ${unknown}, which is no field of its operation.`);
  return z.strictObject(Object.fromEntries(Object.entries(shape).filter(([field]) => !withheld.includes(field))));
}

export function announcedTool(operation: Operation): unknown {
  const { tool, method, summary, input, upload, narrowable = false, idempotent = false } = operation;
  if (!tool) return undefined;
  if (upload && UPLOAD_ARGUMENT in input.shape)
    throw new Error(`${tool.name} is an upload's tool, and so cannot have a field named ${UPLOAD_ARGUMENT}.`);
  const given = tool.withheld ? without(input, tool.withheld) : input;
  const offered = upload ? given.extend({ [UPLOAD_ARGUMENT]: uploadPath }) : given;
  return {
    ...tool,
    title: summary,
    narrowable,
    idempotent,
    input_schema: jsonSchema(
      idempotent ? offered.extend({ [IDEMPOTENCY_ARGUMENT]: idempotencyKey }) : offered,
      'input',
    ),
    output_schema: jsonSchema(resultOf(operation), 'output'),
    hints: {
      read_only: method === 'GET',
      destructive: method !== 'GET' && method !== 'POST',
      open_world: false,
      ...tool.hints,
    },
  };
}
