import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { setImmediate } from 'node:timers/promises';
import type { Highlighted } from '../api/article-shapes.js';
import { type Word, wordsOf } from './words.js';

const SCANNED_BYTES = 20_000;
const PASSAGE_CHARACTERS = 220;
const BEFORE_CHARACTERS = 50;
const MAX_CANDIDATES = 300;

export interface Highlights {
  title: Highlighted;
  content: Highlighted;
}

function pieces(text: string, matches: Word[], from = 0, to = text.length): Highlighted {
  const all: Highlighted = [];
  let at = from;
  for (const { start, end } of matches.filter((word) => word.start >= from && word.end <= to)) {
    all.push({ text: text.slice(at, start), match: false }, { text: text.slice(start, end), match: true });
    at = end;
  }
  all.push({ text: text.slice(at, to) + (to < text.length ? '…' : ''), match: false });
  if (from > 0 && all[0]) all[0].text = `…${all[0].text}`;
  return all.filter((piece) => piece.text !== '');
}

/** The nearest place from `at` on where a word starts, or at least a character. */
function boundary(text: string, at: number, most: number): number {
  if (at <= 0 || at >= text.length) return Math.max(0, Math.min(at, text.length));
  const space = text.slice(at, most).indexOf(' ');
  return space >= 0 ? at + space : at + Number(/[\udc00-\udfff]/.test(text.charAt(at)));
}

/** The stretch that has the most of the different words. */
function passage(text: string, matches: Word[]): Highlighted {
  const variety = ({ start }: Word): number => {
    const near = matches.filter((word) => word.start >= start && word.end <= start + PASSAGE_CHARACTERS / 2);
    return new Set(near.map(({ folded }) => folded)).size;
  };
  const [best] = matches.map((word) => ({ start: word.start, score: variety(word) })).sort((a, b) => b.score - a.score);
  const start = best?.start ?? 0;
  const from = boundary(text, start - BEFORE_CHARACTERS, start);
  const to = boundary(text, from + PASSAGE_CHARACTERS, from + PASSAGE_CHARACTERS + 20);
  return pieces(text, matches, from + Number(text[from] === ' '), to);
}

/** `ts_headline` answers in markup, and would not see the words that the index has of a script without spaces. */
@Injectable()
export class Highlighter {
  constructor(private readonly database: Database) {}

  async of(keys: { id: string; number: number }[], words: string[]): Promise<Map<string, Highlights>> {
    if (keys.length === 0) return new Map();
    // Of a long text, the part around where a word first stands. Stemming may change a word's last letters.
    const starts = words.map((word) =>
      Array.from(word)
        .slice(0, Math.max(4, word.length - 3))
        .join(''),
    );
    const texts = await this.database.rows<{ id: string; title: string; text: string }>(sql`
      SELECT article_id AS id, title, CASE WHEN octet_length(text) <= ${SCANNED_BYTES} THEN text ELSE substr(text,
        greatest(1, (SELECT min(nullif(strpos(lowered, start), 0)) - 1000
          FROM lower(text) AS lowered, unnest(${starts}::text[]) AS start)),
        (${SCANNED_BYTES}::bigint * length(text) / octet_length(text))::integer) END AS text
      FROM unnest(${keys.map(({ id }) => id)}::uuid[], ${keys.map(({ number }) => number)}::integer[])
        AS wanted (article_id, number) JOIN revisions USING (article_id, number)`);

    // Words of one stem start alike, so only those need stemming.
    const beginnings = new Set(words.map((word) => word.slice(0, 2)));
    const candidatesOf = (text: string): Word[] =>
      [...wordsOf(text)].filter(({ folded }) => beginnings.has(folded.slice(0, 2)));
    const scanned = [];
    for (const row of texts) {
      scanned.push({ ...row, inTitle: candidatesOf(row.title), inText: candidatesOf(row.text) });
      // A page of long Chinese texts takes a second to split, for which other requests must not wait.
      await setImmediate();
    }
    const candidates = new Set(scanned.flatMap((row) => [...row.inTitle, ...row.inText]).map(({ folded }) => folded));
    const alike = await this.database.rows<{ word: string }>(sql`
      SELECT word FROM unnest(${[...candidates]}::text[]) AS word
      WHERE ts_lexize('stems', word) IN (SELECT ts_lexize('stems', asked) FROM unnest(${words}::text[]) AS asked)`);

    const matching = new Set(alike.map(({ word }) => word));
    const matchesOf = (all: Word[]): Word[] =>
      all.filter(({ folded }) => matching.has(folded)).slice(0, MAX_CANDIDATES);
    return new Map(
      scanned.map(({ id, title, text, inTitle, inText }) => [
        id,
        { title: pieces(title, matchesOf(inTitle)), content: passage(text, matchesOf(inText)) },
      ]),
    );
  }
}
