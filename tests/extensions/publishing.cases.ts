import { clientOf } from '#lib/client';
import { eventually, inFull } from '#lib/testing';
import { createHash, randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { contentApi } from '../../services/content/src/api/index.js';
import { ATTACHMENT_LIMITS } from '../../services/content/src/api/attachments.js';
import { flawsOf, openProfile } from '../console/browser.js';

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
  let owner, content, site, reader;

  async function contentOf({ api, email, password }) {
    const { access_token } = await api.auth.login({ email, password });
    return clientOf(contentApi, { baseUrl: visit.stack.url, token: access_token });
  }
  const publish = (fields) =>
    content.articles.create({ content: 'Some text.', status: 'published', is_public: true, ...fields });
  const inspect = async (name) => expect(await flawsOf(reader.page, name)).toEqual([]);

  /** A member, once the extension's permissions have reached their role. */
  async function newMember(name) {
    const person = await visit.newMember(owner, name);
    const own = await contentOf(person);
    await eventually(() => own.workflows.list());
    return { ...person, content: own };
  }

  async function picture(colour) {
    const address = await reader.page.evaluate((end) => {
      const canvas = Object.assign(document.createElement('canvas'), { width: 900, height: 400 });
      const pen = canvas.getContext('2d');
      const shade = pen.createLinearGradient(0, 0, 900, 400);
      [end, '#4f4fd4'].forEach((each, at) => shade.addColorStop(at, each));
      Object.assign(pen, { fillStyle: shade }).fillRect(0, 0, 900, 400);
      return canvas.toDataURL('image/jpeg');
    }, colour);
    return Buffer.from(address.split(',')[1], 'base64');
  }

  beforeAll(async () => {
    await visit.withExtension('content');
    owner = await visit.newOwner();
    content = await contentOf(owner);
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
    const cover = await content.attachments.upload({ id, filename: 'cover.jpg', file: await picture('#3cc7b7') });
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

  inFull(
    "a member's draft is in the review queue with its assignee, and their comment is approved by a moderator",
    async () => {
      const member = await newMember('Writer');
      const article = await publish({ title: 'Inviting your team' });
      for (const text of ['Can an invitation be sent again?\nMine expired.', 'Cheap credits at example.com'])
        await member.content.comments.create({ id: article.id, content: text });
      const draft = await member.content.articles.create({
        title: 'Rotating API keys',
        content: 'Rotate each key every quarter.',
        status: 'review',
      });
      await member.content.workflows.create({
        id: draft.id,
        kind: 'review',
        assignee_id: owner.user.id,
        due_at: '2024-05-01T12:00:00Z',
        notes: 'Check the steps.',
      });

      await visit.enter(owner, '/kb/review');
      await visit.row('Rotating API keys').getByText('Overdue').waitFor();
      await visit.inspect('review-queue');
      await visit.go('/kb/moderation', 'Moderation');
      await visit.page.getByText('Cheap credits').waitFor();
      await visit.inspect('moderation');
      await visit.button('Approve').first().click();
      await visit.page.getByText('Mine expired.').waitFor({ state: 'detached' });
      const shown = await (await fetch(article.url)).text();
      expect([shown.includes('Writer'), shown.includes('Mine expired.'), shown.includes('Cheap')]).toEqual([
        true,
        true,
        false,
      ]);
    },
  );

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

  inFull("an article's files, workflows and comments are managed from its page", async () => {
    const { page } = visit;
    const submit = async (name) => {
      await visit.button(name, visit.dialog()).click();
      await visit.dialog().waitFor({ state: 'hidden' });
    };
    const reviewer = await newMember('Reviewer');
    const { id } = await content.articles.create({ title: 'Using triggers', content: 'A trigger starts a workforce.' });
    await visit.enter(owner, `/kb/articles/${id}/edit`);
    await visit.button('Attach files').click();
    await page.getByLabel('Files', { exact: true }).setInputFiles([
      { name: 'diagram.jpg', mimeType: 'image/jpeg', buffer: await picture('#eab04e') },
      { name: 'schedule.csv', mimeType: 'text/csv', buffer: Buffer.from('a,b') },
    ]);
    await visit.inspect('attach-dialog');
    await submit('Attach');
    await visit.choose('diagram.jpg', 'Insert in the text');
    await visit.choose('diagram.jpg', 'Use as the cover');
    await page.waitForFunction(() => document.querySelector('[aria-label=Preview] img')?.naturalWidth === 900);
    await visit.inspect('editor-attachments');
    await visit.button('Save').click();

    await visit.button('Assign').click();
    await page.getByLabel('Assignee').selectOption(reviewer.user.id);
    await page.getByLabel('Due').fill('2030-01-15T17:00');
    await page.getByLabel('Notes').fill('Is the diagram right?');
    await visit.inspect('assign-dialog');
    await submit('Assign');
    expect((await content.articles.get({ id })).cover_image_url).toMatch(/attachments/);
    await page.getByLabel('Add a comment').fill('I drew this from memory.');
    await visit.button('Comment').click();
    await visit.choose('the comment of Owner', 'Reply');
    await page.getByLabel('Your reply').fill('It is checked now.');
    await submit('Reply');
    const [download] = await Promise.all([page.waitForEvent('download'), visit.choose('schedule.csv', 'Download')]);
    expect(await readFile(await download.path(), 'utf8')).toBe('a,b');
    await visit.inspect('article-cards');
    await visit.choose('schedule.csv', 'Delete');
    await submit('Delete file');
    await visit.go('/kb/review?tab=all', 'Review');
    await visit.choose('the review by Reviewer', 'Edit');
    await page.getByLabel('Notes').fill('Is the diagram still right?');
    await submit('Save');
    await visit.inspect('workflows');

    await visit.enter(reviewer, '/kb/review?tab=mine');
    await visit.choose('the review by Reviewer', 'Start');
    await visit.row('Using triggers').getByText('In progress').waitFor();
    await visit.link('Using triggers').click();
    await page.getByLabel('Add a comment').fill('One arrow is reversed.');
    await visit.button('Comment').click();
    await visit.choose('the comment of Reviewer', 'Edit');
    await visit.dialog().getByLabel('Comment', { exact: true }).fill('Two arrows are reversed.');
    await submit('Save');
    await visit.choose('the review by Reviewer', 'Finish');
    await page.getByLabel('Outcome').selectOption('changes_requested');
    await submit('Finish');
    await visit.row('Changes requested').waitFor();

    await visit.enter(owner, '/kb/moderation');
    await page.getByLabel('Select all').check();
    await visit.button('Mark as spam').click();
    await visit.heading('Nothing waits').waitFor();
    await visit.go('/kb/moderation?status=spam&q=arrows', 'Moderation');
    await visit.choose('the comment of Reviewer', 'Remove');
    await submit('Remove comment');
    await visit.heading('No comment matches').waitFor();
  });

  inFull('a file of 50 MiB goes there and back, and one byte more is refused', async () => {
    const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
    const { id } = await content.articles.create({ title: 'Large', content: '' });
    const file = randomBytes(ATTACHMENT_LIMITS.bytes + 1);
    await expect(content.attachments.upload({ id, filename: 'a.bin', file })).rejects.toMatchObject({ status: 413 });
    const stored = await content.attachments.upload({ id, filename: 'a.bin', file: file.subarray(1) });
    const back = await content.attachments.download({ id: stored.id });
    expect([stored.sha256, digest(back.content)]).toEqual([digest(file.subarray(1)), stored.sha256]);
  });
}
