import { holds, type Principal } from '#lib/authz';
import { CHAT_TOKEN_MINUTES, chatLinks, conflict, notFound, type Result } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Background } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap, type OnModuleInit } from '@nestjs/common';
import { Authority } from '../authority/authority.service.js';
import { CredentialKind } from '../credentials/kinds.js';
import { hashOf, opaqueKind } from '../credentials/opaque-token.js';
import { inGoodStanding, Refusal } from '../credentials/refusal.js';
import {
  type Bearer,
  type Credential,
  type CredentialSource,
  Verification,
  type Verified,
} from '../verification/verification.service.js';
import type { ChatLink } from './chat-link.entity.js';

const TOKEN = opaqueKind('rth_');
const PRUNE_MS = 600_000;

const bearerOf = ({ user_id, credential_kind, credential_id }: Bearer) => ({ user_id, credential_kind, credential_id });

/** A chat link as a credential. Work that it starts outlives the short token, and stops with the link. */
@Injectable()
export class ChatTokens implements CredentialSource, OnModuleInit, OnApplicationBootstrap {
  readonly kind = CredentialKind.chatLink;
  readonly matches = TOKEN.matches;

  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly verification: Verification,
    private readonly background: Background,
  ) {}

  onModuleInit(): void {
    this.verification.accept(this);
    this.authority.afterChange((accountId) => this.endLapsed(accountId));
  }

  onApplicationBootstrap(): void {
    this.background.every('pruning chat codes and tokens', PRUNE_MS, () => this.prune());
  }

  /** An extension is no `channel`: it has no credential here that could lapse. */
  async issue({ id }: ChatLink, channel?: Principal): Promise<Result<typeof chatLinks.resolve>> {
    const link = await this.link(id);
    // Not a 401, which the channel would take to be about its own key.
    if (link && link.status !== 'active') throw conflict('The user whom this sender is linked to is suspended.');
    const bearer = channel ? bearerOf(channel) : null;
    const [token, expires_at] = [TOKEN.mint(), new Date(Date.now() + CHAT_TOKEN_MINUTES * 60_000)];
    const isLinked = await this.database.execute(sql`
      WITH used AS (UPDATE chat_links SET last_used_at = now() WHERE id = ${id} RETURNING id)
      INSERT INTO chat_tokens (hash, link_id, channel, expires_at)
      SELECT ${hashOf(token)}, id, ${bearer}, ${expires_at} FROM used`);
    if (!link || !isLinked) throw notFound('chat link');
    return { principal: (await this.verification.verified(this.kind, link)).principal, token, expires_at };
  }

  async verify(token: string): Promise<Verified> {
    const found = await this.database.row<{ link_id: string; channel: Bearer | null; expires_at: Date }>(
      sql`SELECT link_id, channel, expires_at FROM chat_tokens WHERE hash = ${hashOf(token)}`,
    );
    if (!found) throw new Refusal('unknown');
    const link = await this.link(found.link_id);
    const credential = inGoodStanding(link && { ...link, expires_at: found.expires_at });
    if (found.channel && !(await this.maySpeak(found.channel)))
      throw new Refusal('revoked', 'The service that got this token can no longer speak for chat senders.');
    return this.verification.verified(this.kind, credential);
  }

  async resolve({ credential_id, user_id }: Bearer): Promise<Verified> {
    const link = await this.link(credential_id);
    if (link?.user_id !== user_id) throw new Refusal('revoked', 'The chat identity has been unlinked.');
    return this.verification.verified(this.kind, inGoodStanding(link));
  }

  async prune(): Promise<void> {
    await this.database.execute(sql`DELETE FROM chat_codes WHERE expires_at < now()`);
    await this.database.execute(sql`DELETE FROM chat_tokens WHERE expires_at < now() - interval '10 minutes'`);
  }

  private link(id: string): Promise<Credential | undefined> {
    return this.database.row(sql`
      SELECT id, scopes, user_id, holders.account_id, email, holders.name, status, roles
      FROM chat_links JOIN holders ON user_id = created_by WHERE id = ${id}`);
  }

  private async maySpeak(channel: Bearer): Promise<boolean> {
    try {
      return holds((await this.verification.resolve(channel)).principal.permissions, chatLinks.resolve.access);
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  }

  /** A channel is in the operators' account, and its tokens are cached under their users' accounts. */
  private async endLapsed(accountId: string): Promise<string[]> {
    const channels = await this.database.rows<{ channel: Bearer }>(sql`
      SELECT DISTINCT channel FROM chat_tokens
      WHERE channel IS NOT NULL AND EXISTS (SELECT FROM accounts WHERE id = ${accountId} AND is_first)`);
    const affected = [];
    for (const { channel } of channels) {
      if (await this.maySpeak(channel)) continue;
      const ended = await this.database.rows<{ account_id: string }>(sql`
        DELETE FROM chat_tokens USING chat_links WHERE id = link_id AND channel = ${channel} RETURNING account_id`);
      affected.push(...ended.map(({ account_id }) => account_id));
    }
    return affected;
  }
}
