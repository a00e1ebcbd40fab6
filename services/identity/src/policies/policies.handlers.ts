import { invalidFields, policies, REMOVED } from '#lib/contracts';
import { IdentityService } from '#lib/protocol';
import { Answers, type Call, Handles, type RpcCall } from '#lib/service';
import { Controller } from '@nestjs/common';
import { Refusal } from '../credentials/refusal.js';
import { Verification } from '../verification/verification.service.js';
import { Explanations } from './explanations.service.js';
import { Policies } from './policies.service.js';
import { UserAttributes } from './user-attributes.service.js';

const { decide } = IdentityService.method;

@Controller()
export class PoliciesHandlers {
  constructor(
    private readonly policies: Policies,
    private readonly userAttributes: UserAttributes,
    private readonly explanations: Explanations,
    private readonly verification: Verification,
  ) {}

  @Handles(policies.create)
  create(call: Call<typeof policies.create>) {
    return this.policies.create(call, call.input);
  }

  @Handles(policies.list)
  list({ scope, input }: Call<typeof policies.list>) {
    return this.policies.list(scope, input);
  }

  @Handles(policies.get)
  get({ scope, input }: Call<typeof policies.get>) {
    return this.policies.get(scope, input.id);
  }

  @Handles(policies.update)
  update({ input: { id, ...changes }, ...actor }: Call<typeof policies.update>) {
    return this.policies.update(actor, id, changes);
  }

  @Handles(policies.remove)
  async remove({ input, ...actor }: Call<typeof policies.remove>) {
    await this.policies.remove(actor, input.id);
    return REMOVED;
  }

  @Handles(policies.attributes)
  async attributes({ scope, input }: Call<typeof policies.attributes>) {
    return { attributes: await this.userAttributes.of(scope, input.id) };
  }

  @Handles(policies.setAttributes)
  async setAttributes({ input: { id, attributes }, ...actor }: Call<typeof policies.setAttributes>) {
    await this.userAttributes.replace(actor, id, attributes);
    return { attributes };
  }

  @Handles(policies.permissionsOf)
  permissionsOf({ scope, input }: Call<typeof policies.permissionsOf>) {
    return this.explanations.permissionsOf(scope, input.id);
  }

  @Handles(policies.explain)
  explain({ principal, input }: Call<typeof policies.explain>) {
    return this.explanations.of(principal, input);
  }

  @Handles(policies.explainFor)
  explainFor({ scope, input }: Call<typeof policies.explainFor>) {
    return this.explanations.ofUser(scope, input.id, input);
  }

  @Answers(decide)
  async decide({ request: { token, permission, resource } }: RpcCall<typeof decide>) {
    const { data: question, error } = policies.explain.input.safeParse({ permission, resource });
    if (error) throw invalidFields(error.issues.map(({ path, message }) => ({ field: path.join('.'), message })));
    try {
      const { principal } = await this.verification.verify(token);
      const { allowed, reason, decided_by, missing_attributes } = await this.explanations.of(principal, question);
      return {
        allowed,
        reason,
        decidedBy: { ...decided_by, inheritedFrom: decided_by.inherited_from },
        missingAttributes: missing_attributes,
        userId: principal.user_id,
        accountId: principal.account_id,
      };
    } catch (refused) {
      if (!(refused instanceof Refusal)) throw refused;
      return { allowed: false, reason: refused.message, refusal: { code: refused.refusal, reason: refused.message } };
    }
  }
}
