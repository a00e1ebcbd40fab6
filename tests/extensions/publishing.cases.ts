import { eventually, inFull } from '#lib/testing';
import { flawsOf, openProfile } from '../console/browser.js';
import { contentOf, picture, publishWith } from './content-steps.js';

/** Leaves any text, attribute or title that it is put in unescaped, and then runs. */
const SCRIPT = `"'></title><script>window.ran=1</script><img src=data:, onerror="window.ran=1">`;
const HOSTILE_FILES = {
  'page.html': `<!doctype html>${SCRIPT}`,
  'image.svg': '<svg xmlns="http://www.w3.org/2000/svg"><script>window.ran=1</script></svg>',
  'code.js': 'window.ran=1',
  'both.gif': 'GIF89a=window.ran=1',
};

const GUIDE = `Executions wait when credits run out, and **go on by themselves** once more arrive. This guide shows how to [set a budget](https://example.com/budgets) and read \`receipt.credits_charged\`.

## Before you start

- You need the role *billing_admin*.
- Budgets are counted by calendar month.

> A hold is taken before each model call, so a budget is never overdrawn.

\`\`\`sh
curl "$API/billing/balance" -H "Authorization: Bearer $TOKEN"
\`\`\`

| Plan | Credits | Seats |
| --- | --: | --: |
| Starter | 10,000 | 3 |
| Team | 100,000 | 20 |
`;

export default function publishingCases(visit) {
  let content, site, reader;

  const publish = (fields) => publishWith(content, fields);
  const inspect = async (name) => expect(await flawsOf(reader.page, name)).toEqual([]);

  beforeAll(async () => {
    await visit.withExtension('content');
    content = await contentOf(visit, await visit.newOwner());
    const about = { name: 'Help centre', description: 'Guides to running teams of agents.' };
    site = `/read/${(await eventually(() => content.sites.update(about))).slug}`;
    reader = await openProfile(visit.browser, visit.stack.url);
  });
  afterEach(() => expect(reader.problems.splice(0)).toEqual([]));
  afterAll(() => reader?.context.close());

  it('a reader who is not signed in finds and reads what is public, and nothing else', async () => {
    const { page } = reader;
    const billing = await content.categories.create({ name: 'Billing', description: 'Plans, credits and invoices.' });
    const details = { category_id: billing.id, tags: ['credits', 'how-to'] };
    await publish({
      title: 'Reading an invoice',
      content: 'Each line of an invoice names a plan or a pack of credits.',
      ...details,
    });
    const { id } = await content.articles.create({
      title: 'Setting a budget for a workforce',
      content: GUIDE,
      ...details,
    });
    const cover = await content.attachments.upload({ id, filename: 'cover.jpg', file: await picture(page, '#3cc7b7') });
    await content.attachments.upload({ id, filename: 'Budget worksheet.csv', file: 'month,credits\n' });
    await content.articles.update({
      id,
      cover_image_url: cover.url,
      cover_image_alt: 'A gradient',
      status: 'published',
      is_public: true,
    });
    const asked = await content.comments.create({ id, content: 'Does a budget count holds too?' });
    await content.comments.create({ id, parent_id: asked.id, content: 'Yes, until they are settled.' });
    await content.pages.create({ title: 'About us', content: 'We run agents.', status: 'published' });
    await content.articles.create({ title: 'Secret draft budget', content: 'A budget.', is_public: true, ...details });
    await publish({ title: 'Secret private budget', is_public: false, ...details });

    const seen = [];
    await page.goto(site);
    seen.push(await page.content());
    await inspect('site-home');
    await page.getByRole('searchbox').fill('budgets');
    await page.keyboard.press('Enter');
    await page.locator('h2 mark').getByText('budget').waitFor();
    seen.push(await page.content());
    await page.getByRole('link', { name: /Setting a budget/ }).click();
    await page.getByText('Yes, until they are settled.').waitFor();
    await page.waitForFunction(() => document.querySelector('.cover').naturalWidth === 900);
    seen.push(await page.content());
    await inspect('site-article');

    const text = async (path) => (await fetch(new URL(path, visit.stack.url))).text();
    const parts = [...(await text('/sitemap.xml')).matchAll(/<loc>(.*?)<\/loc>/g)].map(([, address]) =>
      address.replace('&#38;', '&'),
    );
    seen.push((await Promise.all(parts.map(text))).join());
    expect(seen.map((each) => [/setting.a.(<mark>)?budget/i.test(each), /secret/i.test(each)])).toEqual(
      seen.map(() => [true, false]),
    );
    for (const slug of ['secret-draft-budget', 'secret-private-budget'])
      expect(await text(`${site}/articles/${slug}`)).toContain('Page not found');
  });

  it('script in a title, body, comment, category, tag, file name or attachment does not run, even with no policy', async () => {
    const category = await content.categories.create({ name: SCRIPT, description: SCRIPT });
    const body = `${SCRIPT}\n\n[Click](javascript:window.ran=1) ![${SCRIPT}](/favicon.svg)`;
    const tag = '"><script>window.ran=1</script>';
    const { id } = await content.articles.create({
      title: SCRIPT,
      content: body,
      category_id: category.id,
      tags: [tag],
      excerpt: SCRIPT,
    });
    const files = [];
    for (const [filename, file] of Object.entries({ ...HOSTILE_FILES, [SCRIPT]: 'Text.' }))
      files.push(await content.attachments.upload({ id, filename, file }));
    const { url } = await content.articles.publish({ id, is_public: true });
    await content.comments.create({ id, content: SCRIPT });

    const context = await visit.browser.newContext({ baseURL: visit.stack.url, bypassCSP: true });
    try {
      const page = await context.newPage();
      const ran = () => page.evaluate(() => window.ran);
      const lists = [
        '',
        `?q=${encodeURIComponent(SCRIPT)}`,
        `/categories/${category.slug}`,
        `/tags/${encodeURIComponent(tag)}`,
      ];
      for (const address of [...lists.map((rest) => site + rest), url]) {
        await page.goto(address);
        expect(await page.locator('main').innerText()).toContain(SCRIPT);
        expect([await ran(), await page.locator('script, [onerror], [href^="javascript"]').count()]).toEqual([
          undefined,
          0,
        ]);
      }
      expect(await page.locator('.said').innerText()).toBe(SCRIPT);

      for (const file of files.slice(0, 2)) {
        const [download] = await Promise.all([
          page.waitForEvent('download'),
          page.getByRole('link', { name: file.filename }).click(),
        ]);
        expect([download.suggestedFilename(), page.url()]).toEqual([file.filename, url]);
      }
      for (const file of files) await expect(page.addScriptTag({ url: file.url })).rejects.toThrow();
      await expect(page.addStyleTag({ url: files[2].url })).rejects.toThrow();
      expect(await ran()).toBeUndefined();

      // The same text does run here when nothing escapes it, and the site's policy alone would stop that too.
      await page.setContent(SCRIPT);
      expect(await ran()).toBe(1);
    } finally {
      await context.close();
    }
    await reader.page.route(url, async (route) => route.fulfill({ response: await route.fetch(), body: SCRIPT }), {
      times: 1,
    });
    await reader.page.goto(url);
    expect(await reader.page.evaluate(() => [document.scripts.length, window.ran])).toEqual([1, undefined]);
    await reader.page.goto('about:blank');
    expect(reader.problems.splice(0).join()).toContain('Content Security Policy');
    await content.articles.remove({ id });
  });

  inFull('the other public pages are whole, right to left too', async () => {
    const { page } = reader;
    const { url } = await publish({
      title: 'إعداد الميزانية',
      content: 'تنتظر عمليات التنفيذ عند نفاد الرصيد.\n\n- أولاً\n- ثانياً',
      tags: ['عربي'],
    });
    for (const [name, rest] of Object.entries({
      search: '?q=budget',
      category: '/categories/billing',
      page: '/pages/about-us',
      nothing: '?q=zzz',
    })) {
      await page.goto(site + rest);
      await inspect(`site-${name}`);
    }
    expect((await page.goto(`${site}/no/such/page`)).status()).toBe(404);
    await inspect('site-missing');
    expect(reader.problems.splice(0)).toEqual([expect.stringContaining('404')]);
    await content.sites.update({ language: 'ar' });
    await page.goto(url);
    await inspect('site-rtl');
    await content.sites.update({ language: 'en' });
  });
}
