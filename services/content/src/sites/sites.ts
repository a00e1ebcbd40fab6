import { conflict, notFound, type Page, RetinueError } from '#lib/contracts';
import { Database, given, holding, type PageRequest, sql } from '#lib/database';
import { Rpc } from '#lib/messaging';
import { IdentityService } from '#lib/protocol';
import { ExtensionSettings, publicBaseOf } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { ILike, In, IsNull, Not } from 'typeorm';
import { chosenSlug, freeSlug, normalSlug } from '../slugs/slug.js';
import { Site } from './site.entity.js';
import { SitesSettings } from './sites.settings.js';

const DEFAULT_NAME = 'Knowledge base';
const ASK_NAME_MS = 1500;

/** `closed_reason` is null if the public may read it. */
export type KnownSite = Site & { closed_reason: string | null };
type SiteFields = Partial<Pick<Site, 'name' | 'slug' | 'description' | 'language'>>;

/** Throws FORBIDDEN. */
export function requireOpen({ closed_reason }: KnownSite): void {
  if (closed_reason) throw new RetinueError('FORBIDDEN', closed_reason);
}

/** Its methods may ask identity, so call them outside any transaction. */
@Injectable()
export class Sites {
  private firstAccountId?: string;

  constructor(
    private readonly database: Database,
    private readonly rpc: Rpc,
    private readonly settings: SitesSettings,
    private readonly extension: ExtensionSettings,
  ) {}

  /** Made on first need. */
  async of(account_id: string): Promise<KnownSite> {
    return this.known((await this.rows.findOneBy({ account_id })) ?? (await this.make(account_id)));
  }

  async ofAll(accountIds: string[]): Promise<KnownSite[]> {
    const found = await this.rows.findBy({ account_id: In([...new Set(accountIds)]) });
    return Promise.all(found.map((site) => this.known(site)));
  }

  /** Undefined unless the public may read it. */
  async open(slug: string): Promise<KnownSite | undefined> {
    const found = await this.rows.findOneBy({ slug: normalSlug(slug) });
    const site = found && (await this.known(found));
    return site && !site.closed_reason ? site : undefined;
  }

  /** The accounts that the operator lets publish to the public: all, one, or none. Any of them may be taken down. */
  async permitted(): Promise<'all' | { account_id: string } | undefined> {
    const who = this.settings.RETINUE_CONTENT_PUBLIC;
    if (who !== 'first') return who === 'all' ? who : undefined;
    this.firstAccountId ??= (
      await this.rpc.call(IdentityService.method.getAccount, { which: { case: 'first', value: true } })
    ).accountId;
    return { account_id: this.firstAccountId };
  }

  /** Absolute, if the public URL is set. */
  urlOf({ slug }: Site, ...segments: string[]): string {
    const base = publicBaseOf(this.extension) ?? '';
    return `${base}/read/${[slug, ...segments].map(encodeURIComponent).join('/')}`;
  }

  async update(account_id: string, { slug, ...fields }: SiteFields): Promise<KnownSite> {
    await this.of(account_id);
    const changes = given({ ...fields, slug: slug && chosenSlug(slug) });
    await this.database.transaction(async () => {
      await this.database.lock('site-slugs');
      await this.rows.update({ account_id }, { ...changes, updated_at: new Date() });
    });
    return this.of(account_id);
  }

  async list({ q, page, per_page }: PageRequest & { q?: string }): Promise<Page<KnownSite>> {
    const [found, total] = await this.rows.findAndCount({
      where: q ? [{ name: ILike(holding(q)) }, { slug: ILike(holding(q)) }] : {},
      order: { account_id: 'DESC' },
      skip: (page - 1) * per_page,
      take: per_page,
    });
    return { items: await Promise.all(found.map((site) => this.known(site))), total };
  }

  /** With no reason, it opens the site again. */
  async takeDown(account_id: string, reason: string | null): Promise<KnownSite> {
    if (!(await this.rows.existsBy({ account_id }))) throw notFound('site');
    const { affected } = await this.rows.update(
      { account_id, taken_down_at: reason ? IsNull() : Not(IsNull()) },
      { taken_down_at: reason ? new Date() : null, taken_down_reason: reason },
    );
    if (!affected) throw conflict(reason ? 'The site is already taken down.' : 'The site is not taken down.');
    return this.of(account_id);
  }

  private get rows() {
    return this.database.unscoped(Site);
  }

  private async known(site: Site): Promise<KnownSite> {
    if (site.taken_down_at)
      return { ...site, closed_reason: `The operator has taken this site down: ${site.taken_down_reason}` };
    const permitted = await this.permitted();
    const isOpen = permitted === 'all' || permitted?.account_id === site.account_id;
    return { ...site, closed_reason: isOpen ? null : 'The operator does not let this account publish to the public.' };
  }

  private async make(account_id: string): Promise<Site> {
    const name = await this.nameFor(account_id);
    return this.database.transaction(async () => {
      await this.database.lock('site-slugs');
      const slug = await freeSlug(name, 'site', (slugs) => this.rows.findBy({ slug: In(slugs) }));
      await this.database.execute(sql`
        INSERT INTO sites (account_id, slug, name, description, language, created_at, updated_at)
        VALUES (${account_id}, ${slug}, ${name}, '', 'en', now(), now()) ON CONFLICT (account_id) DO NOTHING`);
      return this.rows.findOneByOrFail({ account_id });
    });
  }

  /** The name is only a suggestion, so writing does not fail for want of it. An address must not become public. */
  private async nameFor(accountId: string): Promise<string> {
    const account = await this.rpc
      .call(IdentityService.method.getAccount, { which: { case: 'accountId', value: accountId } }, ASK_NAME_MS)
      .catch(() => undefined);
    return account?.name && !account.name.includes('@') ? account.name : DEFAULT_NAME;
  }
}
