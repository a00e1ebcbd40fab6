import {
  forModel,
  hasCode,
  IDEMPOTENCY_ARGUMENT,
  RetinueError,
  type ServedRoute,
  statusOf,
  UPLOAD_ARGUMENT,
} from '#lib/contracts';
import {
  type Bar,
  Broker,
  type Fields,
  type OperationAnswer,
  passBar,
  requestOf,
  resultOf,
  sendOperation,
  sendUpload,
  type ToolRoute,
  wasUnsent,
} from '#lib/messaging';
import { currentRequestId, pause, requestIdFrom } from '#lib/runtime';
import { type Effect, ToolError, UnknownOutcome } from '#lib/toolkit';
import { Injectable } from '@nestjs/common';
import { OrchestratorSettings } from '../settings.js';
import type { AgentContext } from '../tools/agent-tool.js';

/** With the usual delay they span seven seconds, in which an extension can restart. */
const ATTEMPTS = 4;
const DETAILS_LENGTH = 2000;

export interface OperationCall {
  route: ToolRoute;
  bar?: Bar;
  fields: Fields;
  effect: Effect;
}

/** Whether the operation's handler may have begun, in any attempt. */
interface Progress {
  mayHaveRun: boolean;
}

/** Three of a 422's fields are in its sentence, and a model needs them all to get it right at once. */
function refusalOf(error: RetinueError): Error {
  if (error.code === 'FORBIDDEN') return error;
  const isSaid = error.code === 'VALIDATION_ERROR' && Array.isArray(error.details) && error.details.length <= 3;
  const details = error.details === undefined || isSaid ? '' : JSON.stringify(error.details).slice(0, DETAILS_LENGTH);
  return new ToolError(`It was refused (${error.code}). ${error.message} ${details}`.trim().toWellFormed());
}

/** Sends an agent's call to an extension as the gateway would send its starter's. No secret is filled in. */
@Injectable()
export class OperationCalls {
  constructor(
    private readonly broker: Broker,
    private readonly settings: OrchestratorSettings,
  ) {}

  async make(call: OperationCall, context: AgentContext): Promise<string> {
    const { route, effect } = call;
    const progress = { mayHaveRun: effect === 'idempotent' && context.hasBegun };
    for (let attempt = 1; ; attempt++) {
      try {
        return JSON.stringify(forModel(route.tool, await this.attempt(call, context, progress)));
      } catch (error) {
        if (!(error instanceof RetinueError)) throw error;
        if (statusOf(error.code) < 500) throw refusalOf(error);

        const isAway = hasCode(error, 'SERVICE_UNAVAILABLE');
        const isSafe = effect !== 'unrepeatable' || !progress.mayHaveRun;
        if (isAway && isSafe && attempt < ATTEMPTS) {
          await pause(this.settings.RETINUE_RETRY_DELAY * 2 ** (attempt - 1), context.signal);
          if (!context.signal.aborted) continue;
        }
        const cause = `The extension ${route.service} ${isAway ? 'is not answering' : 'failed on its side'}.`;
        if (progress.mayHaveRun && effect !== 'read-only') throw new UnknownOutcome(cause);
        throw new ToolError(`Nothing was changed. ${cause} Try again later, or report that you are blocked.`);
      }
    }
  }

  private async attempt(call: OperationCall, context: AgentContext, progress: Progress): Promise<Fields> {
    const { route, bar, fields } = call;
    const read = async (asked: ServedRoute, given: Fields) => resultOf(await this.send(asked, given, context));
    try {
      if (bar) await passBar(bar, fields, read);
    } catch (error) {
      // What bars it now may be its own effect.
      const isDoubtful = hasCode(error, 'CONFLICT') && progress.mayHaveRun && call.effect === 'idempotent';
      throw isDoubtful ? new UnknownOutcome(error.message) : error;
    }

    const key = route.tool.idempotent && { [IDEMPOTENCY_ARGUMENT]: `${context.executionId}/${context.callId}` };
    let isHandedOver = !route.upload_bytes;
    try {
      const answer = await (route.upload_bytes
        ? this.upload(route, { ...fields, ...key }, context, () => (isHandedOver = true))
        : this.send(route, { ...fields, ...key }, context));
      return resultOf(answer);
    } catch (error) {
      progress.mayHaveRun ||= isHandedOver && !wasUnsent(error);
      throw error;
    }
  }

  private send(route: ServedRoute, fields: Fields, context: AgentContext): Promise<OperationAnswer> {
    const { request, body } = requestOf(route, fields);
    return sendOperation(this.broker, route, { ...request, ...originOf(context) }, body);
  }

  private upload(route: ToolRoute, given: Fields, context: AgentContext, onRead: () => void): Promise<OperationAnswer> {
    const { [UPLOAD_ARGUMENT]: path, ...fields } = given;
    async function* file(): AsyncGenerator<Uint8Array> {
      for await (const piece of context.workspace.pieces(String(path), route.upload_bytes ?? 0)) {
        context.signal.throwIfAborted();
        yield piece;
      }
      onRead();
    }
    return sendUpload(this.broker, route, { ...requestOf(route, fields).request, ...originOf(context) }, file);
  }
}

const originOf = ({ principal, agent, executionId, workforceId }: AgentContext) => ({
  request_id: requestIdFrom(currentRequestId()),
  principal,
  agent: { name: agent, execution_id: executionId, workforce_id: workforceId },
});
