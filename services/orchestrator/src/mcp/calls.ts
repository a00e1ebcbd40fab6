import { isDenied } from '#lib/authz';
import { RetinueError } from '#lib/contracts';
import { type Effect, hasReference, readArguments, ToolError, UnknownOutcome } from '#lib/toolkit';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import type { AgentContext } from '../tools/agent-tool.js';
import type { ListedTool } from './catalogue/listing.js';
import { McpFailure } from './connections/failure.js';
import { destinationOf } from './connections/filling.js';
import { Attachments, type Server } from './registry/attachments.js';
import { effectOf } from './registry/server.entity.js';
import { resultText } from './results.js';
import { Sessions, troubleOf } from './sessions.js';
import { digestOf, mapStrings, TooDeep } from './strings.js';

const ANY_OBJECT = z.looseObject({});

export interface ServerCall {
  serverId: string;
  tool: ListedTool;
  /** As it was when the round decided how to record the call. */
  effect: Effect;
  input: Record<string, unknown>;
}

/** A model's arguments under the server's own names. Throws ToolError. */
export function argumentsOf({ renamed }: Pick<ListedTool, 'renamed'>, json: string): Record<string, unknown> {
  try {
    const given = mapStrings(readArguments(ANY_OBJECT, json), (text) => text) as object;
    // An id that was rounded would name something else.
    JSON.stringify(given, (key, value: unknown) => {
      if (Number.isInteger(value) && !Number.isSafeInteger(value) && /[:,[]\s*-?\d{16,}\s*[,\]}]/.test(json))
        throw new ToolError(
          `Nothing was run: the number in "${key}" is too large to be sent exactly. Give it as text.`,
        );
      return value;
    });
    const ownNames = new Map(renamed);
    return Object.fromEntries(Object.entries(given).map(([name, value]) => [ownNames.get(name) ?? name, value]));
  } catch (error) {
    throw error instanceof TooDeep ? new ToolError(`Nothing was run: the input is invalid. ${error.message}`) : error;
  }
}

function errorFor({ fate }: McpFailure, why: string, server: string, effect: Effect): ToolError {
  if (fate === 'answered') return new ToolError(why);
  if (fate !== 'unknown') return new ToolError(`Nothing was run: the MCP server ${server} is not available. ${why}`);
  const lost = `The MCP server ${server} gave no result. ${why}`;
  return effect === 'unrepeatable'
    ? new UnknownOutcome(`${lost} The call may have taken effect.`)
    : new ToolError(`${lost} The call is safe to make again.`);
}

/** Makes an agent's call to a server's tool. */
@Injectable()
export class Calls {
  constructor(
    private readonly attachments: Attachments,
    private readonly sessions: Sessions,
  ) {}

  async run({ serverId, tool, effect, input }: ServerCall, context: AgentContext): Promise<string> {
    const { principal, workforceId, secrets, signal, workspace } = context;
    // Read afresh, so that detaching or switching off holds from the next call on every replica.
    const attachment = (await this.attachments.of(workforceId, serverId)).at(0);
    if (!attachment || attachment.state === 'off')
      throw new RetinueError('FORBIDDEN', 'Nothing was run: the workforce may no longer use this MCP server.');
    const { server } = attachment;
    // The attachment stands for the grant, but not against a policy that keeps the starter from this server.
    if (isDenied(principal, 'mcp_server:execute', server))
      throw new RetinueError(
        'FORBIDDEN',
        `Nothing was run: a policy denies whoever started this the MCP server ${server.name}.`,
      );
    if (effectOf(server, tool) !== effect)
      throw new ToolError("Nothing was run: this tool's settings have just changed. Call it again.");

    const sent = await this.withSecrets(server, input, context);
    const patience = { timeoutMs: server.timeout_seconds * 1000, signal };
    const result = await this.sessions
      .use(server, { principal, workforceId, secrets, signal, relists: true }, async (connection) => {
        const answer = tool.reads_resource
          ? await connection.request('resources/read', { uri: sent.uri }, patience)
          : await connection.request('tools/call', { name: tool.own_name, arguments: sent }, patience);
        // It works again, which a listing puts on record.
        if (attachment.state !== 'ready') connection.onToolsChanged?.();
        return answer;
      })
      .catch(async (error: unknown) => {
        if (!(error instanceof McpFailure)) throw error;
        throw errorFor(error, (await troubleOf(error, secrets)).error, server.name, effect);
      });

    const stem = `mcp/${server.name}/${digestOf([context.jobId, context.callId]).slice(0, 12)}`;
    const text = await resultText(result, {
      masks: await secrets.masks(),
      save: (ending, bytes) => workspace.write(`${stem}-${ending}`, bytes).then(() => `${stem}-${ending}`),
    });
    if (result.isError === true) throw new ToolError(text);
    return text;
  }

  private async withSecrets(server: Server, input: ServerCall['input'], { secrets }: AgentContext) {
    const texts: string[] = [];
    mapStrings(input, (text) => (hasReference(text) && texts.push(text), text));
    if (texts.length === 0) return input;
    // A model could have the program write the value anywhere.
    if (!('url' in server.address))
      throw new RetinueError(
        'FORBIDDEN',
        `Nothing was run: ${server.name} is a local program, and takes no secret in a call.`,
      );
    const values = await secrets.fill(texts, destinationOf(server));
    return mapStrings(input, (text) => values[texts.indexOf(text)] ?? text) as ServerCall['input'];
  }
}
