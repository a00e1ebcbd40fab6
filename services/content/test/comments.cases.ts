import { newId, sql } from '#lib/database';
import { COMMENT_LIMITS } from '../src/api/comments.js';
import { contentApi } from '../src/api/index.js';
import { database, guest, refusal } from './desk.js';
import { listen, someNewsroom } from './newsroom.js';

const { articles, comments } = contentApi;

async function someDiscussion(fields = {}) {
  const room = someNewsroom();
  const { id } = await room.publish(fields);
  return {
    ...room,
    id,
    say: (call, content, parent?) => call(comments.create, { id, content, parent_id: parent?.id }),
    seenBy: async (call) =>
      (await call(comments.list, { id })).items.map(({ depth, content }) => `${'>'.repeat(depth)}${content}`),
    judge: (comment, status, more = {}) => room.owner(comments.moderate, { id: comment.id, status, ...more }),
  };
}

describe('a comment', () => {
  it('is seen by its author and moderators until it is approved, and again after an edit', async () => {
    const { hire, owner, say, seenBy, judge, principal } = await someDiscussion();
    const heard = listen(principal);
    const [author, other] = [hire('Author'), hire('Other')];
    const views = () => Promise.all([author, owner, other, guest].map(seenBy));
    const comment = await say(author, 'First');
    expect(comment).toMatchObject({ status: 'pending', author_name: 'Author' });
    expect(await views()).toEqual([['First'], ['First'], [], []]);
    expect(await refusal(other(comments.moderate, { id: comment.id, status: 'approved' }))).toBe(403);
    const { updated_at } = await judge(comment, 'approved');
    expect((await views()).flat()).toHaveLength(4);

    await author(comments.update, { id: comment.id, content: 'Second' });
    expect(await views()).toEqual([['Second'], ['Second'], [], []]);
    expect(await refusal(judge(comment, 'approved', { unchanged_since: updated_at }))).toBe(409);
    await judge(comment, 'spam');
    expect(await refusal(author(comments.update, { id: comment.id, content: 'Third' }))).toBe(409);
    expect(heard('Happened').map(({ type, data }) => `${type} ${data.status}`)).toEqual([
      'comment.created pending',
      'comment.moderated approved',
      'comment.edited pending',
      'comment.moderated spam',
    ]);
  });

  it('is edited by its author alone, and removed by them or a moderator', async () => {
    const { hire, owner, say, judge } = await someDiscussion();
    const { id } = await judge(await say(hire('Author'), 'Mine'), 'approved');
    const tries = [hire('Other'), someNewsroom().owner].flatMap((call) => [
      call(comments.update, { id, content: 'x' }),
      call(comments.remove, { id }),
    ]);
    expect(await Promise.all(tries.map(refusal))).toEqual([404, 404, 404, 404]);
    expect(await refusal(owner(comments.update, { id, content: 'Theirs' }))).toBe(403);
    await owner(comments.remove, { id });
    expect(await refusal(owner(comments.remove, { id }))).toBe(404);
  });

  it('stands before its replies, which outlive it, to a bounded depth', async () => {
    const { owner, say, seenBy, id } = await someDiscussion();
    const [first, second] = [await say(owner, 'a'), await say(owner, 'b')];
    let last = first;
    for (let level = 1; level < COMMENT_LIMITS.levels; level++) last = await say(owner, `a${level}`, last);
    await say(owner, 'again', first);
    expect(await refusal(say(owner, 'Too deep', last))).toBe(422);
    for (const each of [first, second]) await owner(comments.remove, { id: each.id });
    expect(await seenBy(guest)).toEqual(['null', '>a1', '>>a2', '>>>a3', '>>>>a4', '>again']);
    const { items, pagination } = await guest(comments.list, { id, per_page: 2 });
    expect([pagination.total_count, items]).toMatchObject([
      6,
      [{ status: 'hidden', author_name: null }, { created_by: null }],
    ]);
    expect(await database().row(sql`SELECT content, created_by FROM comments WHERE id = ${first.id}`)).toEqual({
      content: '',
      created_by: null,
    });
  });

  it('answers only an approved comment of the same article', async () => {
    const { hire, owner, say, publish } = await someDiscussion();
    const elsewhere = await owner(comments.create, { id: (await publish()).id, content: 'Elsewhere' });
    for (const parent of [await say(hire('Author'), 'Pending'), elsewhere])
      expect(await refusal(say(owner, 'Reply', parent))).toBe(422);
  });

  it('does not go out with the draft or the private article that it was made on', async () => {
    const { hire, owner, say, seenBy, id } = await someDiscussion({ status: 'draft', is_public: false });
    const member = hire('Member');
    const remark = await say(owner, 'On the draft');
    expect(await refusal(say(member, 'Unseen'))).toBe(404);
    await owner(articles.publish, { id });
    await say(owner, 'Among us');
    await owner(articles.update, { id, is_public: true });
    await say(owner, 'Still on the draft', remark);
    await say(owner, 'For all');
    expect([await seenBy(member), await seenBy(guest)]).toEqual([['Among us', 'For all'], ['For all']]);
    const moderator = hire('Moderator', { permissions: ['article:read:*', 'comment:moderate:*'] });
    expect((await moderator(comments.queue, { status: 'approved' })).items.map(({ content }) => content)).toEqual([
      'For all',
      'Among us',
    ]);
    expect(await refusal(moderator(comments.moderate, { id: remark.id, status: 'spam' }))).toBe(404);
  });

  it("from another account waits for the article's own moderators, and never shows an address", async () => {
    const { hire, owner, say } = await someDiscussion({ title: 'Ours' });
    const stranger = someNewsroom().owner;
    const { id } = await say(stranger, 'Hello');
    expect((await stranger(comments.queue)).items).toEqual([]);
    expect(await refusal(stranger(comments.moderate, { id, status: 'approved' }))).toBe(404);
    expect((await owner(comments.queue)).items).toMatchObject([{ id, is_outside: true, article_title: 'Ours' }]);
    await stranger(comments.remove, { id });
    expect((await say(hire('someone@example.com'), 'Hello')).author_name).toBeNull();
  });

  it('is moderated with others, all or none', async () => {
    const { hire, owner, say } = await someDiscussion();
    const author = hire('Author');
    const comment_ids = [(await say(author, '100% off')).id, (await say(author, 'Thanks')).id];
    expect((await owner(comments.queue, { q: '%' })).items).toMatchObject([{ content: '100% off' }]);
    expect(
      await refusal(owner(comments.moderateMany, { comment_ids: [...comment_ids, newId()], status: 'spam' })),
    ).toBe(404);
    expect((await owner(comments.queue)).items.map(({ id }) => id)).toEqual(comment_ids);
    expect(await owner(comments.moderateMany, { comment_ids, status: 'rejected' })).toEqual({ changed: 2 });
    expect((await owner(comments.queue)).items).toEqual([]);
  });

  it('that was rejected comes back only if its author has room in the queue', async () => {
    const { hire, say, judge } = await someDiscussion();
    const author = hire('Author');
    const { id } = await judge(await say(author, 'Rejected'), 'rejected');
    await database().execute(sql`
      INSERT INTO comments SELECT copy.* FROM comments, generate_series(1, ${COMMENT_LIMITS.pendingPerAuthor}::int) AS n,
        jsonb_populate_record(comments, jsonb_build_object('id', md5(id::text || n)::uuid, 'status', 'pending')) AS copy
      WHERE comments.id = ${id}`);
    expect(await refusal(author(comments.update, { id, content: 'Again' }))).toBe(409);
  });

  it('is one of a bounded number in ten minutes, edits included', async () => {
    const { hire, say } = await someDiscussion();
    const author = hire('Author');
    const { id } = await say(author, 'One');
    await database().execute(sql`UPDATE comment_allowances SET spent = 29 WHERE user_id = ${author.id}`);
    await author(comments.update, { id, content: 'Two' });
    expect(await refusal(say(author, 'Three'))).toBe(429);
    await database().execute(sql`UPDATE comment_allowances SET ends_at = now() WHERE user_id = ${author.id}`);
    await say(author, 'Three');
  });
});
