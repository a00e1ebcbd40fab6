import { Database, sql } from '#lib/database';
import { ExtensionSettings, publicBaseOf } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { PublicReading } from '../articles/public-reading.js';
import type { Frame } from './frame.js';

@Injectable()
export class Frames {
  readonly origin: string;

  constructor(
    private readonly database: Database,
    private readonly reading: PublicReading,
    settings: ExtensionSettings,
  ) {
    this.origin = publicBaseOf(settings) ?? '';
  }

  /** A site is made with an account's first draft, and even its name stays private until something is public. */
  async of(slug: string): Promise<Frame | undefined> {
    const site = await this.reading.site(slug);
    if (!site) return undefined;
    const [pages, articles] = await Promise.all([
      this.reading.pages(site),
      this.database.rows(sql`
        SELECT 1 FROM articles WHERE account_id = ${site.account_id} AND status = 'published' AND is_public LIMIT 1`),
    ]);
    return pages.length + articles.length > 0 ? { site, pages, origin: this.origin } : undefined;
  }
}
