import { type Principal, type Scope, wholeAccount } from '#lib/authz';
import { conflict, type Input, type Page as Paged } from '#lib/contracts';
import { Database, given, type Owned, pageOf, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { scopeFor } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { LIMITS } from '../api/fields.js';
import type { pages } from '../api/pages.js';
import { requireRevision } from '../articles/transitions.js';
import { requireRight, visibleScope } from '../articles/visibility.js';
import { happened } from '../happenings.js';
import { Markdown } from '../markdown/markdown.js';
import { Once, type Writer } from '../once.js';
import { parseQuery } from '../search/query.js';
import { searchable } from '../search/words.js';
import { type KnownSite, requireOpen, Sites } from '../sites/sites.js';
import { chosenSlug, freeSlug, isId, normalSlug } from '../slugs/slug.js';
import { Page } from './page.entity.js';

type Change = Input<typeof pages.update>;
type Fields = Partial<Omit<Page, keyof Owned>>;

const BLANK = { seo_title: null, seo_description: null, canonical_url: null, noindex: false };

@Injectable()
export class PagesService {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly once: Once,
    private readonly markdown: Markdown,
    private readonly sites: Sites,
  ) {}

  get(principal: Principal, scope: Scope, key: string): Promise<Page> {
    const visible = this.database.scoped(Page, visibleScope(principal, scope, 'page'));
    return visible.getBy(isId(key) ? { id: key } : { slug: normalSlug(key) });
  }

  async list(principal: Principal, scope: Scope, input: Input<typeof pages.list>): Promise<Paged<Page>> {
    const visible = this.database.scoped(Page, visibleScope(principal, scope, 'page'));
    const where = given({ status: input.status });
    if (!input.q?.trim()) return visible.page(input, where, { updated_at: 'DESC', id: 'DESC' });
    const query = parseQuery(input.q);
    if (!query) return { items: [], total: 0 };
    const ranked = await this.database.rows<{ id: string }>(sql`
      SELECT id FROM pages, to_tsquery('prose', ${query.exact}) AS asked
      WHERE account_id = ${scope.account_id} AND words @@ asked
      ORDER BY ts_filter(words, '{a}') @@ asked DESC, ts_rank(words, asked, 1) DESC, id DESC`);
    const seen = await visible.tally({ ...where, id: In(ranked.map(({ id }) => id)) }, 'id');
    const seenIds = new Set(seen.map(({ value }) => value));
    const { items: ids, total } = pageOf(
      ranked.map(({ id }) => id).filter((id) => seenIds.has(id)),
      input,
    );
    const items = await visible.find({ id: In(ids) });
    return { items: items.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id)), total };
  }

  async create(writer: Writer, input: Input<typeof pages.create>): Promise<Page> {
    const { scope, agent } = writer;
    const site = await this.sites.of(scope.account_id);
    const { html, lead, text } = await this.markdown.render(scope.account_id, input.content);
    const all = this.database.scoped(Page, wholeAccount(scope.account_id));
    return this.once.change(Page, writer, async () => {
      await this.database.lock(`pages:${scope.account_id}`);
      if ((await all.count()) >= LIMITS.pages) throw conflict(`An account has at most ${LIMITS.pages} pages.`);
      const { title, content, status, slug } = input;
      const page = await this.database.scoped(Page, scope).insert({
        ...BLANK,
        ...given(input),
        ...{ title, content, status, html, lead, revision: 1, execution_id: agent?.execution_id ?? null },
        slug: slug ? chosenSlug(slug) : await freeSlug(title, 'page', (slugs) => all.find({ slug: In(slugs) })),
        published_at: status === 'published' ? new Date() : null,
      });
      await this.index(page, text);
      await this.show(writer, site, undefined, page);
      return page;
    });
  }

  async duplicate(writer: Writer, input: Input<typeof pages.duplicate>): Promise<Page> {
    const original = await this.get(writer.principal, scopeFor(writer.principal, 'page:read'), input.id);
    const { content, seo_title, seo_description, noindex } = original;
    const { title = `${original.title.slice(0, 193).replace(/[\ud800-\udbff]$/, '')} (copy)` } = input;
    return this.create(writer, { title, content, seo_title, seo_description, noindex, status: 'draft' });
  }

  /** `isStrict` refuses a page that has the status already. */
  async update(writer: Writer, { id, expected_revision, ...input }: Change, isStrict = false): Promise<Page> {
    const { scope, agent } = writer;
    const site = await this.sites.of(scope.account_id);
    const rendered =
      input.content === undefined ? undefined : await this.markdown.render(scope.account_id, input.content);
    const fields: Fields = given({ ...input, slug: input.slug && chosenSlug(input.slug) });
    const rows = this.database.scoped(Page, scope);
    return this.once.change(Page, writer, async () => {
      const before = await rows.get(id, { lock: true });
      requireRevision('page', before, expected_revision);
      const changed = Object.entries(fields).filter(([name, value]) => before[name as keyof Fields] !== value);
      if (changed.length === 0 && isStrict) throw conflict('The page is not published.');
      if (changed.length === 0) return before;
      const page = await rows.update(id, {
        ...fields,
        html: rendered?.html,
        lead: rendered?.lead,
        revision: before.revision + Number(changed.some(([name]) => name !== 'status')),
        published_at: before.published_at ?? (input.status === 'published' ? new Date() : null),
        execution_id: agent?.execution_id,
      });
      await this.index(page, rendered?.text);
      await this.show(writer, site, before, page);
      return page;
    });
  }

  async remove(writer: Writer, id: string): Promise<void> {
    const site = await this.sites.of(writer.scope.account_id);
    const rows = this.database.scoped(Page, writer.scope);
    await this.database.transaction(async () => {
      await this.show(writer, site, await rows.get(id, { lock: true }), undefined);
      await rows.remove(id);
    });
  }

  /** Whatever the public would notice needs `page:publish`, and is an event. */
  private async show({ principal }: Writer, site: KnownSite, before?: Page, after?: Page): Promise<void> {
    const [was, is] = [before, after].map((page) => (page?.status === 'published' ? page : undefined));
    const page = is ?? was;
    if (!page) return;
    for (const state of [before, is]) if (state) requireRight(principal, 'page:publish', state);
    if (!was) requireOpen(site);
    const { id, created_by, title, slug, execution_id } = page;
    const url = is && !site.closed_reason ? this.sites.urlOf(site, 'pages', slug) : null;
    const data = { id, created_by, title, slug, execution_id, url };
    await happened(this.outbox, site.account_id, is ? 'page.published' : 'page.unpublished', data);
  }

  /** Without a text, that stays as it was. */
  private async index({ id, title }: Page, text?: string): Promise<void> {
    await this.database.execute(sql`
      UPDATE pages SET words = setweight(to_tsvector('prose', ${searchable(title)}), 'A')
        || coalesce(to_tsvector('prose', ${text === undefined ? null : searchable(text)}::text), ts_filter(words, '{d}'))
      WHERE id = ${id}`);
  }
}
