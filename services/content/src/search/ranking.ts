import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { boundAfter, boundBefore, erasBetween } from './eras.js';
import type { Query } from './query.js';

/** A search looks further and further back until this many entries have its words. */
export const ENOUGH = 500;
/** The most that one look reads, should older entries have the words far more often than newer ones. */
const MOST = 4 * ENOUGH;
const MAX_GROWTH = 64;
/** A step aims a little past enough, so that another is seldom needed. */
const AIM = 1.1 * ENOUGH;

/** An entry has all the `required` marks, and one of each other list. */
export interface Among {
  audiences: string[];
  required: string[];
  categories?: string[];
  /** Leaves out the sites that were taken down. */
  isPublic: boolean;
}

export interface Match {
  id: string;
  revision: number;
  /** From 1 up if its title matches, and below 1 otherwise. */
  rank: number;
  seq: number;
}

export interface Matches {
  /** Best first. An article can have two. */
  matches: Match[];
  /** Older entries were not looked at. */
  isCut: boolean;
}

/** It has the query's words. It has no rank if a phrase or an exclusion rules it out. */
type Entry = Omit<Match, 'rank'> & { rank: number | null; is_in_title: boolean };

/**
 * Ranking reads each matching row, so ranking all matches of a common word would take time in step with the number of
 * articles. This ranks the newest that have the words in their title, and the newest that have them anywhere.
 */
@Injectable()
export class Ranking {
  constructor(private readonly database: Database) {}

  find(query: Query, among: Among): Promise<Matches> {
    return this.database.transaction(async () => {
      // With a LIMIT the planner would bet on meeting enough matches early in the table. Only the index is bounded.
      const clock = await this.database.row<{ newest: number }>(sql`
        SELECT last_value AS newest, set_config('enable_seqscan', 'off', true),
          set_config('plan_cache_mode', 'force_custom_plan', true), set_config('jit', 'off', true),
          set_config('max_parallel_workers_per_gather', '0', true)
        FROM search_seq`);
      const end = boundAfter(clock?.newest ?? 0);
      const entries: Entry[] = [];
      let from = end;
      let isCut = false;
      for (const inTitle of [false, true]) {
        let found = entries.filter(({ is_in_title, seq }) => is_in_title && seq >= from).length;
        while (from > 0 && found < ENOUGH) {
          const to = from;
          from = boundBefore(to, to === end ? AIM : (end - to) * Math.min(MAX_GROWTH, AIM / found - 1));
          const read = await this.read(query, among, erasBetween(from, to), inTitle);
          entries.push(...read);
          found += read.length;
          isCut ||= inTitle || read.length === MOST;
          // The rest of this span is left unread, but its titles are still to be looked at.
          if (!inTitle && read.length === MOST) from = to;
        }
      }
      const ranked = entries.flatMap(({ rank, ...entry }) => (rank === null ? [] : { ...entry, rank }));
      const matches = [...new Map(ranked.map((match) => [match.seq, match])).values()];
      return { matches: matches.sort((a, b) => b.rank - a.rank || b.seq - a.seq), isCut: isCut || from > 0 };
    });
  }

  private read({ exact, loose }: Query, among: Among, eras: string[], inTitle: boolean): Promise<Entry[]> {
    const { audiences, required, categories = null, isPublic } = among;
    return this.database.rows(sql`
      SELECT article_id AS id, revision, seq, title_words @@ to_tsquery('prose', ${loose}) AS is_in_title,
        CASE WHEN ${exact === loose} OR words @@ to_tsquery('prose', ${exact})
          THEN (title_words @@ to_tsquery('prose', ${exact}))::integer + ts_rank(words, to_tsquery('prose', ${loose}), 33)
        END AS rank
      FROM search_entries
      WHERE CASE WHEN ${inTitle} THEN title_words ELSE words END @@ to_tsquery('prose', ${loose}) AND eras && ${eras}
        AND marks && ${audiences} AND (${required}::text[] = '{}' OR marks @> ${required})
        AND (${categories}::text[] IS NULL OR marks && ${categories})
        AND (NOT ${isPublic} OR account_id NOT IN (SELECT account_id FROM sites WHERE taken_down_at IS NOT NULL))
      LIMIT ${MOST}`);
  }
}
