import { sql } from '#lib/database';
import { contentApi } from '../src/api/index.js';
import { OverdueNotices } from '../src/editorial/overdue-notices.js';
import { as, database, refusal, running } from './desk.js';
import { listen, someNewsroom } from './newsroom.js';

const { articles, workflows } = contentApi;
const daysFromNow = (days) => new Date(Date.now() + days * 86_400_000).toISOString();

async function someReview(fields = {}) {
  const room = someNewsroom();
  const heard = listen(room.principal);
  const [author, reviewer, other] = ['Author', 'Reviewer', 'Other'].map((name) => room.hire(name));
  const article = await room.write({ title: 'Draft', status: 'review' }, author);
  const ask = (more = {}, call = author) =>
    call(workflows.create, { id: article.id, kind: 'review', assignee_id: reviewer.id, ...more });
  return { ...room, heard, author, reviewer, other, article, ask, id: (await ask(fields)).id };
}

describe('a workflow', () => {
  it('lets its assignee read the draft, and no more, until they finish it', async () => {
    const { author, reviewer, other, article, id, ask, heard } = await someReview({ notes: 'The figures.' });
    const reads = (call) => refusal(call(articles.get, { id: article.id }));
    expect([await reads(reviewer), await reads(other), await refusal(other(workflows.get, { id }))]).toEqual([
      'no refusal',
      404,
      404,
    ]);
    expect(heard('Notice')).toMatchObject([{ userId: reviewer.id, text: 'Please review "Draft".\n\nThe figures.' }]);
    expect(await refusal(reviewer(articles.update, { id: article.id, title: 'Mine' }))).toBe(404);
    expect(await refusal(ask({ assignee_id: other.id }, reviewer))).toBe(404);
    expect(await refusal(author(workflows.finish, { id, outcome: 'approved' }))).toBe(403);

    expect(await reviewer(workflows.start, { id })).toMatchObject({
      status: 'in_progress',
      article_title: 'Draft',
      assignee_name: 'Reviewer',
    });
    await author(articles.update, { id: article.id, content: 'Changed meanwhile.' });
    const finish = (more) =>
      reviewer(workflows.finish, { id, outcome: 'changes_requested', notes: 'Too long.', ...more });
    expect([await refusal(finish({ outcome: 'completed' })), await refusal(finish({ expected_revision: 1 }))]).toEqual([
      422, 409,
    ]);
    expect(await finish({ expected_revision: 2 })).toMatchObject({ status: 'done', revision: 2, article_title: null });
    expect([await refusal(finish({})), await reads(reviewer)]).toEqual([409, 404]);
    expect(
      heard('Happened')
        .map(({ type }) => type)
        .slice(-2),
    ).toEqual(['workflow.assigned', 'workflow.finished']);
  });

  it("does not lift a policy's deny", async () => {
    const { reviewer, article, id } = await someReview();
    const rules = [{ policy_id: 'p', effect: 'deny', permissions: [`article:read:${article.id}`], conditions: [] }];
    const denied = as({ ...reviewer.principal, rules });
    expect(await refusal(denied(articles.get, { id: article.id }))).toBe(404);
    expect((await denied(workflows.list)).items).toMatchObject([{ id, article_title: null }]);
  });

  it('goes only to an active person of the account, and takes the draft along when it is handed on', async () => {
    const { author, reviewer, other, hire, article, id, ask } = await someReview();
    const unfit = [someNewsroom().hire('Stranger'), hire('Away', { active: false }), hire('Key', { person: false })];
    expect(await Promise.all(unfit.map((each) => refusal(ask({ assignee_id: each.id }))))).toEqual([404, 422, 422]);
    expect(await refusal(author(workflows.update, { id, assignee_id: unfit[0].id }))).toBe(404);
    await author(workflows.update, { id, assignee_id: other.id });
    const reads = () => Promise.all([reviewer, other].map((call) => refusal(call(articles.get, { id: article.id }))));
    expect(await reads()).toEqual([404, 'no refusal']);
    await author(workflows.cancel, { id });
    expect(await reads()).toEqual([404, 404]);
  });

  it('is listed by its due date, and in the queue with its article', async () => {
    const { owner, author, reviewer, other, article, id, ask } = await someReview();
    const [soon, late] = [
      await ask({ due_at: daysFromNow(1), kind: 'approval' }),
      await ask({ due_at: daysFromNow(-1) }),
    ];
    const listed = async (call, filters = {}) => (await call(workflows.list, filters)).items.map((each) => each.id);
    expect([await listed(reviewer), await listed(other)]).toEqual([[late.id, soon.id, id], []]);
    expect([await listed(owner, { status: 'overdue' }), await listed(author, { kind: 'approval' })]).toEqual([
      [late.id],
      [soon.id],
    ]);
    expect(await listed(other, { article_id: article.id, assignee_id: reviewer.id })).toEqual([]);

    await reviewer(workflows.finish, { id, outcome: 'approved' });
    const outcomes = async () =>
      (await owner(workflows.queue)).items.map((each) => each.workflows.map(({ outcome }) => outcome));
    expect([await outcomes(), (await other(workflows.queue)).items]).toEqual([[[null, null, 'approved']], []]);
    await author(articles.update, { id: article.id, content: 'Not what was approved.' });
    expect(await outcomes()).toEqual([[null, null]]);
  });

  it('that is overdue is told of once a day, however many sweep at once', async () => {
    const { reviewer, other, ask, heard } = await someReview({ due_at: daysFromNow(-2) });
    const second = await ask({ due_at: daysFromNow(-1), kind: 'translation' });
    await ask({ due_at: daysFromNow(1), assignee_id: other.id });
    const sweep = () => running.services.get('content', OverdueNotices).sweep();
    const told = () => heard('Notice').filter(({ subject }) => subject.includes('overdue'));
    await Promise.all([sweep(), sweep(), sweep()]);
    await sweep();
    expect(told()).toMatchObject([
      {
        userId: reviewer.id,
        subject: '2 editorial workflows are overdue',
        text: expect.stringContaining('translate "Draft"'),
      },
    ]);
    expect(heard('Happened').filter(({ type }) => type === 'workflow.overdue')).toMatchObject([{ data: { count: 2 } }]);

    await reviewer(workflows.finish, { id: second.id, outcome: 'completed' });
    await database().execute(sql`UPDATE overdue_notices SET sent_on = sent_on - 1 WHERE user_id = ${reviewer.id}`);
    await sweep();
    expect(told().map(({ subject }) => subject)[1]).toBe('An editorial workflow is overdue');
  });
});
