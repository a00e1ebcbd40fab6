import { type Principal, wholeAccount } from '#lib/authz';
import {
  api,
  CHAT_CODE_ALPHABET,
  CHAT_CODE_LENGTH,
  CHAT_CODE_MINUTES,
  type chatLinks,
  conflict,
  invalid,
  notFound,
  type Page,
  type Result,
} from '#lib/contracts';
import { Database, type PageRequest, type Scoped, sql } from '#lib/database';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { randomInt } from 'node:crypto';
import { Authority } from '../authority/authority.service.js';
import { hashOf } from '../credentials/opaque-token.js';
import { Throttle } from '../sign-ins/throttle.service.js';
import { Scopes } from '../tokens/scopes.service.js';
import { ChatLink } from './chat-link.entity.js';

const MAX_LINKS = 50;
const WHOLE_ACCOUNT = ['account.*:*:*'];
const UNSET = { channel_id: null, extension: null, bot_key: null, last_used_at: null };
const PER_SENDER = { limit: 5, seconds: 900, sliding: true, refusal: 'This sender has tried too many wrong codes' };
/** A chat identity costs nothing to make, so the count by sender alone would bound nothing. */
const OVERALL = { limit: 300, seconds: 60, refusal: 'Too many wrong link codes have been tried' };

export const LINKED_ALREADY = 'This sender is linked already. Unlink it first.';

export type SenderKey = Pick<ChatLink, 'platform' | 'workspace' | 'sender_id'>;

export interface BotKey {
  extension: string;
  account_id: string;
  bot_key: string;
}

/** A sender, as one service account or one bot of an extension knows them. */
type LinkKey = SenderKey & ({ channel_id: string } | BotKey);
type Owner = Pick<Principal, 'user_id' | 'account_id'>;
type Redeemed = Result<typeof chatLinks.redeem>;

@Injectable()
export class ChatLinks {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly scopes: Scopes,
    private readonly throttle: Throttle,
    private readonly changes: Changes,
  ) {}

  async createCode(user: Principal, scopes?: string[]): Promise<Result<typeof chatLinks.createCode>> {
    if (scopes) await this.scopes.checkInAccount(user, scopes, 'scopes');
    await this.requireRoom(user);
    const letter = (): string => CHAT_CODE_ALPHABET.charAt(randomInt(CHAT_CODE_ALPHABET.length));
    const code = Array.from({ length: CHAT_CODE_LENGTH }, letter).join('');
    const expires_at = new Date(Date.now() + CHAT_CODE_MINUTES * 60_000);
    await this.database.execute(sql`
      INSERT INTO chat_codes (user_id, sign_in_id, hash, scopes, expires_at)
      VALUES (${user.user_id}, ${user.credential_id}, ${hashOf(code)}, ${scopes ?? WHOLE_ACCOUNT}, ${expires_at})
      ON CONFLICT (user_id) DO UPDATE SET sign_in_id = excluded.sign_in_id, hash = excluded.hash,
        scopes = excluded.scopes, expires_at = excluded.expires_at`);
    return { code: `${code.slice(0, CHAT_CODE_LENGTH / 2)}-${code.slice(CHAT_CODE_LENGTH / 2)}`, expires_at };
  }

  /** A guess is counted before it is judged, so none slips by in a race. */
  async redeem(
    key: LinkKey,
    { code, sender_name, bot_name }: { code: string; sender_name?: string; bot_name?: string },
    record: (link: ChatLink) => Promise<void> | void,
  ): Promise<Redeemed> {
    // Or a sender could be tricked into sending a stranger's code, and then talk into the stranger's account.
    if (await this.database.unscoped(ChatLink).existsBy(key)) throw conflict(LINKED_ALREADY);
    // A bot takes only its own account's codes, so its guesses must not stop other accounts from linking.
    const account = 'account_id' in key ? key.account_id : '';
    const ofSender = await this.throttle.spend('link codes by sender', JSON.stringify(key), PER_SENDER);
    const ofAll = await this.throttle.spend('link codes', account, OVERALL).catch(async (error: unknown) => {
      await ofSender.giveBack();
      throw error;
    });

    const linked = await this.database.transaction(async () => {
      const user = await this.database.row<Owner & { email: string; scopes: string[] }>(sql`
        DELETE FROM chat_codes codes USING users, sign_ins
        WHERE hash = ${hashOf(code)} AND codes.expires_at > now()
          AND users.id = codes.user_id AND status = 'active' AND sign_ins.id = sign_in_id AND revoked_at IS NULL
        RETURNING codes.user_id, account_id, email, scopes`);
      // A code that a stranger's bot has seen stays deleted, or its owner could take it to the right bot.
      if (!user || (account && user.account_id !== account)) return undefined;
      const names = { sender_name: sender_name ?? null, bot_name: bot_name ?? null };
      const link = await this.ownedBy(user).insert({ ...UNSET, ...key, ...names, scopes: user.scopes });
      await record(link);
      this.changes.tell(user.user_id, api.chatLinks.list);
      return { ...link, ...user };
    });
    if (!linked) throw invalid('code', 'is unknown, used or expired; make a new one in your profile');
    await Promise.all([ofSender.giveBack(), ofAll.giveBack()]);
    return linked;
  }

  async discard(code: string): Promise<void> {
    await this.database.execute(sql`DELETE FROM chat_codes WHERE hash = ${hashOf(code)}`);
  }

  list(user: Principal, request: PageRequest): Promise<Page<ChatLink>> {
    return this.ownedBy(user).page(request);
  }

  async ofSender(key: LinkKey): Promise<ChatLink> {
    const link = await this.database.unscoped(ChatLink).findOneBy(key);
    if (!link) throw notFound('chat link');
    return link;
  }

  unlink(user: Owner, id: string): Promise<void> {
    return this.authority.change(user.account_id, () => this.ownedBy(user).remove(id));
  }

  async unlinkSender(key: LinkKey): Promise<ChatLink> {
    const link = await this.ofSender(key);
    await this.unlink({ account_id: link.account_id, user_id: link.created_by }, link.id);
    this.changes.tell(link.created_by, api.chatLinks.list);
    return link;
  }

  /** Gives how many links it ended. */
  async unlinkBot(bot: BotKey): Promise<number> {
    if (!(await this.database.unscoped(ChatLink).existsBy(bot))) return 0;
    return this.authority.change(bot.account_id, async () => {
      this.changes.tell(bot.account_id, api.chatLinks.list);
      return (await this.database.unscoped(ChatLink).delete(bot)).affected ?? 0;
    });
  }

  /** A user has one code at a time, so this bounds their links. */
  private async requireRoom(user: Owner): Promise<void> {
    if ((await this.ownedBy(user).count()) >= MAX_LINKS)
      throw conflict(`A user can have at most ${MAX_LINKS} chat links. Unlink one first.`);
  }

  private ownedBy({ account_id, user_id }: Owner): Scoped<ChatLink> {
    return this.database.scoped(ChatLink, { ...wholeAccount(account_id, user_id), reach: { own: true, ids: [] } });
  }
}
