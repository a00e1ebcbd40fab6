import { newId, sql } from '#lib/database';
import { as, database, guest, refusal, running, someDesk } from './desk.js';
import { contentApi } from '../src/api/index.js';
import { Publications } from '../src/articles/publications.js';
import { PublicReading } from '../src/articles/public-reading.js';
import { Views } from '../src/articles/views.js';

const { articles, sites } = contentApi;
const titles = ({ items }) => items.map(({ title }) => title);

describe('an article', () => {
  it('is answered with its HTML, slug, excerpt and address', async () => {
    const { publish, owner } = someDesk();
    const article = await publish({ title: '<b>Größe</b> & 大小', content: '# Top\n\nSome **bold** text.' });
    const site = await owner(sites.get);
    expect(article).toMatchObject({
      title: '<b>Größe</b> & 大小',
      slug: 'b-größe-b-大小',
      html: '<h1 id="user-content-top">Top</h1>\n<p>Some <strong>bold</strong> text.</p>',
      excerpt: 'Some bold text.',
      reading_time: 1,
      status: 'published',
      url: `https://retinue.example/read/${site.slug}/articles/${encodeURIComponent('b-größe-b-大小')}`,
    });
  });

  it('is seen in each state by just those who may see it, in a list and a search as by its id', async () => {
    const { owner, author, member, write } = someDesk();
    const stranger = someDesk().owner;
    const word = `w${newId().slice(-12)}`;
    const { id } = await write({ title: word }, author);
    const { slug: site } = await owner(sites.get);
    const seeing = async () => {
      const names = [];
      for (const [name, call] of Object.entries({ owner, author, member, stranger, guest })) {
        const isSeen = (await refusal(call(articles.get, { id }))) !== 404;
        expect((await refusal(call(articles.get, { id: word }))) !== 404).toBe(isSeen);
        const where = name === 'stranger' || name === 'guest' ? { site } : {};
        for (const q of [undefined, word]) {
          const { items } = await call(articles.list, { q, ...where }).catch(() => ({ items: undefined }));
          expect([name, q, items.length]).toEqual([name, q, Number(isSeen)]);
        }
        if (isSeen) names.push(name);
      }
      return names.join(' ');
    };
    expect(await seeing()).toBe('owner author');
    await owner(articles.publish, { id });
    expect(await seeing()).toBe('owner author member');
    await owner(articles.update, { id, is_public: true });
    expect(await seeing()).toBe('owner author member stranger guest');
    await owner(articles.archive, { id });
    expect(await seeing()).toBe('owner author');
  });

  it('stays up as it was while it is edited, and shows readers nothing of the edit', async () => {
    const { owner, author, member, write } = someDesk();
    const { id, slug, site } = await write({ title: 'Old heron', tags: ['Old'], is_public: true }, author);
    await owner(articles.publish, { id });
    const before = await guest(articles.get, { id });
    const edit = {
      title: 'New egret',
      content: 'Egrets.',
      slug: 'egret',
      tags: ['new'],
      seo_title: 'E',
      noindex: true,
    };
    expect(await author(articles.update, { id, ...edit, status: 'review' })).toMatchObject({
      ...edit,
      status: 'published',
      has_unpublished_changes: true,
      submitted_at: expect.any(String),
    });

    expect(await guest(articles.get, { id })).toEqual(before);
    for (const internal of ['created_by', 'execution_id', 'revision']) expect(before).not.toHaveProperty(internal);
    for (const [call, where] of [
      [guest, { site }],
      [member, {}],
    ]) {
      expect(await refusal(call(articles.get, { id: 'egret', ...where }))).toBe(404);
      for (const found of [{ q: 'heron' }, { tag: 'old' }, { q: 'heron', tag: 'old' }])
        expect(titles(await call(articles.list, { ...found, ...where }))).toEqual(['Old heron']);
      for (const hidden of [{ q: 'egret' }, { tag: 'new' }, { status: 'review' }, { q: 'heron', status: 'review' }])
        expect(titles(await call(articles.list, { ...hidden, ...where }))).toEqual([]);
    }
    expect(await refusal(member(articles.revision, { id, number: 2 }))).toBe(404);
    expect(titles(await owner(articles.list, { status: 'review' }))).toEqual(['New egret']);
    expect(titles(await owner(articles.list, { q: 'egret or heron' }))).toEqual(['New egret']);

    await owner(articles.publish, { id });
    expect(await guest(articles.get, { id: slug, site })).toMatchObject(edit);
    expect(titles(await guest(articles.list, { q: 'heron', site }))).toEqual([]);
    expect(await refusal(write({ slug }))).toBe(409);
  });

  it('cannot be put before readers, or taken from them, by editing', async () => {
    const { owner, author, member, write } = someDesk();
    expect(await refusal(write({ status: 'published' }, author))).toBe(403);
    expect((await owner(articles.list)).items).toEqual([]);
    const { id } = await write({}, author);
    expect(await refusal(author(articles.put, { id, title: 'Other', status: 'published' }))).toBe(403);
    expect(await owner(articles.publish, { id })).toMatchObject({ title: 'A title', revision: 1 });
    for (const change of [{ is_public: true }, { status: 'draft' }, { status: 'archived' }])
      expect(await refusal(author(articles.update, { id, ...change }))).toBe(403);
    for (const step of [articles.archive, articles.unpublish, articles.remove])
      expect(await refusal(author(step, { id }))).toBe(403);
    expect(await refusal(member(articles.update, { id, title: 'Mine' }))).toBe(404);
  });

  it('is published as it was reviewed, whatever its author has done since', async () => {
    const { owner, author, member, write } = someDesk();
    const { id, revision } = await write({ status: 'review' }, author);
    await author(articles.update, { id, content: 'Slipped in.', is_public: true });
    await owner(articles.publish, { id, revision });
    expect(await member(articles.get, { id })).toMatchObject({ content: 'Some text.', is_public: false });
    expect(await refusal(owner(articles.publish, { id, revision: 9 }))).toBe(404);
  });

  it('keeps to a policy, in what is shown and in what is published', async () => {
    const { owner, colleague, write, publish } = someDesk();
    const deny = (permission, attribute, operator, value) => ({
      ...{ policy_id: newId(), effect: 'deny', permissions: [permission] },
      conditions: [{ attribute, operator, value }],
    });
    const rules = [
      deny('article:read:*', 'tags', 'contains', 'legal'),
      deny('article:publish:*', 'is_public', 'eq', true),
    ];
    const bound = as(
      colleague([], {
        rules: [{ policy_id: '', effect: 'allow', permissions: ['article:*:*'], conditions: [] }, ...rules],
      }),
    );
    const hidden = await publish({ title: 'Hidden', tags: ['legal'], is_public: false });
    const { id } = await write({ title: 'Shown' });
    for (const q of [undefined, 'text'])
      expect(await bound(articles.list, { q })).toMatchObject({ items: [{ id }], pagination: { total_count: 1 } });
    expect(await refusal(bound(articles.publish, { id, is_public: true }))).toBe(403);
    expect(await bound(articles.publish, { id })).toMatchObject({ status: 'published' });

    await owner(articles.update, { id: hidden.id, tags: [] });
    const mayRead = { policy_id: '', effect: 'allow', permissions: ['article:read:*'], conditions: [] };
    const reader = as(colleague([], { rules: [mayRead, ...rules] }));
    expect(await refusal(reader(articles.get, { id: hidden.id }))).toBe(404);
    for (const q of [undefined, 'text']) expect(titles(await reader(articles.list, { q }))).toEqual(['Shown']);
  });

  it('goes through its states, refuses a step that does not fit, and tells listeners of what readers see', async () => {
    const { owner, write } = someDesk();
    const { id } = await write();
    const heard = [];
    running.services.get('content', Publications).listen(async ({ change, article, revision }) => {
      if (article.id === id) heard.push(`${change} ${revision.number}`);
    });
    const take = (step) =>
      owner(articles[step], { id }).then(
        ({ status }) => status,
        ({ status }) => status,
      );
    const steps = [
      'restore',
      'submit',
      'submit',
      'withdraw',
      'unpublish',
      'publish',
      'publish',
      'submit',
      'archive',
      'publish',
    ];
    const results = [];
    for (const step of steps) results.push(await take(step));
    expect(results).toEqual([409, 'review', 409, 'draft', 409, 'published', 'published', 409, 'archived', 409]);
    expect(await refusal(owner(articles.update, { id, title: 'Other' }))).toBe(409);
    await owner(articles.update, { id, title: 'Second', status: 'draft' });
    await take('publish');
    await owner(articles.update, { id, title: 'Third', status: 'published' });
    await owner(articles.remove, { id });
    expect(heard).toEqual(['appeared 1', 'withdrawn 1', 'appeared 2', 'changed 3', 'withdrawn 3']);
  });

  it('keeps a revision of each change, restores one, and lets only one of two edits of a revision through', async () => {
    const { owner, write } = someDesk();
    const { id } = await write({ excerpt: 'Mine.', tags: ['a'] });
    const edits = ['One.', 'Two.'].map((content) => owner(articles.update, { id, content, expected_revision: 1 }));
    expect((await Promise.all(edits.map(refusal))).sort()).toEqual([409, 'no refusal']);
    expect(await owner(articles.update, { id, tags: ['A'] })).toMatchObject({ revision: 2, excerpt: 'Mine.' });
    expect(await owner(articles.restoreRevision, { id, number: 1 })).toMatchObject({
      revision: 3,
      html: '<p>Some text.</p>',
    });
    expect((await owner(articles.revisions, { id })).items.map(({ number }) => number)).toEqual([3, 2, 1]);
  });

  it('forgets its oldest revisions, but not the published one', async () => {
    const { owner, publish } = someDesk();
    const { id } = await publish();
    for (const title of ['Second', 'Third']) await owner(articles.update, { id, title });
    await database().execute(sql`UPDATE revisions SET number = 300 WHERE article_id = ${id} AND number = 3`);
    await database().execute(sql`UPDATE articles SET revision = 300 WHERE id = ${id}`);
    await owner(articles.update, { id, title: 'Last' });
    expect(titles(await owner(articles.revisions, { id }))).toEqual(['Last', 'Third', 'A title']);
  });

  it("records an agent's execution, and is written once for a key", async () => {
    const { owner, write } = someDesk();
    const agent = { name: 'Writer', execution_id: newId(), workforce_id: newId() };
    const create = () => owner(articles.create, articles.create.example, { agent, idempotencyKey: 'one' });
    const { id, execution_id } = await create();
    expect([execution_id, (await create()).id]).toEqual([agent.execution_id, id]);
    expect(await owner(articles.update, { id, title: 'Mended' })).toMatchObject({ execution_id });
    expect((await owner(articles.revisions, { id })).items).toMatchObject([{ agent: null }, { agent: 'Writer' }]);
    expect(await refusal(write({ execution_id }))).toBe(422);
  });

  it('counts each reader once, and never its author', async () => {
    const { owner, member, publish } = someDesk();
    const { id, site } = await publish();
    for (const call of [owner, member, member, guest, guest]) await call(articles.get, { id });
    const reading = running.services.get('content', PublicReading);
    const read = async (ip) => reading.article(await reading.site(site), id, { ip });
    await Promise.all(['192.0.2.1', '192.0.2.1', '192.0.2.2'].map(read));
    expect(await owner(articles.get, { id })).toMatchObject({ view_count: 4 });

    await database().execute(sql`
      UPDATE article_views SET expires_at = expires_at - interval '31 days' WHERE article_id = ${id}`);
    expect(await running.services.get('content', Views).prune()).toBe(3);
  });

  it('is related to those that share its tags or the words of its title, if the reader may see them', async () => {
    const { owner, write, publish } = someDesk();
    const { id } = await publish({ title: 'Brewing the tea', tags: ['a', 'b'] });
    await publish({ title: 'Both tags', tags: ['a', 'b'] });
    await publish({ title: 'Tea in the north' });
    await publish({ title: 'Internal', tags: ['a'], is_public: false });
    await publish({ title: 'The other' });
    await write({ title: 'Draft tea', tags: ['a', 'b'] });
    expect(titles(await guest(articles.related, { id }))).toEqual(['Both tags', 'Tea in the north']);
    expect(titles(await owner(articles.related, { id }))).toEqual(['Both tags', 'Internal', 'Tea in the north']);
  });
});

describe('a slug', () => {
  it('is unique in its account, even when articles are written at once', async () => {
    const { write } = someDesk();
    const slugs = (await Promise.all([1, 2, 3].map(() => write({ title: 'Same' })))).map(({ slug }) => slug);
    expect(slugs.sort()).toEqual(['same', 'same-2', 'same-3']);
    const chosen = await Promise.all([1, 2].map(() => refusal(write({ slug: 'Chosen' }))));
    expect(chosen.sort()).toEqual([409, 'no refusal']);
  });

  it('is found in any Unicode form, never looks like an id, and is free again if no reader saw it', async () => {
    const { owner, write } = someDesk();
    const { id } = await write({ title: 'Café हिन्दी'.normalize('NFD') });
    expect(await owner(articles.get, { id: 'CAFÉ-हिन्दी' })).toMatchObject({ id, slug: 'café-हिन्दी' });
    expect(await write({ title: id })).toMatchObject({ slug: `${id}-2` });
    expect(await write({ title: 'İzmir' })).toMatchObject({ slug: 'izmir' });
    expect(await write({ title: '🎉' })).toMatchObject({ slug: 'article' });
    for (const slug of [id.toUpperCase(), '!?', 'x'.repeat(81)]) expect(await refusal(write({ slug }))).toBe(422);
    await owner(articles.update, { id, slug: 'other' });
    expect(await write({ title: 'Café हिन्दी' })).toMatchObject({ slug: 'café-हिन्दी' });
  });

  it('leads a guest to the account that first made it public, and a member to their own', async () => {
    const [early, first] = [someDesk(), someDesk()];
    const slug = `s${newId().slice(-12)}`;
    const late = await early.publish({ slug, is_public: false });
    const { id } = await first.publish({ slug });
    await early.owner(articles.update, { id: late.id, is_public: true });
    expect(await guest(articles.get, { id: slug })).toMatchObject({ id });
    expect(await guest(articles.get, { id: slug, site: late.site })).toMatchObject({ id: late.id });
    expect(await early.member(articles.get, { id: slug })).toMatchObject({ id: late.id });
    expect(await refusal(guest(articles.get, { id, site: late.site }))).toBe(404);
  });
});
