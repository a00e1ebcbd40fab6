import { newId, sql } from '#lib/database';
import { inFull } from '#lib/testing';
import { DOMParser, parseHTML } from 'linkedom';
import { contentApi } from '../src/api/index.js';
import { directionOf } from '../src/reader/locale.js';
import { markup } from '../src/reader/markup.js';
import { ARTICLES_PER_PART } from '../src/reader/sitemap.handlers.js';
import { as, database, guest } from './desk.js';
import { PNG, someNewsroom } from './newsroom.js';

const { adminSites, articles, attachments, categories, comments, pages, reader, sites } = contentApi;
const ORIGIN = 'https://retinue.example';

async function someSite(fields = {}) {
  const room = someNewsroom();
  const { slug: site } = await room.owner(sites.update, { slug: `s${newId().slice(-12)}`, name: 'Help', ...fields });
  async function open(operation, input = {}, options = {}) {
    const response = await guest(operation, { site, ...input }, options);
    const { document } = parseHTML(await response.text());
    const all = (selector, name?) =>
      [...document.querySelectorAll(selector)].map((each) => (name ? each.getAttribute(name) : each.textContent));
    return { status: response.status, headers: response.headers, all };
  }
  const locations = async (query = {}) => {
    const text = await (await guest(reader.sitemap, {}, { query })).text();
    return [...new DOMParser().parseFromString(text, 'text/xml').querySelectorAll('loc')].map(
      (each) => each.textContent,
    );
  };
  async function mapped() {
    const parts = (await locations()).map((each) => Object.fromEntries(new URL(each).searchParams));
    const found = await Promise.all(parts.filter((query) => query.site === site).map(locations));
    return found.flat().map((each) => each.replace(`${ORIGIN}/read/${site}`, ''));
  }
  return { ...room, site, open, mapped };
}

describe('a public site', () => {
  it('escapes every value that it did not write itself', () => {
    const written = markup`<a title="${'"><b>'}">${['<', markup`<br>`, false, null, 0]}</a>`;
    expect(written.toString()).toBe('<a title="&#34;&#62;&#60;b&#62;">&#60;<br>0</a>');
  });

  it.each([
    ['en', 'ltr'],
    ['ar', 'rtl'],
    ['he-IL', 'rtl'],
    ['az-Arab', 'rtl'],
    ['ku-Latn', 'ltr'],
    ['en-12-12', 'ltr'],
  ])('writes %s %s', (language, direction) => expect(directionOf(language)).toBe(direction));

  it('gives a text the direction of most of its words, and not of its first', async () => {
    const { open, publish } = await someSite();
    await publish({ title: 'Kubernetes والميزانية', slug: 'a', content: 'API تنتظر عمليات التنفيذ.' });
    await publish({ title: 'שלום means peace', content: 'It is a greeting too.' });
    expect((await open(reader.article, { slug: 'a' })).all('article, h1, .prose', 'dir')).toEqual(['rtl', null, null]);
    expect((await open(reader.home)).all('.card', 'dir')).toEqual(['ltr', 'rtl']);
  });

  it('is not there until something is public, nor once it is taken down', async () => {
    const { open, mapped, write, publish, principal } = await someSite({ name: 'Secret Ltd' });
    const state = async () => {
      const { status, all } = await open(reader.home);
      return [status, all('title')[0], await mapped()];
    };
    await write({ is_public: true });
    expect(await state()).toEqual([404, 'Page not found', []]);
    await publish({ title: 'Out' });
    expect(await state()).toEqual([200, 'Secret Ltd', ['', '/articles/out']]);
    await as({ ...principal, permissions: ['*:*:*'] })(adminSites.takeDown, {
      account_id: principal.account_id,
      reason: 'Spam.',
    });
    expect(await state()).toEqual([404, 'Page not found', []]);
  });

  it('shows only what is published and public, as it was published', async () => {
    const { open, mapped, owner, write, publish } = await someSite();
    const [shelf, closet] = [
      await owner(categories.create, { name: 'Shelf' }),
      await owner(categories.create, { name: 'Closet' }),
    ];
    const { id } = await publish({ title: 'Open kettle', category_id: shelf.id, tags: ['c/c++'] });
    await owner(articles.update, { id, title: 'Edited kettle', tags: ['hush'], category_id: closet.id });
    const hush = { category_id: closet.id, tags: ['hush', 'c/c++'] };
    const unseen = [
      await write({ title: 'Draft kettle', is_public: true, ...hush }),
      await publish({ title: 'Private kettle', is_public: false, ...hush }),
    ];
    await owner(pages.create, { title: 'Draft page', content: 'Text.' });
    await owner(pages.create, { title: 'About', content: 'Text.', status: 'published' });

    const lists = [
      open(reader.home),
      open(reader.home, {}, { query: { q: 'kettle' } }),
      open(reader.category, { slug: 'shelf' }),
      open(reader.tag, { slug: 'C/C++' }),
    ];
    for (const { all } of await Promise.all(lists))
      expect([all('.card h2'), all('.tree [dir]'), all('footer li')]).toEqual([['Open kettle'], ['Shelf'], ['About']]);
    expect((await lists[1]).all('mark')).toEqual(['kettle']);
    expect((await open(reader.article, { slug: 'open-kettle' })).all('h1, .card')).toEqual(['Open kettle']);
    expect(await mapped()).toEqual(['', '/pages/about', '/articles/open-kettle']);
    const absent = [
      ...unseen.flatMap((each) => [open(reader.article, { slug: each.slug }), open(reader.article, { slug: each.id })]),
      ...[
        open(reader.page, { slug: 'draft-page' }),
        open(reader.category, { slug: 'closet' }),
        open(reader.tag, { slug: 'hush' }),
      ],
      ...[open(reader.tag, { slug: '\0' }), open(reader.missing, { rest: 'a/b' })],
      ...['2', '0', 'x'].map((page) => open(reader.home, {}, { query: { page } })),
    ];
    for (const { status, all } of await Promise.all(absent))
      expect([status, all('h1')]).toEqual([404, ['Page not found']]);
  });

  it('describes an article to search engines, and keeps from the sitemap what asks to be left out', async () => {
    const { open, mapped, site, publish } = await someSite({ language: 'ar' });
    await publish({ title: 'مرحبا', seo_description: 'A "greeting".', cover_image_url: '/a.png' });
    await publish({ title: 'Quiet', noindex: true });
    await publish({ title: 'Copy', seo_title: 'Another', canonical_url: 'https://elsewhere.example/?a=1&b=2' });
    const path = `/articles/${encodeURIComponent('مرحبا')}`;
    const [first, quiet, copy] = await Promise.all(
      ['مرحبا', 'quiet', 'copy'].map((slug) => open(reader.article, { slug })),
    );
    expect([first.all('html', 'dir'), first.all('[rel=canonical]', 'href')]).toEqual([
      ['rtl'],
      [`${ORIGIN}/read/${site}${path}`],
    ]);
    expect(first.all('[name=description], [name=robots], [property="og:image"]', 'content')).toEqual([
      'A "greeting".',
      `${ORIGIN}/a.png`,
    ]);
    expect(quiet.all('[name=robots]', 'content')).toEqual(['noindex']);
    expect([copy.all('title'), copy.all('[rel=canonical]', 'href')]).toEqual([
      ['Another · Help'],
      ['https://elsewhere.example/?a=1&b=2'],
    ]);
    expect(await mapped()).toEqual(['', path]);
    expect(await (await guest(reader.robots)).text()).toContain(`Disallow: /\nSitemap: ${ORIGIN}/sitemap.xml\n`);
  });

  it('redirects from an old slug, answers 304 until the page changes, and counts a reader once', async () => {
    const { open, site, owner, publish } = await someSite();
    const { id } = await publish({ title: 'Old' });
    await owner(articles.update, { id, slug: 'néw', status: 'published' });
    const moved = await open(reader.article, { slug: 'old' });
    expect([moved.status, moved.headers.get('location')]).toEqual([301, `/read/${site}/articles/n%C3%A9w`]);
    const headers = { 'if-none-match': (await open(reader.article, { slug: 'néw' })).headers.get('etag') };
    expect((await open(reader.article, { slug: 'néw' }, { headers })).status).toBe(304);
    await owner(comments.create, { id, content: 'New.' });
    expect((await open(reader.article, { slug: 'néw' }, { headers })).all('.said')).toEqual(['New.']);
    expect((await owner(articles.get, { id })).view_count).toBe(1);
  });

  it('shows its own images, links to those elsewhere, and lists the other files', async () => {
    const { open, owner, write } = await someSite();
    const { id } = await write({ title: 'Files' });
    const image = await owner(attachments.upload, { id, filename: 'a.png', file: PNG });
    await owner(attachments.upload, { id, filename: '<i>.pdf', file: '%PDF' });
    const content = `${image.markdown} ![\\<b>"x"](https://elsewhere.example/a.png "\\<img src=") \`<img src="//a">\``;
    await owner(articles.update, { id, content, status: 'published', is_public: true });
    const { all } = await open(reader.article, { slug: 'files' });
    expect([all('img', 'src'), all('.prose a'), all('.files a'), all('b, i')]).toEqual([
      [image.url],
      ['<b>"x"'],
      ['<i>.pdf'],
      [],
    ]);
  });

  it('keeps the link that is around an image from elsewhere', async () => {
    const { open, publish } = await someSite();
    const image = (name) => `![${name}](https://elsewhere.example/${name}.png)`;
    await publish({ title: 'Badge', content: `[${image('Video')}](https://video.example "</a>") ${image('Plan')}` });
    const { all } = await open(reader.article, { slug: 'badge' });
    expect([all('.prose a'), all('.prose a', 'href')]).toEqual([
      ['Video', 'Plan'],
      ['https://video.example', 'https://elsewhere.example/Plan.png'],
    ]);
  });

  inFull('pages its lists, and splits its sitemap', async () => {
    const { open, mapped, publish } = await someSite();
    const { id } = await publish();
    await database().execute(sql`
      WITH copies AS (SELECT gen_random_uuid() AS new_id, 'copy-' || n AS new_slug FROM generate_series(1, ${ARTICLES_PER_PART}::int) AS n),
      made AS (
        INSERT INTO articles SELECT copy.* FROM articles, copies, jsonb_populate_record(articles, jsonb_build_object('id', new_id)) AS copy
        WHERE articles.id = ${id})
      INSERT INTO revisions SELECT copy.* FROM revisions, copies,
        jsonb_populate_record(revisions, jsonb_build_object('article_id', new_id, 'slug', new_slug)) AS copy
      WHERE revisions.article_id = ${id}`);
    expect(new Set(await mapped()).size).toBe(ARTICLES_PER_PART + 2);
    const { all } = await open(reader.home, {}, { query: { page: '2' } });
    expect([all('.card').length, all('.pager a', 'href').map((href) => href.split('?')[1])]).toEqual([
      12,
      [undefined, 'page=3'],
    ]);
    await database().execute(
      sql`DELETE FROM articles WHERE account_id = (SELECT account_id FROM articles WHERE id = ${id})`,
    );
  });
});
