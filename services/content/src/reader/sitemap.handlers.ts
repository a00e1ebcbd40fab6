import { Database, sql } from '#lib/database';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { attachmentUrl } from '../api/attachments.js';
import { reader, STYLESHEET_PATH } from '../api/reader.js';
import { PublicReading } from '../articles/public-reading.js';
import { Sites } from '../sites/sites.js';
import { answer, missing, numberIn, queryOf } from './answers.js';
import { pathOf } from './frame.js';
import { Frames } from './frames.js';
import { markup, type Markup, type Piece } from './markup.js';

// The protocol allows 50,000 of each. These keep an answer under 4 MiB when every slug is as long as it can be.
export const ARTICLES_PER_PART = 1500;
const PARTS_PER_INDEX = 3000;
const MAX_ADDRESS_CHARACTERS = 2047;

const xml = (root: 'urlset' | 'sitemapindex', entries: Piece): Markup =>
  markup`<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n${entries}</${root}>\n`;

/** Every sitemap is at the root, since one may list only what is below its own address. */
@Controller()
export class SitemapHandlers {
  constructor(
    private readonly database: Database,
    private readonly sites: Sites,
    private readonly frames: Frames,
    private readonly reading: PublicReading,
  ) {}

  @Handles(reader.sitemap)
  async sitemap({ http }: Call<typeof reader.sitemap>) {
    if (!this.frames.origin) return missing('text/plain', 'A sitemap needs the setting RETINUE_PUBLIC_URL.\n');
    const query = queryOf(http);
    const site = query.get('site');
    const found = await (site === null
      ? this.index(numberIn(query, 'page'))
      : this.part(site, numberIn(query, 'part', 0)));
    return found
      ? answer(http, 'application/xml', found.toString())
      : missing('text/plain', 'There is no such sitemap.\n');
  }

  @Handles(reader.robots)
  async robots({ http }: Call<typeof reader.robots>) {
    const { origin } = this.frames;
    const { length } = origin ? await this.parts() : [];
    const indexes = Array.from({ length: Math.ceil(length / PARTS_PER_INDEX) }, (_, at) =>
      at ? `?page=${at + 1}` : '',
    );
    const lines = [
      'User-agent: *',
      ...['/read/', reader.sitemap.path, STYLESHEET_PATH, attachmentUrl('*')].map((path) => `Allow: ${path}`),
      'Disallow: /',
      ...indexes.map((query) => `Sitemap: ${origin}${reader.sitemap.path}${query}`),
    ];
    return answer(http, 'text/plain', `${lines.join('\n')}\n`);
  }

  /** Part 0 of a site has its home and its pages. */
  private async parts(): Promise<{ slug: string; part: number }[]> {
    const permitted = await this.sites.permitted();
    if (!permitted) return [];
    const only = permitted === 'all' ? null : permitted.account_id;
    return this.database.rows(sql`
      SELECT slug, part FROM sites
      LEFT JOIN (SELECT account_id, count(*) FROM articles WHERE status = 'published' AND is_public GROUP BY 1) AS public
        USING (account_id),
      generate_series(0, (coalesce(count, 0) + ${ARTICLES_PER_PART} - 1) / ${ARTICLES_PER_PART}) AS part
      WHERE taken_down_at IS NULL AND (${only}::uuid IS NULL OR account_id = ${only})
        AND (count > 0 OR EXISTS (SELECT FROM pages WHERE pages.account_id = sites.account_id AND status = 'published'))
      ORDER BY account_id, part`);
  }

  private async index(page: number | undefined): Promise<Markup | undefined> {
    if (!page) return undefined;
    const entries = (await this.parts())
      .slice((page - 1) * PARTS_PER_INDEX, page * PARTS_PER_INDEX)
      .map(({ slug, part }) => {
        const query = new URLSearchParams({ site: slug, part: String(part) }).toString();
        return markup`<sitemap><loc>${this.frames.origin}${reader.sitemap.path}?${query}</loc></sitemap>\n`;
      });
    return entries.length > 0 || page === 1 ? xml('sitemapindex', entries) : undefined;
  }

  private async part(siteSlug: string, part: number | undefined): Promise<Markup | undefined> {
    const frame = await this.frames.of(siteSlug);
    if (!frame || part === undefined) return undefined;
    const { site, origin } = frame;
    const all = await (part === 0
      ? this.reading.pages(site)
      : this.reading.listed(site, (part - 1) * ARTICLES_PER_PART, ARTICLES_PER_PART));
    if (part > 0 && all.length === 0) return undefined;
    const entries = all.flatMap(({ slug, updated_at, noindex, canonical_url }) => {
      const address = origin + pathOf(site, part === 0 ? 'pages' : 'articles', slug);
      if (noindex || (canonical_url ?? address) !== address || address.length > MAX_ADDRESS_CHARACTERS) return [];
      return markup`<url><loc>${address}</loc><lastmod>${updated_at.toISOString()}</lastmod></url>\n`;
    });
    // A sitemap must have an entry.
    const home = (part === 0 || entries.length === 0) && markup`<url><loc>${origin}${pathOf(site)}</loc></url>\n`;
    return xml('urlset', [home, entries]);
  }
}
