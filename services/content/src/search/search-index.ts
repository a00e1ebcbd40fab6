import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import type { Article } from '../articles/article.entity.js';
import { Revisions } from '../articles/revisions.js';
import { marksOf } from './marks.js';
import { searchable } from './words.js';

@Injectable()
export class SearchIndex {
  constructor(
    private readonly database: Database,
    private readonly revisions: Revisions,
  ) {}

  /** Makes an article's entries those of its latest and its published revision. Call it with its row locked. */
  async keep(article: Article): Promise<void> {
    const { id, account_id, revision, published_revision } = article;
    const numbers = [...new Set([published_revision ?? revision, revision])];
    await this.database.execute(
      sql`DELETE FROM search_entries WHERE article_id = ${id} AND revision <> ALL (${numbers})`,
    );
    for (const number of numbers) {
      const marks = marksOf(article, number);
      const entry = await this.database.row<{ is_current: boolean }>(sql`
        SELECT marks = ${marks} AS is_current FROM search_entries WHERE article_id = ${id} AND revision = ${number}`);
      if (entry?.is_current) continue;
      if (entry) {
        await this.database.execute(sql`
          UPDATE search_entries SET marks = ${marks}, seq = DEFAULT WHERE article_id = ${id} AND revision = ${number}`);
        continue;
      }
      const { title, custom_excerpt, text } = await this.revisions.get(id, number);
      await this.database.execute(sql`
        INSERT INTO search_entries (article_id, revision, account_id, marks, title_words, words)
        SELECT ${id}, ${number}, ${account_id}, ${marks}, title, setweight(title, 'A')
          || setweight(to_tsvector('prose', ${searchable(custom_excerpt ?? '')}), 'B')
          || to_tsvector('prose', ${searchable(text)})
        FROM to_tsvector('prose', ${searchable(title)}) AS title`);
    }
  }
}
