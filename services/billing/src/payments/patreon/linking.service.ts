import type { Principal } from '#lib/authz';
import { invalid, notFound } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { log } from '#lib/runtime';
import { Injectable } from '@nestjs/common';
import { createHash, randomBytes } from 'node:crypto';
import { Accounts } from '../../accounts/accounts.service.js';
import type { Fact } from '../../sales/facts.js';
import { Sales } from '../../sales/sales.service.js';
import { asOutage } from '../remote/api.js';
import { type Link, PatreonLinks } from './links.store.js';
import { MemberReader } from './member-reader.service.js';
import { PatreonApi } from './patreon-api.service.js';

const hashOf = (state: string): Buffer => createHash('sha256').update(state).digest();

/** A patron's email address proves nothing. Signing in at Patreon does, and so does an operator's word. */
@Injectable()
export class PatreonLinking {
  constructor(
    private readonly database: Database,
    private readonly accounts: Accounts,
    private readonly api: PatreonApi,
    private readonly links: PatreonLinks,
    private readonly reader: MemberReader,
    private readonly sales: Sales,
  ) {}

  async status(accountId: string): Promise<{ configured: boolean; self_service: boolean; link: Link | null }> {
    await this.accounts.ensureOpen(accountId);
    const { configured, fields } = await this.api.config.view();
    const self_service = fields.some(({ name, source }) => name === 'redirect_uri' && source !== null);
    return { configured, self_service, link: (await this.links.ofAccount(accountId)) ?? null };
  }

  async authorize({ user_id, account_id }: Principal): Promise<{ url: string }> {
    const state = randomBytes(32).toString('base64url');
    const url = await this.api.authorizationUrl(state);
    await this.database.execute(sql`
      INSERT INTO patreon_authorizations (user_id, account_id, state_hash, expires_at)
      VALUES (${user_id}, ${account_id}, ${hashOf(state)}, now() + interval '15 minutes')
      ON CONFLICT (user_id) DO UPDATE
      SET account_id = excluded.account_id, state_hash = excluded.state_hash, expires_at = excluded.expires_at`);
    return { url };
  }

  /** Only who began it can finish it, so a patron who follows a stranger's link gives the stranger nothing. */
  async complete({ user_id, account_id }: Principal, { code, state }: { code: string; state: string }) {
    // Settings that cannot be had must not use the state up.
    await this.api.config.read();
    const isOwn = await this.database.execute(sql`
      DELETE FROM patreon_authorizations
      WHERE user_id = ${user_id} AND account_id = ${account_id} AND state_hash = ${hashOf(state)} AND expires_at > now()`);
    if (!isOwn) throw invalid('state', 'is not of an authorization that you began in the last 15 minutes');
    const patron = await this.api.patronOf(code).catch(asOutage('Patreon'));
    await this.accounts.ensureOpen(account_id);
    const link = await this.links.add(account_id, patron.id, 'oauth');
    const read = () => Promise.all(patron.members.map((id) => this.reader.byId(id, patron.id)));
    return this.catchUp(link, async () => (await read()).flat());
  }

  async assign(accountId: string, patronId: string) {
    await this.accounts.ensureOpen(accountId);
    const memberId = await this.memberIdOf(patronId).catch(asOutage('Patreon'));
    const link = await this.links.add(accountId, patronId, 'operator');
    return this.catchUp(link, () => this.reader.byId(memberId, patronId));
  }

  async of(accountId: string): Promise<Link> {
    const link = await this.links.ofAccount(accountId);
    if (!link) throw notFound('link to a patron');
    return link;
  }

  /** After a crash between the two steps, the next reconciliation ends the plan. */
  async remove(accountId: string): Promise<void> {
    const link = await this.links.remove(accountId);
    if (!link) throw notFound('link to a patron');
    await this.sales.apply('patreon', await this.reader.endOf(link));
  }

  private async memberIdOf(patronId: string): Promise<string> {
    for await (const { data } of this.reader.all()) if (data.relationships.user === patronId) return data.id;
    throw invalid('patron_id', 'is not the user id of a member of the campaign');
  }

  /** Takes in a pledge from before the link. If that fails the link stands, and the next reconciliation does it. */
  private async catchUp(link: Link, read: () => Promise<Fact[]>): Promise<Link & { pledge_read: boolean }> {
    try {
      await this.sales.apply('patreon', await read());
      return { ...link, pledge_read: true };
    } catch (error) {
      log.warn({ err: error, link: link.id }, "A patron's pledge could not be read");
      return { ...link, pledge_read: false };
    }
  }
}
