import { users } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { Administration } from './administration.service.js';
import { Assignments } from './assignments.service.js';
import { Users } from './users.service.js';

@Controller()
export class UsersHandlers {
  constructor(
    private readonly users: Users,
    private readonly assignments: Assignments,
    private readonly administration: Administration,
  ) {}

  @Handles(users.list)
  list({ scope, input }: Call<typeof users.list>) {
    return this.users.list(scope, input);
  }

  @Handles(users.get)
  get({ scope, input }: Call<typeof users.get>) {
    return this.users.get(scope, input.id);
  }

  @Handles(users.suspend)
  suspend({ principal, input }: Call<typeof users.suspend>) {
    return this.administration.suspend(principal, input.id);
  }

  @Handles(users.activate)
  activate({ principal, input }: Call<typeof users.activate>) {
    return this.administration.activate(principal, input.id);
  }

  @Handles(users.unlock)
  unlock({ principal, input }: Call<typeof users.unlock>) {
    return this.administration.unlock(principal, input.id);
  }

  @Handles(users.secondFactor)
  async secondFactor({ scope, input }: Call<typeof users.secondFactor>) {
    return { enabled: await this.administration.hasSecondFactor(scope, input.id) };
  }

  @Handles(users.removeSecondFactor)
  removeSecondFactor({ principal, input }: Call<typeof users.removeSecondFactor>) {
    return this.administration.removeSecondFactor(principal, input.id);
  }

  @Handles(users.assignRole)
  assignRole({ principal, input }: Call<typeof users.assignRole>) {
    return this.assignments.assign(principal, input.id, input.role_id);
  }

  @Handles(users.unassignRole)
  unassignRole({ principal, input }: Call<typeof users.unassignRole>) {
    return this.assignments.unassign(principal, input.id, input.role_id);
  }
}
