import type { Principal } from '#lib/authz';
import type { Me, SignIn } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { Background, log } from '#lib/runtime';
import { Audit, type AuditEntry } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Authority } from '../authority/authority.service.js';
import { hashOf, REFRESH_TOKEN } from '../credentials/opaque-token.js';
import { inGoodStanding, Refusal, type Standing } from '../credentials/refusal.js';
import { AccessTokens } from '../keys/access-tokens.service.js';
import { Bindings } from '../policies/bindings.service.js';
import { IdentitySettings } from '../settings.js';
import { addressOf, type Device } from './device.js';

const PRUNE_MS = 3_600_000;
export const MAX_SIGN_INS = 1000;

interface Presented extends Standing {
  sign_in_id: string;
  user_id: string;
  account_id: string;
  is_reused: boolean | null;
}

interface Profile {
  account_name: string;
  created_at: Date;
  email_verified: boolean;
  has_password: boolean;
}

/** A sign-in is the family of refresh tokens and access tokens that one login gives rise to. */
@Injectable()
export class SignIns implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly authority: Authority,
    private readonly accessTokens: AccessTokens,
    private readonly settings: IdentitySettings,
    private readonly background: Background,
    private readonly bindings: Bindings,
    private readonly audit: Audit,
  ) {}

  onApplicationBootstrap(): void {
    this.background.every('pruning sign-ins', PRUNE_MS, () => this.prune());
  }

  begin(userId: string, device: Device = {}): Promise<SignIn> {
    const id = newId();
    return this.database.transaction(async () => {
      const isPerson = await this.database.execute(sql`
        INSERT INTO sign_ins (id, user_id, expires_at)
        SELECT ${id}, id, now() FROM users WHERE id = ${userId} AND kind = 'person'`);
      if (!isPerson) throw new Refusal('unknown', 'Only a person can sign in.');
      await this.makeRoom(userId);
      return this.issue(id, userId, device);
    });
  }

  /** Joins the caller's transaction, and gives the number of sign-ins that it ended. */
  async endAllOf(userId: string, { except }: { except?: string } = {}): Promise<number> {
    const user = await this.database.row<{ account_id: string }>(
      sql`SELECT account_id FROM users WHERE id = ${userId}`,
    );
    if (!user) return 0;
    return this.authority.change(user.account_id, () =>
      this.database.execute(sql`
        UPDATE sign_ins SET revoked_at = now()
        WHERE user_id = ${userId} AND revoked_at IS NULL AND expires_at > now() AND id IS DISTINCT FROM ${except ?? null}`),
    );
  }

  /** Within the grace a used token still works, since two tabs may send it at once. Later, someone has a copy. */
  async refresh(token: string, device: Device = {}): Promise<SignIn> {
    const presented = inGoodStanding(await this.find(token));
    if (presented.is_reused) {
      await this.revoke(presented, { action: 'auth.token_reuse', outcome: 'denied' });
      log.warn({ user_id: presented.user_id }, 'A refresh token was used again, so its sign-in was ended');
      throw new Refusal('revoked', 'The refresh token was used before, so its sign-in has been ended. Sign in again.');
    }
    return this.database.transaction(async () => {
      const renewed = await this.issue(presented.sign_in_id, presented.user_id, device);
      await this.database.execute(
        sql`UPDATE refresh_tokens SET used_at = now() WHERE hash = ${hashOf(token)} AND used_at IS NULL`,
      );
      return renewed;
    });
  }

  /** Any token of the family will do, a used one too. */
  async end(token: string): Promise<void> {
    const presented = await this.find(token);
    if (!presented) throw new Refusal('unknown');
    if (presented.revoked_at) throw new Refusal('revoked');
    await this.revoke(presented, { action: 'auth.logout', outcome: 'success', actor_id: presented.user_id });
  }

  async describe(principal: Principal): Promise<Me> {
    const { user_id: id, email, account_id, roles, credential_kind, credential_id } = principal;
    const actor = principal.actor && { ...principal.actor, credential_kind, credential_id };
    const user = await this.database.row<{ name: string }>(sql`SELECT name FROM users WHERE id = ${id}`);
    if (!user) throw new Refusal('unknown');
    return { id, email, name: user.name, account_id, roles, ...this.bindings.listed(principal), actor };
  }

  async profileOf(userId: string): Promise<Profile> {
    const profile = await this.database.row<Profile>(sql`
      SELECT accounts.name AS account_name, users.created_at, email_verified_at IS NOT NULL AS email_verified,
        password_hash IS NOT NULL AS has_password
      FROM users JOIN accounts ON accounts.id = users.account_id WHERE users.id = ${userId}`);
    if (!profile) throw new Refusal('unknown');
    return profile;
  }

  async prune(): Promise<void> {
    await this.database.execute(sql`DELETE FROM sign_ins WHERE expires_at < now()`);
    await this.database.execute(sql`DELETE FROM refresh_tokens WHERE expires_at < now()`);
  }

  /** Ended sign-ins give way first, then the longest unused. One that is locked is in use, or going already. */
  private async makeRoom(userId: string): Promise<void> {
    await this.database.execute(sql`
      DELETE FROM sign_ins WHERE id IN (
        SELECT id FROM sign_ins WHERE id IN (
          SELECT id FROM sign_ins WHERE user_id = ${userId}
          ORDER BY revoked_at IS NULL DESC, last_used_at DESC OFFSET ${MAX_SIGN_INS})
        FOR UPDATE SKIP LOCKED)`);
  }

  private async find(token: string): Promise<Presented | undefined> {
    if (!REFRESH_TOKEN.matches(token)) throw new Refusal('malformed', 'This is not a refresh token.');
    return this.database.row(sql`
      SELECT sign_in_id, user_id, account_id, status, revoked_at, refresh_tokens.expires_at,
        now() - used_at > ${this.settings.RETINUE_REFRESH_GRACE} * interval '1 millisecond' AS is_reused
      FROM refresh_tokens JOIN sign_ins ON sign_ins.id = sign_in_id JOIN users ON users.id = user_id
      WHERE hash = ${hashOf(token)}`);
  }

  private async revoke({ account_id, user_id, sign_in_id }: Presented, why: AuditEntry): Promise<void> {
    await this.authority.change(account_id, async () => {
      const wasOpen = await this.database.execute(
        sql`UPDATE sign_ins SET revoked_at = now() WHERE id = ${sign_in_id} AND revoked_at IS NULL`,
      );
      if (wasOpen) await this.audit.record({ ...why, account_id, target_id: user_id, details: { sign_in_id } });
    });
  }

  private async issue(signInId: string, userId: string, device: Device): Promise<SignIn> {
    const { RETINUE_REFRESH_TOKEN_TTL: refreshMs, RETINUE_ACCESS_TOKEN_TTL: accessMs } = this.settings;
    const holder = inGoodStanding((await this.authority.holders([userId]))[0]);
    const { email, name, account_id } = holder;
    const { roles, ...held } = await this.bindings.authorityOf(holder);

    const lastsUntil = new Date(Date.now() + Math.max(refreshMs, accessMs));
    const isOpen = await this.database.execute(sql`
      UPDATE sign_ins SET expires_at = greatest(expires_at, ${lastsUntil}), last_used_at = now(),
        ip = coalesce(${addressOf(device)}, ip), user_agent = coalesce(${device.userAgent ?? null}, user_agent)
      WHERE id = ${signInId} AND revoked_at IS NULL`);
    if (!isOpen) throw new Refusal('revoked');

    const refreshToken = REFRESH_TOKEN.mint();
    await this.database.execute(sql`
      INSERT INTO refresh_tokens (hash, sign_in_id, expires_at)
      VALUES (${hashOf(refreshToken)}, ${signInId}, ${new Date(Date.now() + refreshMs)})`);
    return {
      user: { id: userId, email, name, account_id, roles, ...this.bindings.listed({ user_id: userId, ...held }) },
      refresh_token: refreshToken,
      ...(await this.accessTokens.sign({ sub: userId, sid: signInId, account_id })),
    };
  }
}
