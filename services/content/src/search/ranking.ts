import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import type { Query } from './query.js';

/** A search looks further and further back until this many entries have its words. */
export const ENOUGH = 500;
/** The most that one look reads, should older entries have the words far more often than newer ones. */
const MOST = 4 * ENOUGH;
const MAX_GROWTH = 64;
/** As in the database's `eras_of`. */
const ERA_BITS = [8, 10, 12, 14, 16, 18];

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

/** A few eras that together hold the entries after `from`, up to `to`. */
function erasOf(from: number, to: number): string[] {
  const bits = ERA_BITS.find((each) => to - from <= 4 * 2 ** each) ?? Math.max(...ERA_BITS);
  const [first, last] = [Math.floor(from / 2 ** bits), Math.floor(to / 2 ** bits)];
  return Array.from({ length: last - first + 1 }, (_, index) => `${bits}:${first + index}`);
}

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
      const newest = clock?.newest ?? 0;
      const anywhere = await this.newestOf(query, among, newest, false);
      const inTitles = anywhere.isCut ? (await this.newestOf(query, among, newest, true)).matches : [];
      const bySeq = new Map([...anywhere.matches, ...inTitles].map((match) => [match.seq, match]));
      return { matches: [...bySeq.values()].sort((a, b) => b.rank - a.rank || b.seq - a.seq), isCut: anywhere.isCut };
    });
  }

  private async newestOf(query: Query, among: Among, newest: number, inTitle: boolean): Promise<Matches> {
    const { audiences, required, categories = null, isPublic } = among;
    for (let span = Math.ceil(1.25 * ENOUGH); ;) {
      const from = Math.max(0, newest - span);
      const eras = from > 0 ? erasOf(from, newest) : null;
      const read = await this.database.rows<Omit<Match, 'rank'> & { rank: number | null }>(sql`
        SELECT article_id AS id, revision, seq, CASE WHEN words @@ to_tsquery('prose', ${query.exact})
          THEN (title_words @@ to_tsquery('prose', ${query.exact}))::integer
            + ts_rank(words, to_tsquery('prose', ${query.loose}), 33) END AS rank
        FROM search_entries
        WHERE CASE WHEN ${inTitle} THEN title_words ELSE words END @@ to_tsquery('prose', ${query.loose})
          AND marks && ${audiences} AND (${required}::text[] = '{}' OR marks @> ${required})
          AND (${categories}::text[] IS NULL OR marks && ${categories})
          AND (${eras}::text[] IS NULL OR eras && ${eras}) AND seq > ${from}
          AND (NOT ${isPublic} OR account_id NOT IN (SELECT account_id FROM sites WHERE taken_down_at IS NOT NULL))
        LIMIT ${MOST}`);
      if (from === 0 || read.length >= ENOUGH) {
        const matches = read.filter((each): each is Match => each.rank !== null);
        return { matches, isCut: from > 0 || read.length === MOST };
      }
      span = Math.ceil(span * Math.min(MAX_GROWTH, (1.25 * ENOUGH) / read.length));
    }
  }
}
