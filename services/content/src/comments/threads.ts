import type { Principal } from '#lib/authz';
import type { Page } from '#lib/contracts';
import { Database, pageOf, type PageRequest, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { Seen } from '../articles/article-access.js';
import { Comment } from './comment.entity.js';
import { audiencesFor, hidden, moderates, type Shown, shown } from './rules.js';

@Injectable()
export class Threads {
  constructor(private readonly database: Database) {}

  /** Oldest first, each before its replies. One that the reader may not see is there, blank, if a reply to it is. */
  async page(
    articleId: string,
    sight: Seen['sight'],
    request: PageRequest,
    principal?: Principal,
  ): Promise<Page<Shown>> {
    const statuses = moderates(principal, sight) ? ['approved', 'pending'] : ['approved'];
    const places = await this.database.rows<{ id: string; is_shown: boolean }>(sql`
      WITH shown AS (
        SELECT id, ancestors || id AS path FROM comments
        WHERE article_id = ${articleId} AND audience = ANY (${audiencesFor(sight)})
          AND (status = ANY (${statuses}) OR created_by = ${principal?.user_id ?? null})
      )
      SELECT path[level] AS id, bool_or(path[level] = shown.id) AS is_shown FROM shown, generate_subscripts(path, 1) AS level
      GROUP BY path[:level], 1 ORDER BY path[:level]`);
    const { items, total } = pageOf(places, request);
    const rows =
      items.length > 0 ? await this.database.unscoped(Comment).findBy({ id: In(items.map(({ id }) => id)) }) : [];
    return {
      total,
      items: items.flatMap(({ id, is_shown }) => {
        const row = rows.find((each) => each.id === id);
        if (!row) return [];
        // It may have been edited since the first query.
        const isStill = statuses.includes(row.status) || row.created_by === principal?.user_id;
        return is_shown && isStill ? shown(row, principal) : hidden(row);
      }),
    };
  }
}
