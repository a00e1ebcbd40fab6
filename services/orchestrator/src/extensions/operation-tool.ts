import { IDEMPOTENCY_ARGUMENT, MAX_BODY_BYTES, RetinueError, tooLarge, UPLOAD_ARGUMENT } from '#lib/contracts';
import { type Bar, type Fields, lackedFor, refuseUnknown, requestOf, type ToolRoute } from '#lib/messaging';
import { type Effect, ToolError, type ToolSpec } from '#lib/toolkit';
import { argumentsOf } from '../mcp/calls.js';
import { parametersOf } from '../mcp/catalogue/schema.js';
import type { AgentTool } from '../tools/agent-tool.js';
import type { OperationCalls } from './operation-calls.js';

/** A method is no promise: a second PUT may add a revision, and a second DELETE says that there was nothing. */
const effectOf = ({ tool }: ToolRoute): Effect =>
  tool.hints.read_only ? 'read-only' : tool.idempotent ? 'idempotent' : 'unrepeatable';

/** The idempotency key is ours to give. */
function offeredFields({ tool: { input_schema, withheld = [], idempotent } }: ToolRoute): Fields {
  const hidden = idempotent ? [...withheld, IDEMPOTENCY_ARGUMENT] : withheld;
  return Object.fromEntries(Object.entries(input_schema.properties).filter(([name]) => !hidden.includes(name)));
}

/** Only what needs no word from the extension, which judges the values. */
function check(route: ToolRoute, fields: Fields, offered: Fields): void {
  try {
    refuseUnknown(fields, offered, route.tool.withheld);
    if ((requestOf(route, fields).body?.length ?? 0) > MAX_BODY_BYTES) throw tooLarge('The call', MAX_BODY_BYTES);
  } catch (error) {
    throw error instanceof RetinueError ? new ToolError(`Nothing was run. ${error.message}`) : error;
  }
  if (route.upload_bytes && typeof fields[UPLOAD_ARGUMENT] !== 'string')
    throw new ToolError(`Nothing was run: ${UPLOAD_ARGUMENT} must be the path of a file in the workspace.`);
}

/** An extension's operation, as an agent calls it. */
export function operationTool(calls: OperationCalls, route: ToolRoute, bar?: Bar): AgentTool {
  const { name, description, input_schema } = route.tool;
  const offered = offeredFields(route);
  const { parameters, renamed } = parametersOf({ ...input_schema, properties: offered });
  const effect = effectOf(route);
  return {
    spec: { name, description, parameters: parameters as ToolSpec['parameters'] },
    effect,
    lackedBy: (principal) => lackedFor(principal, route),
    prepare(json) {
      const fields = argumentsOf({ renamed }, json);
      check(route, fields, offered);
      return {
        effect,
        isKeyed: effect === 'idempotent',
        run: (context) => calls.make({ route, bar, fields, effect }, context),
      };
    },
  };
}
