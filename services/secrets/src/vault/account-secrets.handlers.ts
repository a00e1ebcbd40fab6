import { REMOVED, secrets } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { AccountSecrets } from './account-secrets.service.js';
import { SecretVersions } from './secret-versions.service.js';

@Controller()
export class AccountSecretHandlers {
  constructor(
    private readonly secrets: AccountSecrets,
    private readonly history: SecretVersions,
  ) {}

  @Handles(secrets.put)
  put(call: Call<typeof secrets.put>) {
    return this.secrets.put(call, call.input);
  }

  @Handles(secrets.update)
  update(call: Call<typeof secrets.update>) {
    return this.secrets.update(call, call.input);
  }

  @Handles(secrets.list)
  list(call: Call<typeof secrets.list>) {
    return this.secrets.list(call, call.input);
  }

  @Handles(secrets.folders)
  folders(call: Call<typeof secrets.folders>) {
    return this.secrets.folders(call, call.input);
  }

  @Handles(secrets.get)
  get(call: Call<typeof secrets.get>) {
    return this.secrets.get(call, call.input);
  }

  @Handles(secrets.reveal)
  async reveal(call: Call<typeof secrets.reveal>) {
    const { format, ...revealed } = await this.secrets.reveal(call, call.input);
    return format === 'text' ? revealed : { ...revealed, format };
  }

  @Handles(secrets.reads)
  reads(call: Call<typeof secrets.reads>) {
    return this.secrets.reads(call, call.input);
  }

  @Handles(secrets.undelete)
  undelete(call: Call<typeof secrets.undelete>) {
    return this.secrets.undelete(call, call.input);
  }

  @Handles(secrets.remove)
  async remove(call: Call<typeof secrets.remove>) {
    await this.secrets.remove(call, call.input);
    return REMOVED;
  }

  @Handles(secrets.destroy)
  async destroy(call: Call<typeof secrets.destroy>) {
    await this.secrets.destroy(call, call.input);
    return REMOVED;
  }

  @Handles(secrets.versions)
  versions(call: Call<typeof secrets.versions>) {
    return this.history.list(call, call.input);
  }

  @Handles(secrets.rollback)
  rollback(call: Call<typeof secrets.rollback>) {
    return this.history.rollBack(call, call.input);
  }

  @Handles(secrets.deleteVersions)
  async deleteVersions(call: Call<typeof secrets.deleteVersions>) {
    return { versions: await this.history.change(call, 'delete', call.input) };
  }

  @Handles(secrets.undeleteVersions)
  async undeleteVersions(call: Call<typeof secrets.undeleteVersions>) {
    return { versions: await this.history.change(call, 'undelete', call.input) };
  }

  @Handles(secrets.destroyVersions)
  async destroyVersions(call: Call<typeof secrets.destroyVersions>) {
    return { versions: await this.history.change(call, 'destroy', call.input) };
  }
}
