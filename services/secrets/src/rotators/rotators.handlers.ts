import { REMOVED, rotators } from '#lib/contracts';
import { pageOf } from '#lib/database';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { RotatorList } from './rotator-list.service.js';
import { RotatorSetup } from './rotator-setup.service.js';
import { Rotators } from './rotators.service.js';

@Controller()
export class RotatorHandlers {
  constructor(
    private readonly setup: RotatorSetup,
    private readonly rotators: Rotators,
    private readonly listed: RotatorList,
  ) {}

  @Handles(rotators.put)
  async put(call: Call<typeof rotators.put>) {
    return this.rotators.view(await this.setup.put(call, call.input));
  }

  @Handles(rotators.list)
  list(call: Call<typeof rotators.list>) {
    return this.listed.page(call, call.input);
  }

  @Handles(rotators.get)
  async get(call: Call<typeof rotators.get>) {
    return this.rotators.view(await this.rotators.get(call, call.input));
  }

  @Handles(rotators.update)
  async update(call: Call<typeof rotators.update>) {
    return this.rotators.view(await this.rotators.update(call, call.input));
  }

  @Handles(rotators.remove)
  async remove(call: Call<typeof rotators.remove>) {
    await this.setup.remove(call, call.input);
    return REMOVED;
  }

  @Handles(rotators.replaceSigningSecret)
  async replaceSigningSecret(call: Call<typeof rotators.replaceSigningSecret>) {
    return { signing_secret: await this.setup.replaceSigningSecret(call, call.input) };
  }

  @Handles(rotators.rotate)
  rotate(call: Call<typeof rotators.rotate>) {
    return this.rotators.rotate(call, call.input);
  }

  @Handles(rotators.rotations)
  async rotations(call: Call<typeof rotators.rotations>) {
    return pageOf(await this.rotators.history(call, call.input), call.input);
  }

  @Handles(rotators.rotation)
  rotation(call: Call<typeof rotators.rotation>) {
    return this.rotators.rotation(call, call.input);
  }
}
