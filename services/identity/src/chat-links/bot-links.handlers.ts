import { chatCode, chatLinks, fields, RetinueError, validate } from '#lib/contracts';
import { Database } from '#lib/database';
import { ChatLinkService, type ChatSender } from '#lib/protocol';
import { Answers, Audit, type AuditEntry, type RpcCall } from '#lib/service';
import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { type BotKey, ChatLinks, type SenderKey } from './chat-links.service.js';
import { ChatTokens } from './chat-tokens.service.js';

const { redeemChatCode, discardChatCode, resolveChatSender, unlinkChatSender, unlinkChatBot } = ChatLinkService.method;

const Bot = z.object({ accountId: fields.id, key: fields.line(200) });
const name = fields.line(200).optional();
const Redemption = z.object({ code: chatCode, sender_name: name, bot_name: name });

function botOf(extension: string, given: unknown): BotKey {
  const { accountId, key } = validate(Bot, given ?? {});
  return { extension, account_id: accountId, bot_key: key };
}

function senderOf(extension: string, given: ChatSender | undefined): BotKey & SenderKey {
  const sender = { platform: given?.platform, workspace: given?.workspace || undefined, sender_id: given?.senderId };
  const { platform, workspace = '', sender_id } = validate(chatLinks.resolve.input, sender);
  return { ...botOf(extension, given?.bot), platform, workspace, sender_id };
}

/** What the routes under `/admin/chat-links` do for a service account, these do for an extension. */
@Controller()
export class BotLinksHandlers {
  constructor(
    private readonly database: Database,
    private readonly links: ChatLinks,
    private readonly tokens: ChatTokens,
    private readonly audit: Audit,
  ) {}

  @Answers(redeemChatCode)
  async redeem({ request, caller }: RpcCall<typeof redeemChatCode>) {
    const key = senderOf(caller, request.sender);
    const { account_id, ...details } = key;
    const entry = { action: chatLinks.redeem.id, account_id, details };
    try {
      const names = { sender_name: request.senderName || undefined, bot_name: request.botName || undefined };
      const link = await this.links.redeem(key, validate(Redemption, { code: request.code, ...names }), (made) =>
        this.audit.record({ ...entry, actor_id: made.created_by, target_id: made.id, outcome: 'success' }),
      );
      return { linkId: link.id, userId: link.user_id, email: link.email };
    } catch (error) {
      if (error instanceof RetinueError)
        await this.audit.record({ ...entry, outcome: 'failure', details: { ...details, code: error.code } });
      throw error;
    }
  }

  @Answers(discardChatCode)
  async discard({ request }: RpcCall<typeof discardChatCode>) {
    const plain = chatCode.safeParse(request.code).data;
    if (plain) await this.links.discard(plain);
    return {};
  }

  @Answers(resolveChatSender)
  async resolve({ request, caller }: RpcCall<typeof resolveChatSender>) {
    const link = await this.links.ofSender(senderOf(caller, request.sender));
    const { principal, token } = await this.tokens.issue(link);
    return { linkId: link.id, userId: principal.user_id, email: principal.email, token };
  }

  @Answers(unlinkChatSender)
  async unlink({ request, caller }: RpcCall<typeof unlinkChatSender>) {
    const key = senderOf(caller, request.sender);
    const { account_id, ...details } = key;
    await this.database.transaction(async () => {
      const { id: target_id, created_by: actor_id } = await this.links.unlinkSender(key);
      await this.succeeded({ action: chatLinks.unlinkSender.id, account_id, actor_id, target_id, details });
    });
    return {};
  }

  @Answers(unlinkChatBot)
  unlinkAll({ request, caller }: RpcCall<typeof unlinkChatBot>) {
    const bot = botOf(caller, request.bot);
    const { account_id, ...details } = bot;
    return this.database.transaction(async () => {
      const unlinked = await this.links.unlinkBot(bot);
      if (unlinked)
        await this.succeeded({ action: 'chatLinks.unlinkBot', account_id, details: { ...details, unlinked } });
      return { unlinked };
    });
  }

  private succeeded(entry: Omit<AuditEntry, 'outcome'>): Promise<void> {
    return this.audit.record({ ...entry, outcome: 'success' });
  }
}
