import pg from 'pg';
import { v7 as uuidv7 } from 'uuid';
import { marksOf } from '../../services/content/dist/search/marks.js';
import { superuserUrl } from './testbed.js';

const VOCABULARY = 50_000;
const TITLE_WORDS = 6;
export const TEXT_WORDS = 150;
const BATCH = 2000;
const SYLLABLES = [...'bdfgklmnprtvz'].flatMap((consonant) => [...'aou'].map((vowel) => consonant + vowel));

/** The word of this rank, from 1. Common words are short, as in a language, and none is another's stem. */
export function word(rank) {
  let text = '';
  for (let rest = rank + SYLLABLES.length; rest > 0; rest = Math.floor(rest / SYLLABLES.length))
    text += SYLLABLES[rest % SYLLABLES.length];
  return text;
}

/** Draws words, each as often as 1 over its rank (Zipf's law), in the same order on every run. */
function speaker() {
  const words = Array.from({ length: VOCABULARY }, (_, at) => word(at + 1));
  let sum = 0;
  const upTo = Float64Array.from(words, (_, at) => (sum += 1 / (at + 1)));
  let state = 2_463_534_242;
  const draw = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    const wanted = ((state >>> 0) / 2 ** 32) * sum;
    let [low, high] = [0, VOCABULARY - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (upTo[middle] < wanted) low = middle + 1;
      else high = middle;
    }
    return words[low];
  };
  return (count) => Array.from({ length: count }, draw).join(' ');
}

/** One in ten is a draft, one in ten is for the account alone, and one in fifty has each tag. */
function articleAt(index, { account_id, id: created_by }, say) {
  const isPublished = index % 10 !== 0;
  const tags = [`tag-${index % 50}`];
  const article = {
    ...{ id: uuidv7(), account_id, created_by, title: say(TITLE_WORDS), slug: `article-${index}`, tags },
    status: isPublished ? 'published' : 'draft',
    is_public: index % 10 !== 1,
    published_revision: isPublished ? 1 : null,
    published_tags: isPublished ? tags : [],
  };
  return { ...article, text: say(TEXT_WORDS), marks: marksOf(article, 1) };
}

const INSERT = `
  WITH given AS MATERIALIZED (
    SELECT *, CASE WHEN status = 'published' THEN now() END AS published_at FROM json_to_recordset($1) AS given (
      id uuid, account_id uuid, created_by uuid, title text, slug text, tags text[], status text, is_public boolean,
      published_revision integer, published_tags text[], text text, marks text[])
  ), articles AS (
    INSERT INTO articles (id, account_id, created_by, created_at, updated_at, status, is_public, revision, title, slug,
      tags, published_revision, published_tags, published_at, republished_at, view_count)
    SELECT id, account_id, created_by, now(), now(), status, is_public, 1, title, slug,
      tags, published_revision, published_tags, published_at, published_at, 0 FROM given
  ), revisions AS (
    INSERT INTO revisions (article_id, number, created_by, created_at, title, slug, is_public, tags, lead, word_count,
      reading_time, noindex, content, html, text)
    SELECT id, 1, created_by, now(), title, slug, is_public, tags, left(text, 200), ${TEXT_WORDS}, 1, false, '', '', text
    FROM given
  )
  INSERT INTO search_entries (article_id, revision, account_id, marks, title_words, words)
  SELECT id, 1, account_id, marks, words, setweight(words, 'A') || to_tsvector('prose', text)
  FROM given, to_tsvector('prose', title) AS words`;

/** Writes in bulk what a search reads, which is not the Markdown or the HTML, and then the index. `note` gets each. */
export async function populate({ instance, admin }, count, note) {
  const database = new pg.Client(superuserUrl(instance, 'content'));
  await database.connect();
  try {
    const index = await database.query(`SELECT pg_get_indexdef('search_entries_by_words'::regclass) AS definition`);
    await database.query(`DROP INDEX search_entries_by_words; SET synchronous_commit = off;
      SET maintenance_work_mem = '256MB'; SET session_replication_role = replica`);
    const say = speaker();
    for (let from = 0; from < count; from += BATCH) {
      const batch = Array.from({ length: Math.min(BATCH, count - from) }, (_, at) =>
        articleAt(from + at, admin.user, say),
      );
      batch.forEach(note);
      await database.query(INSERT, [JSON.stringify(batch)]);
    }
    for (const statement of [index.rows[0].definition, 'VACUUM ANALYZE', 'CHECKPOINT']) await database.query(statement);
  } finally {
    await database.end();
  }
}
