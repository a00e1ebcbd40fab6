import { type Scope, wholeAccount } from '#lib/authz';
import { clip } from '#lib/chat';
import { conflict, type Input, invalid, type Page, validate } from '#lib/contracts';
import { Database, newId, type PageRequest, sql } from '#lib/database';
import { storable } from '#lib/text';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { type bots, MAX_BOTS } from '../api/bots.js';
import { Poller } from '../chat/poller.service.js';
import { PlatformError } from '../platforms/adapter.js';
import { ChatBot } from './chat-bot.entity.js';
import { Epochs } from './epochs.service.js';
import { adapterOf, Platforms } from './platforms.service.js';

const UNUSED = { is_failing: false, last_message_at: null, last_error: null, last_error_at: null };

function checkPolling(bot: Pick<ChatBot, 'platform'>, polling: boolean | undefined): void {
  if (polling && !adapterOf(bot).poll) throw invalid('polling', `is not possible with ${bot.platform}`);
}

@Injectable()
export class Bots {
  constructor(
    private readonly database: Database,
    private readonly epochs: Epochs,
    private readonly platforms: Platforms,
    private readonly poller: Poller,
  ) {}

  list(scope: Scope, request: PageRequest): Promise<Page<ChatBot>> {
    return this.database.scoped(ChatBot, scope).page(request);
  }

  get(scope: Scope, id: string): Promise<ChatBot> {
    return this.database.scoped(ChatBot, scope).get(id);
  }

  async create(scope: Scope, { credentials: given, ...fields }: Input<typeof bots.create>): Promise<ChatBot> {
    const { account_id } = scope;
    const id = newId();
    checkPolling(fields, fields.polling);
    const { credentials, self } = await this.tried({ ...fields, id, account_id }, given);
    const polling = fields.polling ?? adapterOf(fields).poll !== undefined;
    const bot = await this.epochs.begin(account_id, credentials, async (epoch) => {
      await this.database.lock(`bots of ${account_id}`);
      if ((await this.database.scoped(ChatBot, wholeAccount(account_id)).count()) >= MAX_BOTS)
        throw conflict(`An account can have at most ${MAX_BOTS} chat bots.`);
      return this.database.scoped(ChatBot, scope).insert({ ...fields, ...UNUSED, polling, epoch, self }, id);
    });
    return this.connected(bot);
  }

  async update(scope: Scope, { id, ...changes }: Input<typeof bots.update>): Promise<ChatBot> {
    const before = await this.get(scope, id);
    checkPolling(before, changes.polling);
    const bot = await this.database.scoped(ChatBot, scope).update(id, changes);
    return bot.polling === before.polling && bot.enabled === before.enabled ? bot : this.connected(bot);
  }

  /** Nothing of the old epoch passes to the new: no link, no conversation, and no reply that had yet to be sent. */
  async replaceCredentials(scope: Scope, input: Input<typeof bots.replaceCredentials>): Promise<ChatBot> {
    const { id } = input;
    const before = await this.get(scope, id);
    const api_base = input.api_base === undefined ? before.api_base : input.api_base;
    const { credentials, self } = await this.tried({ ...before, api_base }, input.credentials);
    const bot = await this.epochs.begin(scope.account_id, credentials, async (epoch) => {
      const rows = this.database.scoped(ChatBot, scope);
      await this.epochs.end(await rows.get(id, { lock: true }));
      await this.database.execute(sql`DELETE FROM conversations WHERE bot_id = ${id}`);
      await this.database.execute(sql`UPDATE chat_bots SET cursor = NULL WHERE id = ${id}`);
      return rows.update(id, { ...UNUSED, epoch, self, api_base });
    });
    return this.connected(bot);
  }

  async test(scope: Scope, id: string): Promise<{ ok: boolean; error: string | null }> {
    const error = await this.connect(await this.get(scope, id), { identify: true });
    return { ok: error === null, error };
  }

  async remove(scope: Scope, id: string): Promise<void> {
    await this.database.transaction(async () => {
      const rows = this.database.scoped(ChatBot, scope);
      await this.epochs.end(await rows.get(id, { lock: true }));
      await rows.remove(id);
    });
    this.poller.restart(id);
  }

  private async tried(bot: Pick<ChatBot, 'id' | 'account_id' | 'platform' | 'api_base'>, given: object) {
    const { credentials } = validate(z.object({ credentials: adapterOf(bot).credentials }), { credentials: given });
    const unknown = { ...bot, epoch: newId(), self: { id: '', name: '' } };
    const { id, name } = await this.platforms
      .use(unknown, (adapter, each) => adapter.identify(each), credentials)
      .catch((error: unknown) => {
        throw error instanceof PlatformError ? invalid('credentials', `could not be used. ${error.message}`) : error;
      });
    return { credentials, self: { id: storable(clip(id, 200)), name: storable(clip(name, 200)) } };
  }

  private async connected(bot: ChatBot): Promise<ChatBot> {
    if (bot.enabled) await this.connect(bot);
    this.poller.restart(bot.id);
    return this.get(wholeAccount(bot.account_id), bot.id);
  }

  /** Tells the platform how the bot takes its messages. Gives what went wrong, which the bot's state then shows. */
  private async connect(row: ChatBot, { identify = false } = {}): Promise<string | null> {
    const url = this.platforms.webhookOf(row) ?? undefined;
    const error = await this.platforms
      .use(row, async (adapter, bot) => {
        if (identify) await adapter.identify(bot);
        if (!row.polling && !url) return 'A webhook needs an address. The operator sets RETINUE_PUBLIC_URL.';
        if (row.enabled) await adapter.register?.(bot, url);
        return null;
      })
      .catch((failure: unknown) => {
        if (failure instanceof PlatformError) return failure.message;
        throw failure;
      });
    await this.platforms.note(row, error);
    return error;
  }
}
