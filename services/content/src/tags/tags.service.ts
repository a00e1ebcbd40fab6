import type { Principal, Scope } from '#lib/authz';
import { forbidden, notFound, type Page, RetinueError } from '#lib/contracts';
import { Database, type PageRequest, sql } from '#lib/database';
import { Changes, scopeFor } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { articles } from '../api/articles.js';
import { selectFor } from '../articles/audience.js';
import { mark } from '../search/marks.js';

interface Actor {
  principal: Principal;
  scope: Scope;
}

interface Tag {
  name: string;
  article_count: number;
}

/** A tag is a word on articles, and exists for as long as one has it. */
@Injectable()
export class TagsService {
  constructor(
    private readonly database: Database,
    private readonly changes: Changes,
  ) {}

  async list(actor: Actor, { q = '', page, per_page }: PageRequest & { q?: string }): Promise<Page<Tag>> {
    const { query, tags } = selectFor(this.database, actor);
    const [used, values] = query.select(`unnest(${tags})`, 'name').getQueryAndParameters();
    const next = values.length + 1;
    const found = await this.database.row<Page<Tag>>({
      name: '',
      text: `WITH counted AS (
          SELECT name, count(*) AS article_count FROM (${used}) used WHERE strpos(name, $${next}) > 0 GROUP BY name
        ) SELECT (SELECT count(*) FROM counted) AS total, ARRAY(
          SELECT to_json(counted) FROM counted ORDER BY article_count DESC, name OFFSET $${next + 1} LIMIT $${next + 2}
        ) AS items`,
      values: [...(values as unknown[]), q, (page - 1) * per_page, per_page],
    });
    return found ?? { items: [], total: 0 };
  }

  /** With no new name, the tag goes. Gives how many articles had it. */
  replace({ principal, scope }: Actor, tag: string, to: string | null): Promise<number> {
    if (scopeFor(principal, 'article:update').reach !== 'all') throw forbidden('article:update:*');
    // A policy may go by tags, and this would move articles out from under it.
    if (scope.beside?.length)
      throw new RetinueError('FORBIDDEN', 'A policy limits you on articles, so you cannot change all their tags.');

    return this.database.transaction(async () => {
      await this.database.lock(`tags:${scope.account_id}`);
      const changed = await this.database.rows<{ id: string }>(sql`
        UPDATE articles SET tags = retagged(tags, ${tag}, ${to}), published_tags = retagged(published_tags, ${tag}, ${to})
        WHERE account_id = ${scope.account_id} AND ${tag} = ANY (tags || published_tags) RETURNING id`);
      if (changed.length === 0) throw notFound('tag');
      const ids = changed.map(({ id }) => id);
      await this.database.execute(sql`
        UPDATE revisions SET tags = retagged(tags, ${tag}, ${to}) WHERE article_id = ANY (${ids}) AND ${tag} = ANY (tags)`);
      await this.database.execute(sql`
        UPDATE search_entries SET marks = retagged(marks, ${mark.tag(tag)}, ${to && mark.tag(to)})
        WHERE article_id = ANY (${ids})`);
      this.changes.tell(scope.account_id, articles.list);
      return ids.length;
    });
  }
}
