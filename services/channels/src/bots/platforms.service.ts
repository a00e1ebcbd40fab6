import { clip } from '#lib/chat';
import { fullPath } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Egress } from '#lib/egress';
import { Changes, ExtensionSettings, publicBaseOf } from '#lib/service';
import { storable } from '#lib/text';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { bots } from '../api/bots.js';
import { type Adapter, type Bot, PlatformError } from '../platforms/adapter.js';
import { ADAPTERS } from '../platforms/index.js';
import { BotSettings } from './bots.settings.js';
import type { ChatBot } from './chat-bot.entity.js';
import { type Credentials, Epochs } from './epochs.service.js';
import { platformFetch } from './platform-fetch.js';

export const adapterOf = ({ platform }: Pick<ChatBot, 'platform'>): Adapter<Credentials> => ADAPTERS[platform];

/** A server may quote the request in its refusal, and the token with it. */
function withoutCredentials(error: unknown, credentials: Credentials): never {
  if (!(error instanceof PlatformError)) throw error;
  const secrets = Object.values(credentials).flatMap((value) => String(value).match(/[\w-]{8,}/g) ?? []);
  const message = secrets.reduce((text, secret) => text.replaceAll(secret, '[hidden]'), error.message);
  throw new PlatformError(storable(clip(message, 500)), error.retryAfterMs);
}

/** The one way to a bot's adapter. */
@Injectable()
export class Platforms implements OnApplicationShutdown {
  private readonly egress: Egress;

  constructor(
    private readonly database: Database,
    private readonly epochs: Epochs,
    private readonly changes: Changes,
    private readonly extension: ExtensionSettings,
    settings: BotSettings,
  ) {
    this.egress = new Egress(settings.RETINUE_EGRESS_ALLOW);
  }

  onApplicationShutdown(): Promise<void> {
    return this.egress.close();
  }

  webhookOf({ id, polling }: ChatBot): string | null {
    const base = publicBaseOf(this.extension);
    return base && !polling ? base + fullPath(bots.receive).replace('{id}', id) : null;
  }

  async use<T>(
    row: Pick<ChatBot, 'id' | 'account_id' | 'platform' | 'epoch' | 'api_base' | 'self'>,
    work: (adapter: Adapter<Credentials>, bot: Bot<Credentials>) => Promise<T> | T,
    given?: Credentials,
  ): Promise<T> {
    const adapter = adapterOf(row);
    const credentials = given ?? (await this.epochs.credentials(row));
    const { id, epoch, self } = row;
    const apiBase = row.api_base ?? adapter.defaultApiBase;
    try {
      return await work(adapter, { id, epoch, self, credentials, apiBase, fetch: platformFetch(this.egress) });
    } catch (error) {
      return withoutCredentials(error, credentials);
    }
  }

  /** Keeps how the last call to the platform went, for the bot's `state`. */
  async note({ id, epoch, account_id }: ChatBot, error: string | null): Promise<void> {
    const changed = await this.database.execute(
      error === null
        ? sql`UPDATE chat_bots SET is_failing = false WHERE id = ${id} AND epoch = ${epoch} AND is_failing`
        : sql`UPDATE chat_bots SET is_failing = true, last_error = ${error}, last_error_at = now()
              WHERE id = ${id} AND epoch = ${epoch}`,
    );
    if (changed) this.changes.tell(account_id, bots.list);
  }
}
