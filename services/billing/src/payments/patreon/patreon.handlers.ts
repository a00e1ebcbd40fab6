import { fields, patreon } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { PatreonLinking } from './linking.service.js';

@Controller()
export class PatreonHandlers {
  constructor(private readonly linking: PatreonLinking) {}

  @Handles(patreon.status)
  status({ scope }: Call<typeof patreon.status>) {
    return this.linking.status(scope.account_id);
  }

  @Handles(patreon.statusOf)
  statusOf({ input }: Call<typeof patreon.statusOf>) {
    return this.linking.status(input.id);
  }

  @Handles(patreon.authorize)
  authorize({ principal }: Call<typeof patreon.authorize>) {
    return this.linking.authorize(principal);
  }

  @Handles(patreon.link)
  link({ principal, input }: Call<typeof patreon.link>) {
    return this.linking.complete(principal, input);
  }

  @Handles(patreon.current)
  current({ scope }: Call<typeof patreon.current>) {
    return this.linking.of(scope.account_id);
  }

  @Handles(patreon.unlink)
  async unlink({ scope }: Call<typeof patreon.unlink>) {
    await this.linking.remove(scope.account_id);
    return fields.REMOVED;
  }

  @Handles(patreon.assign)
  assign({ input }: Call<typeof patreon.assign>) {
    return this.linking.assign(input.id, input.patron_id);
  }

  @Handles(patreon.revoke)
  async revoke({ input }: Call<typeof patreon.revoke>) {
    await this.linking.remove(input.id);
    return fields.REMOVED;
  }
}
