import { Database, newId, sql } from '#lib/database';
import { Rpc } from '#lib/messaging';
import { ChatLinkService, SecretsService } from '#lib/protocol';
import { Background } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { ChatBot } from './chat-bot.entity.js';

const SWEEP_MS = 60_000;
const MAX_CACHED = 1000;

export type Credentials = Record<string, unknown>;
type Epoch = Pick<ChatBot, 'account_id' | 'epoch'>;

const { putServiceSecret, readServiceSecret, deleteServiceSecret } = SecretsService.method;

const secretOf = ({ account_id, epoch }: Epoch) => ({ accountId: account_id, name: `bots/${epoch}` });
export const botKeyOf = ({ account_id, epoch }: Epoch) => ({ accountId: account_id, key: epoch });

/** What other services keep for one set of a bot's credentials: the secret, and the links. A crash leaves neither. */
@Injectable()
export class Epochs implements OnApplicationBootstrap {
  private readonly cached = new Map<string, Credentials>();

  constructor(
    private readonly database: Database,
    private readonly rpc: Rpc,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    this.background.every("removing old bots' credentials and links", SWEEP_MS, () => this.sweep());
  }

  /** Stores the credentials, which are removed again unless `use`, run in a transaction, commits. */
  async begin<T>(account_id: string, credentials: Credentials, use: (epoch: string) => Promise<T>): Promise<T> {
    const epoch = newId();
    await this.database.execute(sql`
      INSERT INTO spent_epochs (epoch, account_id, due_at) VALUES (${epoch}, ${account_id}, now() + interval '10 minutes')`);
    await this.rpc.call(putServiceSecret, { ...secretOf({ account_id, epoch }), value: JSON.stringify(credentials) });
    return this.database.transaction(async () => {
      await this.database.execute(sql`DELETE FROM spent_epochs WHERE epoch = ${epoch}`);
      return use(epoch);
    });
  }

  /** Call it in the transaction that stops using the epoch. */
  async end(ended: Epoch): Promise<void> {
    await this.database.execute(sql`
      INSERT INTO spent_epochs (epoch, account_id, due_at) VALUES (${ended.epoch}, ${ended.account_id}, now())`);
    await this.database.afterCommit(() => this.clear(ended));
  }

  /** An epoch's credentials never change, so the vault is asked once. */
  async credentials(of: Epoch): Promise<Credentials> {
    const known = this.cached.get(of.epoch);
    if (known) return known;
    const read = JSON.parse((await this.rpc.call(readServiceSecret, secretOf(of))).value) as Credentials;
    if (this.cached.size >= MAX_CACHED) this.cached.clear();
    this.cached.set(of.epoch, read);
    return read;
  }

  private async sweep(): Promise<void> {
    const due = sql`SELECT epoch, account_id FROM spent_epochs WHERE due_at <= now() ORDER BY due_at LIMIT 100`;
    for (const ended of await this.database.rows<Epoch>(due)) await this.clear(ended);
  }

  private async clear(ended: Epoch): Promise<void> {
    this.cached.delete(ended.epoch);
    await this.rpc.call(ChatLinkService.method.unlinkChatBot, { bot: botKeyOf(ended) });
    await this.rpc.call(deleteServiceSecret, secretOf(ended));
    await this.database.execute(sql`DELETE FROM spent_epochs WHERE epoch = ${ended.epoch}`);
  }
}
