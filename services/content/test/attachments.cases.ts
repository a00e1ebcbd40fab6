import { wholeAccount } from '#lib/authz';
import { newId, sql } from '#lib/database';
import { createHash, randomBytes } from 'node:crypto';
import { contentApi } from '../src/api/index.js';
import { mediaTypeOf } from '../src/attachments/media-type.js';
import { Uploads } from '../src/attachments/uploads.js';
import { database, guest, refusal, running, someDesk } from './desk.js';
import { PNG } from './newsroom.js';

const { articles, attachments } = contentApi;
const MIB = 1024 * 1024;
const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
const attach = (call, { id }, more = {}, options = {}) =>
  call(attachments.upload, { id, filename: 'notes.txt', file: 'Text.', ...more }, options);
const reads = (call, { id }) => refusal(call(attachments.download, { id })).then((status) => status !== 404);
const rowsOf = ({ principal }) =>
  database().rows(sql`SELECT id FROM attachments WHERE account_id = ${principal.account_id}`);

describe('an attachment', () => {
  it('comes back byte for byte across its pieces, with its checksum', async () => {
    const desk = someDesk();
    const file = randomBytes(MIB + 300_001);
    const stored = await attach(desk.owner, await desk.write(), {
      file,
      filename: '../résumé [1].bin',
      sha256: digest(file),
    });
    expect(stored).toMatchObject({ size: file.length, sha256: digest(file), filename: '.._résumé [1].bin' });
    expect(stored.markdown).toBe(`[..\\_résumé \\[1\\].bin](/api/v1/kb/attachments/${stored.id}/content)`);
    expect(digest((await desk.owner(attachments.download, { id: stored.id })).content)).toBe(digest(file));
  });

  it('may have the longest name that a disk allows', async () => {
    const desk = someDesk();
    const { filename } = await attach(desk.owner, await desk.write(), { filename: `${'a'.repeat(251)}.pdf` });
    expect(filename).toBe(`${'a'.repeat(196)}.pdf`);
  });

  it.each([
    [PNG, 'image/png'],
    ['\xff\xd8\xff\xe0', 'image/jpeg'],
    ['GIF89a/*', 'image/gif'],
    ['RIFF\0\n\0\0WEBPVP8', 'image/webp'],
    ['\0\0\0\x1cftypavif', 'image/avif'],
    ...['<svg onload="a()">', '<!doctype html>', '%PDF-1.7', 'a()', ' GIF89a', 'RIFF\0\0\0\0WAVE'].map((start) => [
      start,
      'application/octet-stream',
    ]),
  ])('is typed by its first bytes (%#)', (start, type) => expect(mediaTypeOf(Buffer.from(start, 'latin1'))).toBe(type));

  it('is read by whoever may read its article, and by nobody else', async () => {
    const desk = someDesk();
    const article = await desk.write({}, desk.author);
    const file = await attach(desk.author, article);
    const readers = () =>
      Promise.all([desk.author, desk.member, someDesk().owner, guest].map((call) => reads(call, file)));
    expect(await readers()).toEqual([true, false, false, false]);
    await desk.owner(articles.publish, { id: article.id });
    expect(await readers()).toEqual([true, true, false, false]);
    await desk.owner(articles.update, { id: article.id, is_public: true });
    expect(await readers()).toEqual([true, true, true, true]);
    expect(await refusal(attach(desk.member, article))).toBe(404);
    expect(await refusal(desk.member(attachments.remove, { id: file.id }))).toBe(404);
    expect(await refusal(desk.author(attachments.remove, { id: file.id }))).toBe(403);
    await desk.owner(articles.unpublish, { id: article.id });
    expect(await readers()).toEqual([true, false, false, false]);
    await desk.owner(articles.remove, { id: article.id });
    expect(await database().rows(sql`SELECT 1 FROM attachment_pieces WHERE attachment_id = ${file.id}`)).toEqual([]);
  });

  it('that is added to a published article waits for a publisher', async () => {
    const desk = someDesk();
    const { id } = await desk.write({}, desk.author);
    await desk.owner(articles.publish, { id });
    const [first, second] = [await attach(desk.author, { id }), await attach(desk.author, { id })];
    const listed = async () => (await guest(attachments.list, { id })).items.map((each) => each.id);
    await desk.owner(articles.update, { id, is_public: true });
    expect([await listed(), await reads(guest, first), await reads(desk.member, first)]).toEqual([[], false, false]);

    expect(await refusal(desk.author(attachments.publish, { id: first.id }))).toBe(403);
    await desk.owner(attachments.publish, { id: first.id });
    expect(await listed()).toEqual([first.id]);

    const { revision } = await desk.author(articles.update, { id, content: 'Reviewed.' });
    const unreviewed = await attach(desk.author, { id });
    await desk.author(articles.update, { id, content: 'Not reviewed.' });
    await desk.owner(articles.publish, { id, revision });
    expect(await listed()).toEqual([first.id, second.id]);
    await desk.owner(articles.publish, { id });
    expect(await listed()).toEqual([first.id, second.id, unreviewed.id]);
  });

  it("keeps to the account's quota, also side by side, and gives its room back", async () => {
    const desk = someDesk();
    const article = await desk.write();
    const both = await Promise.allSettled(
      [1, 2].map(() => attach(desk.owner, article, { file: Buffer.alloc(MIB + 1) })),
    );
    expect(both.map(({ reason }) => reason?.message ?? '').sort()).toEqual(['', expect.stringContaining('2 MiB')]);
    await desk.owner(attachments.remove, { id: both.find(({ value }) => value).value.id });
    expect(await desk.owner(attachments.usage)).toEqual({ used_bytes: 0, quota_bytes: 2 * MIB });
  });

  it('leaves nothing if it is empty, differs from its checksum, breaks off or is a repeat', async () => {
    const desk = someDesk();
    const article = await desk.write();
    expect(await refusal(attach(desk.owner, article, { file: '' }))).toBe(422);
    expect(await refusal(attach(desk.owner, article, { sha256: digest('Other.') }))).toBe(422);
    async function* content() {
      yield PNG;
      throw new Error('The broker went away.');
    }
    const call = {
      scope: wholeAccount(desk.principal.account_id),
      input: { id: article.id, filename: 'a' },
      file: { size: 999, content: content() },
    };
    await expect(running.services.get('content', Uploads).take(call)).rejects.toThrow('went away');
    expect(await rowsOf(desk)).toEqual([]);

    const key = { idempotencyKey: newId() };
    const { id } = await attach(desk.owner, article, {}, key);
    expect((await attach(desk.owner, article, {}, key)).id).toBe(id);
    expect(await refusal(attach(desk.owner, article, { file: 'Other' }, key))).toBe(409);
    expect(await rowsOf(desk)).toEqual([{ id }]);
  });

  it('whose process died is hidden, and then swept away', async () => {
    const desk = someDesk();
    const article = await desk.write();
    const [dead, live] = [await attach(desk.owner, article), await attach(desk.owner, article)];
    await database().execute(sql`
      UPDATE attachments SET state = 'arriving', created_at = now() - (id = ${dead.id})::int * interval '1 hour'
      WHERE article_id = ${article.id}`);
    expect([await reads(desk.owner, dead), (await desk.owner(attachments.list, { id: article.id })).items]).toEqual([
      false,
      [],
    ]);
    await running.services.get('content', Uploads).sweep();
    expect(await rowsOf(desk)).toEqual([{ id: live.id }]);
  });
});
