import { conflict, REMOVED, roles } from '#lib/contracts';
import { type Call, Handles, scopeFor } from '#lib/service';
import { Controller } from '@nestjs/common';
import { Roles } from './roles.service.js';

@Controller()
export class RolesHandlers {
  constructor(private readonly roles: Roles) {}

  @Handles(roles.create)
  create(call: Call<typeof roles.create>) {
    return this.roles.create(call, call.input);
  }

  @Handles(roles.duplicate)
  async duplicate({ input: { id, ...naming }, ...actor }: Call<typeof roles.duplicate>) {
    return this.roles.duplicate(actor, await this.roles.get(scopeFor(actor.principal, 'role:read'), id), naming);
  }

  @Handles(roles.list)
  list({ scope, input }: Call<typeof roles.list>) {
    return this.roles.list(scope, input);
  }

  @Handles(roles.get)
  get({ scope, input }: Call<typeof roles.get>) {
    return this.roles.get(scope, input.id);
  }

  @Handles(roles.update)
  update({ input: { id, if_updated_at, ...changes }, ...actor }: Call<typeof roles.update>) {
    return this.roles.edit(actor, id, ({ updated_at }) => {
      if (if_updated_at && Date.parse(if_updated_at) !== updated_at.getTime())
        throw conflict('The role has changed since you read it.');
      return changes;
    });
  }

  @Handles(roles.remove)
  async remove({ input, ...actor }: Call<typeof roles.remove>) {
    await this.roles.remove(actor, input.id);
    return REMOVED;
  }

  @Handles(roles.addPermission)
  addPermission({ input, ...actor }: Call<typeof roles.addPermission>) {
    return this.roles.addPermission(actor, input.id, input.permission);
  }

  @Handles(roles.removePermission)
  removePermission({ input, ...actor }: Call<typeof roles.removePermission>) {
    return this.roles.removePermission(actor, input.id, input.permission);
  }
}
