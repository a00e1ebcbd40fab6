import { type Principal, wholeAccount } from '#lib/authz';
import {
  api,
  CHAT_CODE_ALPHABET,
  CHAT_CODE_LENGTH,
  CHAT_CODE_MINUTES,
  type chatLinks,
  conflict,
  type Input,
  invalid,
  notFound,
  type Page,
  type Result,
} from '#lib/contracts';
import { Database, type PageRequest, type Scoped, sql } from '#lib/database';
import { Audit, Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { randomInt } from 'node:crypto';
import { Authority } from '../authority/authority.service.js';
import { hashOf } from '../credentials/opaque-token.js';
import { Throttle } from '../sign-ins/throttle.service.js';
import { Scopes } from '../tokens/scopes.service.js';
import { ChatLink } from './chat-link.entity.js';

const MAX_LINKS = 50;
const WHOLE_ACCOUNT = ['account.*:*:*'];
const PER_SENDER = { limit: 5, seconds: 900, sliding: true, refusal: 'This sender has tried too many wrong codes' };
/** A chat identity costs nothing to make, so the count by sender alone would bound nothing. */
const OVERALL = { limit: 300, seconds: 60, refusal: 'Too many wrong link codes have been tried' };

export type Sender = Input<typeof chatLinks.resolve>;
type Owner = Pick<Principal, 'user_id' | 'account_id'>;
type Redeemed = Result<typeof chatLinks.redeem>;

const keyOf = (channel: Principal, { platform, workspace = '', sender_id }: Sender) => ({
  channel_id: channel.user_id,
  platform,
  workspace,
  sender_id,
});

@Injectable()
export class ChatLinks {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly scopes: Scopes,
    private readonly throttle: Throttle,
    private readonly audit: Audit,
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
  async redeem(channel: Principal, input: Input<typeof chatLinks.redeem>): Promise<Redeemed> {
    const key = keyOf(channel, input);
    // Or a sender could be tricked into sending a stranger's code, and then talk into the stranger's account.
    if (await this.database.unscoped(ChatLink).existsBy(key))
      throw conflict('This sender is linked already. Unlink it first.');
    const ofSender = await this.throttle.spend('link codes by sender', JSON.stringify(key), PER_SENDER);
    const ofAll = await this.throttle.spend('link codes', '', OVERALL).catch(async (error: unknown) => {
      await ofSender.giveBack();
      throw error;
    });

    const linked = await this.database.transaction(async () => {
      const user = await this.database.row<Owner & { email: string; scopes: string[] }>(sql`
        DELETE FROM chat_codes codes USING users, sign_ins
        WHERE hash = ${hashOf(input.code)} AND codes.expires_at > now()
          AND users.id = codes.user_id AND status = 'active' AND sign_ins.id = sign_in_id AND revoked_at IS NULL
        RETURNING codes.user_id, account_id, email, scopes`);
      if (!user) throw invalid('code', 'is unknown, used or expired; make a new one in your profile');
      const fields = { ...key, sender_name: input.sender_name ?? null, scopes: user.scopes, last_used_at: null };
      const link = await this.ownedBy(user).insert(fields);
      this.audit.annotate({ other_account_id: user.account_id, details: { user_id: user.user_id } });
      this.changes.tell(user.user_id, api.chatLinks.list);
      return { ...link, ...user };
    });
    await Promise.all([ofSender.giveBack(), ofAll.giveBack()]);
    return linked;
  }

  list(user: Principal, request: PageRequest): Promise<Page<ChatLink>> {
    return this.ownedBy(user).page(request);
  }

  async ofSender(channel: Principal, sender: Sender): Promise<ChatLink> {
    const link = await this.database.unscoped(ChatLink).findOneBy(keyOf(channel, sender));
    if (!link) throw notFound('chat link');
    return link;
  }

  unlink(user: Owner, id: string): Promise<void> {
    return this.authority.change(user.account_id, () => this.ownedBy(user).remove(id));
  }

  async unlinkSender(channel: Principal, sender: Sender): Promise<void> {
    const { id, account_id, created_by: user_id } = await this.ofSender(channel, sender);
    await this.unlink({ account_id, user_id }, id);
    this.audit.annotate({ other_account_id: account_id, target_id: id, details: { user_id } });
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
