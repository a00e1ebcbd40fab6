import { newId } from '#lib/database';
import { somePrincipal } from '#lib/testing';
import { contentApi } from '../src/api/index.js';
import { PublicReading } from '../src/articles/public-reading.js';
import { SitesSettings } from '../src/sites/sites.settings.js';
import { as, guest, refusal, running, someDesk } from './desk.js';

const { articles, categories, tags, pages, sites, adminSites } = contentApi;
const reading = () => running.services.get('content', PublicReading);

describe('categories', () => {
  it('make no cycle, even when two are moved below each other at once', async () => {
    const { owner } = someDesk();
    const [a, b] = await Promise.all(['Same', 'Same'].map((name) => owner(categories.create, { name })));
    const move = (child, parent) => refusal(owner(categories.update, { id: child.id, parent_id: parent.id }));
    expect((await Promise.all([move(a, b), move(b, a)])).sort()).toEqual([422, 'no refusal']);
    expect(await move(a, a)).toBe(422);
    expect(await move(a, await someDesk().owner(categories.create, { name: 'Foreign' }))).toBe(422);
    expect((await owner(categories.list)).items).toMatchObject([{ depth: 0 }, { path: ['Same', 'Same'] }]);
  });

  it('hold the articles of those below them, and leave their articles when they go', async () => {
    const { owner, publish } = someDesk();
    const top = await owner(categories.create, { name: 'Top' });
    const below = await owner(categories.create, { name: 'Below', parent_id: top.id });
    await owner(categories.create, { name: 'Unused' });
    const { id, site } = await publish({ category_id: below.id });
    await publish();
    for (const q of [undefined, 'text'])
      expect((await guest(articles.list, { q, category_id: top.id })).items).toMatchObject([
        { category: { name: 'Below' } },
      ]);
    expect(await reading().categories(await reading().site(site))).toMatchObject([
      { article_count: 1 },
      { id: below.id },
    ]);
    expect(await refusal(someDesk().write({ category_id: top.id }))).toBe(422);
    expect(await refusal(owner(categories.remove, { id: top.id }))).toBe(409);
    await owner(categories.remove, { id: below.id });
    expect(await guest(articles.get, { id })).toMatchObject({ category_id: null, category: null });
  });
});

describe('tags', () => {
  it('are counted over what the caller sees, and are merged and removed everywhere', async () => {
    const { owner, member, write, publish } = someDesk();
    const { id, site } = await publish({ tags: ['faq', 'Help'] });
    await write({ tags: ['faq', 'secret'] });
    const listed = async (call) => (await call(tags.list)).items.map((tag) => `${tag.name} ${tag.article_count}`);
    expect(await listed(member)).toEqual(['faq 1', 'help 1']);
    expect(await owner(tags.rename, { tag: 'FAQ', to: 'help' })).toEqual({ article_count: 2 });
    expect(await listed(owner)).toEqual(['help 2', 'secret 1']);
    expect((await guest(articles.list, { site, q: 'text', tag: 'faq' })).items).toEqual([]);
    await owner(tags.remove, { tag: 'help' });
    expect(await guest(articles.get, { id })).toMatchObject({ tags: [] });
    expect(await refusal(owner(tags.remove, { tag: 'help' }))).toBe(404);
  });
});

describe('a standalone page', () => {
  it("is its author's until it is published, and then changes only for someone who may publish", async () => {
    const { owner, author, member } = someDesk();
    const { id } = await author(pages.create, { title: 'Über uns', content: 'We make *tea*.' });
    const site = await reading().site((await owner(sites.get)).slug);
    expect(await refusal(member(pages.get, { id }))).toBe(404);
    expect((await member(pages.list, { q: 'tea' })).items).toEqual([]);
    expect(await reading().page(site, 'über-uns')).toBeUndefined();
    expect(await refusal(author(pages.update, { id, status: 'published' }))).toBe(403);
    expect(await refusal(author(pages.create, { title: 'Now', content: '', status: 'published' }))).toBe(403);

    await author(pages.update, { id, title: 'Who we are' });
    expect(await refusal(owner(pages.publish, { id, expected_revision: 1 }))).toBe(409);
    expect((await owner(pages.publish, { id })).url).toMatch(/\/pages\/%C3%BCber-uns$/);
    expect(await reading().page(site, 'über-uns')).toMatchObject({ html: '<p>We make <em>tea</em>.</p>' });
    expect((await member(pages.list, { q: 'teas "who we are"' })).items).toMatchObject([{ id }]);
    for (const change of [{ content: 'Coffee.' }, { status: 'draft' }])
      expect(await refusal(author(pages.update, { id, ...change }))).toBe(403);
    expect(await refusal(author(pages.remove, { id }))).toBe(403);

    const copy = await member(pages.duplicate, { id });
    expect(copy).toMatchObject({ title: 'Who we are (copy)', slug: 'who-we-are-copy', status: 'draft', url: null });
    expect(await refusal(member(pages.update, { id: copy.id, slug: 'Über uns' }))).toBe(409);
    await owner(pages.unpublish, { id });
    expect(await refusal(owner(pages.unpublish, { id }))).toBe(409);
    expect(await reading().pages(site)).toEqual([]);
  });
});

describe('a site', () => {
  async function shown() {
    const desk = someDesk();
    const word = `w${newId().slice(-12)}`;
    const { id, site } = await desk.publish({ title: word });
    const ways = async () => [
      (await refusal(guest(articles.get, { id }))) !== 404,
      (await refusal(guest(articles.get, { id: word }))) !== 404,
      (await guest(articles.list, { q: word })).items.length > 0,
      (await guest(articles.list)).items.some((each) => each.id === id),
      (await reading().site(site)) !== undefined,
      (await desk.member(articles.get, { id })).url !== null,
      (await refusal(desk.publish())) !== 403,
    ];
    return { ...desk, ways: async () => [...new Set(await ways())] };
  }

  it('has a slug that no other has', async () => {
    const [one, other] = [someDesk(), someDesk()];
    const slug = `s${newId().slice(-12)}`;
    expect(await one.owner(sites.update, { slug: slug.toUpperCase(), language: 'pt-BR' })).toMatchObject({ slug });
    expect(await refusal(other.owner(sites.update, { slug }))).toBe(409);
  });

  it('is closed to the public in every way while it is taken down', async () => {
    const { principal, owner, ways } = await shown();
    const operator = as(somePrincipal({ permissions: ['admin.*:*:*'] }));
    const { account_id } = principal;
    await operator(adminSites.takeDown, { account_id, reason: 'Spam.' });
    expect(await ways()).toEqual([false]);
    expect((await owner(sites.get)).closed_reason).toMatch(/Spam\.$/);
    await operator(adminSites.reinstate, { account_id });
    expect(await ways()).toEqual([true]);
  });

  it('is closed likewise if the operator lets no one publish to the public, or only the first account', async () => {
    const [first, other] = [await shown(), await shown()];
    const service = reading().sites;
    const { settings } = service;
    try {
      service.settings = new SitesSettings({ RETINUE_CONTENT_PUBLIC: 'off' });
      expect(await first.ways()).toEqual([false]);
      service.settings = new SitesSettings({ RETINUE_CONTENT_PUBLIC: 'first' });
      service.firstAccountId = first.principal.account_id;
      expect([await first.ways(), await other.ways()]).toEqual([[true], [false]]);
    } finally {
      service.settings = settings;
    }
  });
});
