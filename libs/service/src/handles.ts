import { wholeAccount } from '#lib/authz';
import {
  failure,
  forbidden,
  type LogPage,
  type Operation,
  type Page,
  type Result,
  statusOf,
  type Success,
  unauthenticated,
} from '#lib/contracts';
import type { PageRequest } from '#lib/database';
import { type Endpoint, frame, type OperationRequest, operationSubject, unframe } from '#lib/messaging';
import { log, requestIdFrom, withRequestId } from '#lib/runtime';
import { MessagePattern } from '@nestjs/microservices';
import { auditOf } from './audit.js';
import { type Call, scopeFor } from './call.js';
import { tellOf } from './changes.js';
import { reported } from './failures.js';
import { readInput } from './request-input.js';
import { Trail } from './trail.js';
import { bytesOf, downloadReply, protocolAnswer } from './transfers.js';

function authorize({ access, narrowable, guests }: Operation, { principal }: OperationRequest): object {
  if (access === 'public' || (guests && !principal)) return {};
  if (!principal) throw unauthenticated('This needs a credential.');
  if (access === 'signed-in') return { principal, scope: wholeAccount(principal.account_id, principal.user_id) };
  const scope = scopeFor(principal, access);
  if (scope.reach !== 'all' && !narrowable) throw forbidden(`${access}:*`);
  return { principal, scope };
}

function present({ kind, output, bare }: Operation, result: unknown, input: unknown): unknown {
  if (bare) return output.parse(result);
  if (kind === 'value') return { success: true, data: output.parse(result) } satisfies Success;

  const { items, total, hasUncounted, next, done } = result as Page<unknown> & LogPage<unknown>;
  const data = items.map((item) => output.parse(item));
  if (kind === 'log') return { success: true, data, meta: { next, done } } satisfies Success;
  const { page, per_page } = input as PageRequest;
  const pagination = { current_page: page, total_pages: Math.ceil(total / per_page), total_count: total, per_page };
  return {
    success: true,
    data,
    meta: { pagination: { ...pagination, has_uncounted: hasUncounted } },
  } satisfies Success;
}

function endpointOf(operation: Operation): Endpoint {
  return ({ data }, handler, broker) => {
    const { head, body } = unframe(data);
    const request = head as OperationRequest;
    const requestId = requestIdFrom(request.request_id);
    const trail = new Trail(auditOf(broker), operation, request);

    const answer = async (): Promise<Buffer> => {
      const actor = authorize(operation, request);
      const input = readInput(operation, request, body);
      if (request.check_only) return frame({ status: 204 });

      const bytes = await bytesOf(broker, operation, request, body);
      const { idempotency_key: idempotencyKey, ip, user_agent: userAgent, agent } = request;
      await trail.begin(input);
      const result = await handler({ operation, input, idempotencyKey, ip, userAgent, agent, ...actor, ...bytes });
      tellOf(operation, request.principal, broker);
      if (operation.protocol) {
        const { body: content, ...answered } = protocolAnswer(result);
        await trail.answered(answered.status);
        return frame(answered, content);
      }
      await trail.succeeded(result);
      const status = operation.status ?? 200;
      const reply = operation.download
        ? await downloadReply(broker, status, result, request)
        : frame({ status }, JSON.stringify(present(operation, result, input)));
      broker.checkSize(reply);
      log[operation.method === 'GET' ? 'debug' : 'info'](
        { operation: operation.id, user_id: request.principal?.user_id },
        'Handled',
      );
      return reply;
    };
    let code: string | undefined;
    const refuse = async (error: unknown): Promise<Buffer> => {
      const told = reported(error, operation.id);
      code = told.code;
      await trail.failed(told);
      return frame({ status: statusOf(told.code) }, JSON.stringify(failure(told, requestId)));
    };
    return withRequestId(requestId, async () => ({ data: await trail.within(() => answer().catch(refuse)), code }));
  };
}

/** Makes a method of a controller the handler of an operation. */
export function Handles<Op extends Operation>(operation: Op) {
  const register = MessagePattern(operationSubject(operation.service, operation.id), {
    endpoint: endpointOf(operation),
  });
  return <Method extends (call: Call<Op>) => Promise<Result<Op>> | Result<Op>>(
    target: object,
    key: string,
    descriptor: TypedPropertyDescriptor<Method>,
  ): void => void register(target, key, descriptor);
}
