import { wholeAccount } from '#lib/authz';
import { executions, Receipt, tools } from '#lib/contracts';
import { type Call, Handles, Idempotency, scopeFor, Signer } from '#lib/service';
import { Controller } from '@nestjs/common';
import { KillSwitches } from '../kill-switches/kill-switches.service.js';
import * as commands from './commands.js';
import { ExecutionsService } from './executions.service.js';
import { Launcher } from './launcher.js';

@Controller()
export class ExecutionsHandlers {
  constructor(
    private readonly service: ExecutionsService,
    private readonly launcher: Launcher,
    private readonly idempotency: Idempotency,
    private readonly switches: KillSwitches,
    private readonly signer: Signer,
  ) {}

  @Handles(executions.start)
  async start(call: Call<typeof executions.start>) {
    const { id: workforceId, ...launch } = call.input;
    const id = await this.idempotency.once(call, () =>
      this.launcher.launch(call.scope, call.principal, { workforceId, ...launch }),
    );
    return this.service.get(wholeAccount(call.scope.account_id), id);
  }

  @Handles(executions.ask)
  async ask(call: Call<typeof executions.ask>) {
    const id = await this.idempotency.once(call, () => this.launcher.ask(call.scope, call.principal, call.input));
    return this.service.get(wholeAccount(call.scope.account_id), id);
  }

  @Handles(executions.rerun)
  async rerun(call: Call<typeof executions.rerun>) {
    const { scope, principal, input } = call;
    // It reuses an approval, and can carry guidance.
    await this.service.get(scopeFor(principal, 'execution:update'), input.id);
    const of = await this.service.brief(scopeFor(principal, 'execution:read'), input.id);
    const rerun = { of, fromSeq: input.from_seq, guidance: input.guidance, limits: input.limits };
    const id = await this.idempotency.once(call, () => this.launcher.rerun(scope, principal, rerun));
    return this.service.get(wholeAccount(scope.account_id), id);
  }

  @Handles(executions.list)
  list({ scope, input }: Call<typeof executions.list>) {
    return this.service.list(scope, input);
  }

  @Handles(executions.get)
  get({ scope, input }: Call<typeof executions.get>) {
    return this.service.get(scope, input.id);
  }

  @Handles(executions.events)
  events({ scope, input }: Call<typeof executions.events>) {
    return this.service.events(scope, input);
  }

  @Handles(tools.waiting)
  async waitingCalls({ scope, input }: Call<typeof tools.waiting>) {
    return { calls: await this.service.waitingCalls(scope, input.id) };
  }

  @Handles(executions.requests)
  requests({ scope, input }: Call<typeof executions.requests>) {
    return this.service.requests(scope, input.id);
  }

  @Handles(executions.threads)
  async threads({ scope, input }: Call<typeof executions.threads>) {
    return { threads: await this.service.threads(scope, input.id) };
  }

  @Handles(executions.receipt)
  receipt({ scope, input }: Call<typeof executions.receipt>) {
    return this.service.receipt(scope, input.id);
  }

  @Handles(executions.signedReceipt)
  async signedReceipt({ scope, input }: Call<typeof executions.signedReceipt>) {
    // Parsed, since no later step can drop a field that the contract does not name.
    const receipt = Receipt.parse(await this.service.receipt(scope, input.id));
    return { jws: await this.signer.sign('retinue-receipt+jwt', input.id, { account_id: scope.account_id, receipt }) };
  }

  @Handles(executions.approve)
  approve(call: Call<typeof executions.approve>) {
    const { tool_call_id: id, reason } = call.input;
    return this.service.command(call, id ? commands.decideOnCall('tool_approved', id, reason) : commands.approve);
  }

  @Handles(executions.reject)
  reject(call: Call<typeof executions.reject>) {
    const { tool_call_id: id, feedback } = call.input;
    return this.service.command(
      call,
      id ? commands.decideOnCall('tool_rejected', id, feedback) : commands.reject(feedback),
    );
  }

  @Handles(executions.halt)
  halt(call: Call<typeof executions.halt>) {
    return this.service.command(call, commands.halt(call.input.reason));
  }

  @Handles(executions.resume)
  async resume(call: Call<typeof executions.resume>) {
    await this.switches.checkReleased(call.scope.account_id);
    return this.service.resume(call);
  }

  @Handles(executions.cancel)
  cancel(call: Call<typeof executions.cancel>) {
    return this.service.command(call, commands.cancel(call.input.reason));
  }

  @Handles(executions.guidance)
  guidance(call: Call<typeof executions.guidance>) {
    return this.service.command(call, commands.guide(call.input.message));
  }

  @Handles(executions.answer)
  answer(call: Call<typeof executions.answer>) {
    return this.service.command(call, commands.answer(call.input));
  }
}
