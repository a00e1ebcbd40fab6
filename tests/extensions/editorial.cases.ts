import { eventually, inFull } from '#lib/testing';
import { createHash, randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { ATTACHMENT_LIMITS } from '../../services/content/src/api/attachments.js';
import { contentOf, picture, publishWith } from './content-steps.js';

export default function editorialCases(visit) {
  let owner, content;
  const publish = (fields) => publishWith(content, fields);

  /** A member, once the extension's permissions have reached their role. */
  async function newMember(name) {
    const person = await visit.newMember(owner, name);
    const own = await contentOf(visit, person);
    await eventually(() => own.workflows.list());
    return { ...person, content: own };
  }

  beforeAll(async () => {
    await visit.withExtension('content');
    owner = await visit.newOwner();
    content = await contentOf(visit, owner);
    await eventually(() => content.workflows.list());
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
      { name: 'diagram.jpg', mimeType: 'image/jpeg', buffer: await picture(page, '#eab04e') },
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
