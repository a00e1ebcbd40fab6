import { killSwitches } from '#lib/contracts';
import { EVERYONE } from '#lib/messaging';
import { type Call, Changes, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { SYSTEM } from './kill-switch.js';
import { KillSwitches } from './kill-switches.service.js';

@Controller()
export class KillSwitchesHandlers {
  constructor(
    private readonly switches: KillSwitches,
    private readonly changes: Changes,
  ) {}

  @Handles(killSwitches.get)
  get({ scope }: Call<typeof killSwitches.get>) {
    return this.switches.of(scope.account_id);
  }

  @Handles(killSwitches.engage)
  engageAccount(call: Call<typeof killSwitches.engage>) {
    return this.engage(call.scope.account_id, call);
  }

  @Handles(killSwitches.release)
  releaseAccount(call: Call<typeof killSwitches.release>) {
    return this.release(call.scope.account_id, call);
  }

  @Handles(killSwitches.engageSystem)
  engageSystem(call: Call<typeof killSwitches.engageSystem>) {
    return this.engage(SYSTEM, call).finally(() => this.changes.tell(EVERYONE, killSwitches.get));
  }

  @Handles(killSwitches.releaseSystem)
  releaseSystem(call: Call<typeof killSwitches.releaseSystem>) {
    return this.release(SYSTEM, call).finally(() => this.changes.tell(EVERYONE, killSwitches.get));
  }

  private async engage(target: string, { principal, input }: Omit<Call<typeof killSwitches.engage>, 'operation'>) {
    await this.switches.engage(target, principal.user_id, input.reason);
    return this.switches.of(principal.account_id);
  }

  private async release(target: string, { principal, input }: Omit<Call<typeof killSwitches.release>, 'operation'>) {
    return { resuming: await this.switches.release(target, principal.user_id, { resume: input.resume === 'true' }) };
  }
}
