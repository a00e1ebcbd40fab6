import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';

/** How long a feed is left to the replica that took it. A second delivery would do no harm. */
const LEASE_SECONDS = 30;
const LONGEST_PAUSE_SECONDS = 60;

/** A feed, and what its memory should hold at this version. */
export interface Due {
  id: string;
  account_id: string;
  article_id: string | null;
  workforce_id: string;
  created_by: string;
  credential_kind: string;
  credential_id: string;
  version: number;
  is_over: boolean;
  published: { number: number; title: string; content: string } | null;
  /** What a permission or a policy can ask of it. */
  article: object | null;
}

export interface Held {
  revision?: number;
  documentId?: string;
  error?: string;
}

/** The feeds whose memory has yet to hear of a change. What is written of a delivery holds only for its version. */
@Injectable()
export class FeedQueue {
  constructor(private readonly database: Database) {}

  /** Call it in the transaction of the change. A version follows the clock, so it rises past a restored backup too. */
  renew({ articleId, feedId }: { articleId?: string; feedId?: string }): Promise<number> {
    return this.database.execute(sql`
      UPDATE feeds SET version = greatest(version + 1, (extract(epoch FROM clock_timestamp()) * 1000)::bigint),
        run_at = now(), failures = 0, error = NULL, updated_at = now()
      WHERE article_id = ${articleId} OR id = ${feedId}`);
  }

  /** This one, or the one that has been due longest. A deleted article that was not published has told no feed. */
  async take(feedId?: string): Promise<Due | undefined> {
    const taken = await this.database.row<{ id: string }>(sql`
      UPDATE feeds SET run_at = now() + ${LEASE_SECONDS} * interval '1 second' WHERE id = (
        SELECT id FROM feeds WHERE (run_at <= now() OR (run_at IS NULL AND article_id IS NULL))
          AND (${feedId}::uuid IS NULL OR id = ${feedId})
        ORDER BY run_at LIMIT 1 FOR UPDATE SKIP LOCKED)
      RETURNING id`);
    if (!taken) return undefined;
    // One statement, so that the text is that of the version.
    return this.database.row(sql`
      SELECT f.id, f.account_id, f.article_id, f.workforce_id, f.created_by, f.credential_kind, f.credential_id, f.version,
        f.is_ending OR f.article_id IS NULL AS is_over, to_json(a) AS article,
        (SELECT to_json(r) FROM (SELECT number, title, content FROM revisions
          WHERE article_id = a.id AND number = a.published_revision) r) AS published
      FROM feeds f LEFT JOIN articles a ON a.id = f.article_id WHERE f.id = ${taken.id}`);
  }

  async settle({ id, version }: Due, { revision, documentId, error }: Held): Promise<void> {
    await this.database.execute(sql`
      UPDATE feeds SET run_at = NULL, failures = 0, revision = ${revision}, document_id = ${documentId}, error = ${error},
        updated_at = now()
      WHERE id = ${id} AND version = ${version}`);
  }

  async postpone({ id, version }: Due, error: string): Promise<void> {
    await this.database.execute(sql`
      UPDATE feeds SET failures = failures + 1, error = ${error},
        run_at = now() + least(2 ^ least(failures, 10), ${LONGEST_PAUSE_SECONDS}) * interval '1 second'
      WHERE id = ${id} AND version = ${version} AND run_at IS NOT NULL`);
  }

  async drop({ id, version }: Due): Promise<void> {
    await this.database.execute(sql`DELETE FROM feeds WHERE id = ${id} AND version = ${version}`);
  }
}
