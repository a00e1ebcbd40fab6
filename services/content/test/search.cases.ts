import { newId, sql } from '#lib/database';
import { inFull } from '#lib/testing';
import { contentApi } from '../src/api/index.js';
import { ENOUGH } from '../src/search/ranking.js';
import { database, guest, someDesk } from './desk.js';

const { articles } = contentApi;
const marked = (pieces) => pieces.map(({ text, match }) => (match ? `[${text}]` : text)).join('');

describe('a search', () => {
  let desk;
  const find = async (q) => (await desk.owner(articles.list, { q })).items.map(({ title }) => title);

  beforeAll(async () => {
    desk = someDesk();
    const texts = {
      'Rotating keys': 'Do it every month.',
      Vault: 'Rotate a key. The key rotates. Keys, rotation, keys <b>and/or</b> `<script>` tokens.',
      'The Who': 'A band at the Café Zürich.',
      知识库: '我们的知识库支持全文搜索和版本管理。',
      天気: '東京の天気は晴れです。',
      ไทย: 'ภาษาไทยเป็นภาษาที่สวยงาม',
      Marks: 'مَرْحَبًا أهـــلا שָׁלוֹם Ёлка мой за́мок Οδός Straße hy\u00adphen noted[^1]\n\n[^1]: Below.',
      Long: `${'Filler words here. '.repeat(1500)}The needle is late.`,
    };
    for (const [title, content] of Object.entries(texts)) await desk.publish({ title, content });
  });

  it.each([
    ['rotate key', ['Rotating keys', 'Vault']],
    ['how do I rotate my keys?', ['Rotating keys', 'Vault']],
    ['"rotate a key"', ['Vault']],
    ['“a key rotate”', []],
    ['keys -month', ['Vault']],
    ['band or month', expect.arrayContaining(['The Who', 'Rotating keys'])],
    ['the who', ['The Who']],
    ['CAFE zurich', ['The Who']],
    ['ｂａｎｄ', ['The Who']],
    ['全文搜索', ['知识库']],
    ['東京', ['天気']],
    ['สวยงาม', ['ไทย']],
    ['مرحبا اهلا שלום', ['Marks']],
    ['елка замок ΟΔΟΣ strasse', ['Marks']],
    ['hyphen noted', ['Marks']],
    ['мои', []],
    ['-keys', []],
  ])('for %s finds %j', async (q, titles) => expect(await find(q)).toEqual(titles));

  it('never fails on an odd query', async () => {
    const odd = [
      `'`,
      '"',
      '\\',
      ':* & | ! ( <->',
      'or or',
      '-'.repeat(500),
      'a '.repeat(250),
      'ﷺ'.repeat(500),
      '\u0301',
      '🎉',
    ];
    for (const q of odd) expect(await find(q)).toEqual(expect.any(Array));
  });

  inFull('takes the longest texts: one of sections, and one whose words all differ', async () => {
    const { owner, write } = someDesk();
    const section = '## Part\n\nSome *words* and a [link](/x).\n\n- one\n- two\n\n| a | b |\n| - | - |\n| 1 | 2 |\n\n';
    const prose = `${'Ordinary words go on for a line or two, as prose does. '.repeat(30)}\n\n`;
    const pairs = Array.from({ length: 66_000 }, (_, at) =>
      String.fromCodePoint(0xac00 + (at % 11_000), 0xac00 + Math.floor(at / 11_000)),
    );
    for (const text of [(section + prose).repeat(200), pairs.join(' ')])
      await write({ content: `Opening. ${text}`.slice(0, 200_000) });
    expect((await owner(articles.list, { q: 'opening' })).items).toHaveLength(2);
  });

  it('highlights in plain text, also without spaces and far into a text', async () => {
    const first = async (q) => (await desk.owner(articles.list, { q })).items[0].highlights;
    expect(marked((await first('rotate keys')).title)).toBe('[Rotating] [keys]');
    expect(marked((await first('script token')).content)).toMatch(/and\/or <\[script\]> \[tokens\]\.$/);
    expect(marked((await first('搜索')).content)).toBe('我们的知识库支持全文[搜索]和版本管理。');
    expect(marked((await first('needles')).content)).toMatch(/^….{20,60} The \[needle\] is late\.$/);
  });

  it('ranks only the newest matches of a common word and says so, but finds an old title and an old rare word', async () => {
    const { owner, publish } = someDesk();
    const word = `w${newId().slice(-12)}`;
    const { id: oldest, site } = await publish({ title: word, content: 'A rarity.' });
    const { id } = await publish({ content: word });
    await database().execute(sql`
      WITH copies AS (SELECT gen_random_uuid() AS id FROM generate_series(1, ${2 * ENOUGH}::integer)),
      articles AS (INSERT INTO articles SELECT (jsonb_populate_record(articles, to_jsonb(copies))).*
        FROM articles, copies WHERE articles.id = ${id}),
      revisions AS (INSERT INTO revisions
        SELECT (jsonb_populate_record(revisions, jsonb_build_object('article_id', copies.id))).*
        FROM revisions, copies WHERE article_id = ${id})
      INSERT INTO search_entries (article_id, revision, account_id, marks, title_words, words)
      SELECT copies.id, revision, account_id, marks, title_words, words FROM search_entries, copies
      WHERE article_id = ${id}`);

    const { items, pagination } = await guest(articles.list, { q: word, site });
    expect([items[0].id, items.length, pagination.has_uncounted]).toEqual([oldest, 20, true]);
    expect(pagination.total_count).toBeGreaterThanOrEqual(ENOUGH);
    expect(pagination.total_count).toBeLessThan(2 * ENOUGH);
    const rare = await owner(articles.list, { q: `${word} rarity` });
    expect([rare.items.length, rare.pagination.has_uncounted]).toEqual([1, undefined]);
  });
});
