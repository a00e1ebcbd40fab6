import type { Principal } from '#lib/authz';
import { Database, sql } from '#lib/database';
import { Background } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { createHmac } from 'node:crypto';
import type { Article } from './article.entity.js';

const GUEST_DAYS = 30;
const PRUNE_MS = 3_600_000;
const PRUNE_SIZE = 5000;

/** A call has these. */
export interface Reader {
  principal?: Principal;
  ip?: string;
  userAgent?: string;
  agent?: object;
}

/** Counts each reader of a published article once. The hash is of the article too, so it cannot trace a reader. */
@Injectable()
export class Views implements OnApplicationBootstrap {
  private key?: Buffer;

  constructor(
    private readonly database: Database,
    private readonly background: Background,
  ) {}

  /** Gives the article's count, with this reader in it. Its author and agents are not counted. */
  async count(article: Article, { principal, ip, userAgent, agent }: Reader): Promise<number> {
    const { id, status, created_by, view_count } = article;
    if (status !== 'published' || agent || principal?.user_id === created_by) return view_count;
    this.key ??= (await this.database.row<{ key: Buffer }>(sql`SELECT key FROM view_key`))?.key;
    if (!this.key) throw new Error('The table view_key is empty.');
    const who = JSON.stringify([id, principal?.user_id ?? [ip, userAgent]]);
    const reader = createHmac('sha256', this.key).update(who).digest().subarray(0, 16);
    const counted = await this.database.row<{ view_count: number }>(sql`
      WITH first_view AS (
        INSERT INTO article_views (article_id, reader, expires_at)
        SELECT id, ${reader}, now() + ${principal ? null : GUEST_DAYS}::integer * interval '1 day'
        FROM articles WHERE id = ${id} FOR KEY SHARE
        ON CONFLICT DO NOTHING RETURNING article_id
      ) UPDATE articles SET view_count = view_count + 1 FROM first_view WHERE id = article_id RETURNING view_count`);
    return counted?.view_count ?? view_count;
  }

  onApplicationBootstrap(): void {
    this.background.every('forgetting guests', PRUNE_MS, async () =>
      (await this.prune()) < PRUNE_SIZE ? PRUNE_MS : 0,
    );
  }

  prune(): Promise<number> {
    return this.database.execute(sql`
      DELETE FROM article_views WHERE ctid = ANY (ARRAY(
        SELECT ctid FROM article_views WHERE expires_at < now() LIMIT ${PRUNE_SIZE}))`);
  }
}
