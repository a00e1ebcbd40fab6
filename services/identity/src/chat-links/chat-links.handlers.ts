import type { Principal } from '#lib/authz';
import { chatLinks, type Input, REMOVED } from '#lib/contracts';
import { Audit, type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { inPerson } from '../sign-ins/in-person.js';
import type { ChatLink } from './chat-link.entity.js';
import { ChatLinks } from './chat-links.service.js';
import { ChatTokens } from './chat-tokens.service.js';

const keyOf = (channel: Principal, { platform, workspace = '', sender_id }: Input<typeof chatLinks.resolve>) => ({
  channel_id: channel.user_id,
  platform,
  workspace,
  sender_id,
});

@Controller()
export class ChatLinksHandlers {
  constructor(
    private readonly links: ChatLinks,
    private readonly tokens: ChatTokens,
    private readonly audit: Audit,
  ) {}

  @Handles(chatLinks.createCode)
  createCode({ principal, input }: Call<typeof chatLinks.createCode>) {
    return this.links.createCode(inPerson(principal), input.scopes);
  }

  @Handles(chatLinks.list)
  list({ principal, input }: Call<typeof chatLinks.list>) {
    return this.links.list(inPerson(principal), input);
  }

  @Handles(chatLinks.unlink)
  async unlink({ principal, input }: Call<typeof chatLinks.unlink>) {
    await this.links.unlink(inPerson(principal), input.id);
    return REMOVED;
  }

  @Handles(chatLinks.redeem)
  redeem({ principal, input }: Call<typeof chatLinks.redeem>) {
    return this.links.redeem(keyOf(principal, input), input, (link) => this.annotate(link));
  }

  @Handles(chatLinks.resolve)
  async resolve({ principal, input }: Call<typeof chatLinks.resolve>) {
    return this.tokens.issue(await this.links.ofSender(keyOf(principal, input)), principal);
  }

  @Handles(chatLinks.unlinkSender)
  async unlinkSender({ principal, input }: Call<typeof chatLinks.unlinkSender>) {
    this.annotate(await this.links.unlinkSender(keyOf(principal, input)));
    return REMOVED;
  }

  private annotate({ id, account_id, created_by }: ChatLink): void {
    this.audit.annotate({ other_account_id: account_id, target_id: id, details: { user_id: created_by } });
  }
}
