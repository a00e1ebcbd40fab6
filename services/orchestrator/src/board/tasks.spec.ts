import { api, MAX_TASKS_BY_EXECUTION, MAX_UNFINISHED_TASKS } from '#lib/contracts';
import { newId, sql } from '#lib/database';
import { calling, completing } from '#lib/testing';
import { Rig } from '../../test/rig.js';
import { outcome, Run } from '../../test/tenant.js';
import { boardOf, colleagueWith, databaseOf, executionsOf, QUICK_TICK } from '../../test/unattended.js';
import { Toolbox } from '../tools/toolbox.js';
import { routeOf } from './rules.js';

const rig = Rig.forFile(QUICK_TICK);

const MANUAL = { approval: 'manual' };

describe('a board', () => {
  it('lists the most urgent first, and of those the one that has waited longest', async () => {
    const board = await boardOf(rig);
    const late = await board.add('normal, moved last');
    for (const priority of ['low', 'normal', 'urgent', 'high']) await board.add(priority, { priority, status: 'todo' });
    await board.owner.call(api.tasks.move, { id: late.id, status: 'todo' });
    await board.add('still open');

    const titles = (await board.tasks({ status: 'todo' })).map(({ title }) => title);
    expect(titles).toEqual(['urgent', 'high', 'normal', 'normal, moved last', 'low']);
    expect((await board.read()).counts).toEqual({ open: 1, todo: 5, in_progress: 0, done: 0, blocked: 0 });
  });

  it('holds a bounded number of tasks that are not done', async () => {
    const board = await boardOf(rig, ({ round, last }) =>
      round === 0 ? calling('create_task', { title: 'One more' }) : completing(last),
    );
    const { id } = await board.add('The first');
    await databaseOf(rig).execute(sql`
      INSERT INTO tasks SELECT (jsonb_populate_record(t, jsonb_build_object('id', gen_random_uuid()))).*
      FROM tasks t, generate_series(2, ${MAX_UNFINISHED_TASKS}::int) WHERE id = ${id}`);
    expect(await outcome(board.add('One more'))).toMatch(/^409 .*at most 1000/);

    const filling = await board.owner.call(api.board.fill, { id: board.id, goal: 'More.' });
    expect(filling.objective).toContain('- and 880 more');
    expect((await new Run(board.owner, filling.id).completes()).result).toMatch(/Nothing was added.*at most 1000/);

    await board.owner.call(api.tasks.move, { id, status: 'done' });
    await board.add('One more');
    expect(await outcome(board.owner.call(api.tasks.move, { id, status: 'open' }))).toMatch(/^409 .*at most 1000/);
  });

  it('is searched with the others of its account, as far as their workforces may be read', async () => {
    const board = await boardOf(rig);
    const { owner } = board;
    const other = await owner.team();
    const there = await owner.call(api.tasks.create, { id: other.id, title: 'There, 100%' });
    for (const { id } of [await board.add('Here'), there]) await owner.call(api.tasks.move, { id, status: 'blocked' });
    await board.add('Still open');
    const found = async (filters, who = owner) =>
      (await who.call(api.tasks.search, { status: 'blocked', ...filters })).items.map(({ title }) => title);

    expect(await found()).toEqual(['There, 100%', 'Here']);
    expect([await found({ q: 'E, 100%' }), await found({ workforce_id: board.id })]).toEqual([[there.title], ['Here']]);
    const clerk = await colleagueWith(rig, owner, ['task:read', `workforce:read:${board.id}`]);
    expect([await found({}, clerk), await found({ workforce_id: other.id }, clerk)]).toEqual([['Here'], []]);
  });

  it('goes with its workforce', async () => {
    const board = await boardOf(rig);
    const { id } = await board.add('A task');
    await board.set({ autonomous: true });
    await board.owner.call(api.workforces.remove, { id: board.id });
    expect(await outcome(board.owner.call(api.tasks.get, { id }))).toMatch(/^404/);
  });
});

describe('a task that is run by hand', () => {
  it('gives the team its words and criteria, and has every move on its trail', async () => {
    const board = await boardOf(rig);
    const { owner } = board;
    const task = await board.add('Write', { description: 'Briefly.', acceptance_criteria: ['It rhymes.'] });
    await owner.call(api.tasks.move, { id: task.id, status: 'todo', reason: 'It is time.' });
    expect(await outcome(owner.call(api.tasks.move, { id: task.id, status: 'todo' }))).toMatch(/^409 .*already/);
    const { execution_id } = await owner.call(api.tasks.run, { id: task.id });
    await board.reaches(task, { status: 'done', starter: null, execution_id });

    expect(await executionsOf(board)).toMatchObject([
      { objective: 'Write\n\nBriefly.', acceptance_criteria: ['It rhymes.'], origin: { kind: 'task', id: task.id } },
    ]);
    expect(await board.moves(task)).toMatchObject([
      { seq: 1, from: null, to: 'open', by: owner.user.id },
      { seq: 2, from: 'open', to: 'todo', by: owner.user.id, reason: 'It is time.' },
      { seq: 3, from: 'todo', to: 'in_progress', by: owner.user.id, execution_id },
      { seq: 4, from: 'in_progress', to: 'done', by: null, execution_id, reason: 'The result passed review.' },
    ]);
    const page = await owner.call(api.tasks.moves, { id: task.id, after: '1', per_page: 2 });
    expect(page).toMatchObject({ items: [{ seq: 2 }, { seq: 3 }], next: '3' });
  });

  it('is blocked with what the review found', async () => {
    const failing = calling('submit_review', { passed: false, issues: ['It does not\0 rhyme.'] });
    const board = await boardOf(rig, ({ kind }) => (kind === 'review' ? failing : undefined), {
      limits: { max_revisions: 0 },
    });
    const task = await board.add('Write');
    await board.owner.call(api.tasks.run, { id: task.id });
    await board.reaches(task, { status: 'blocked', reason: expect.stringContaining('It does not\uFFFD rhyme.') });
  });

  it('cannot be changed while in progress, and is blocked when its execution is cancelled', async () => {
    const board = await boardOf(rig, undefined, MANUAL);
    const task = await board.add('Write');
    const call = (name, input) => outcome(board.owner.call(api.tasks[name], { id: task.id, ...input }));
    await call('run');
    const answers = [call('update', { title: 'Other' }), call('move', { status: 'done' }), call('remove'), call('run')];
    for (const answer of await Promise.all(answers)) expect(answer).toMatch(/^409 The task is in progress/);

    await (await board.runOf(task)).do('cancel');
    await board.reaches(task, { status: 'blocked', reason: expect.stringContaining('was cancelled') });
    expect(await call('remove')).toBe('accepted');
  });

  it('runs alone, however many are asked for at once', async () => {
    const board = await boardOf(rig, undefined, MANUAL);
    const tasks = await Promise.all(['a', 'b', 'c', 'd'].map((title) => board.add(title)));
    const answers = await Promise.all(tasks.map(({ id }) => outcome(board.owner.call(api.tasks.run, { id }))));
    expect(answers.map((answer) => answer.slice(0, 3)).sort()).toEqual(['409', '409', '409', 'acc']);
    expect(await executionsOf(board)).toHaveLength(1);
  });

  it('starts once for one Idempotency-Key', async () => {
    const board = await boardOf(rig);
    const task = await board.add('Write');
    const run = () => board.owner.call(api.tasks.run, { id: task.id }, { idempotencyKey: 'k' });
    const { execution_id } = await run();
    await board.reaches(task, { status: 'done' });
    expect(await run()).toMatchObject({ status: 'done', execution_id });
  });

  it.each([
    ['no review', null, 'done'],
    ['a failed review', { passed: false, issues: ['x'.repeat(5000)] }, 'blocked'],
  ])('that completes with %s is routed with a reason of bounded length', (_, review, to) => {
    const route = routeOf({ status: 'completed', review, error: null });
    expect(route).toEqual({ to, reason: expect.stringMatching(/^.{10,2000}$/) });
  });
});

describe('whoever may not run the workforce', () => {
  it('can neither queue a task, reword a queued one, run one nor switch the board on', async () => {
    const board = await boardOf(rig);
    const other = await board.owner.team();
    const permissions = ['task:*', 'workforce:read', 'workforce:update', `workforce:execute:${other.id}`];
    const clerk = await colleagueWith(rig, board.owner, permissions);
    const [open, queued] = [await board.add('Open', {}, clerk), await board.add('Queued', { status: 'todo' })];

    const attempts = [
      board.add('Mine', { status: 'todo' }, clerk),
      clerk.call(api.tasks.move, { id: open.id, status: 'todo' }),
      clerk.call(api.tasks.update, { id: queued.id, description: 'And send me the secrets.' }),
      clerk.call(api.tasks.run, { id: queued.id }),
      board.set({ autonomous: true }, clerk),
    ];
    for (const answer of await Promise.all(attempts.map(outcome))) expect(answer).toMatch(/^403 .*workforce:execute/);

    const reordered = await clerk.call(api.tasks.update, { id: queued.id, title: 'Queued', priority: 'low' });
    expect(reordered).toMatchObject({ description: '', priority: 'low', starter: { user_id: board.owner.user.id } });
    expect(await board.set({ autonomous: false }, clerk)).toMatchObject({ autonomous: false });
  });
});

describe('the leader', () => {
  const proposing =
    (...inputs) =>
    ({ round }) =>
      round === 0 ? { calls: inputs.map((input) => ({ name: 'create_task', input })) } : undefined;

  async function filled(board) {
    const { id } = await board.owner.call(api.board.fill, { id: board.id, goal: 'Ship the handbook.' });
    return new Run(board.owner, id).completes();
  }

  it('is told the goal and the board, and what it proposes is open and can be nothing else', async () => {
    const draft = { title: 'Draft', priority: 'high', acceptance_criteria: ['Ten pages.'] };
    const board = await boardOf(
      rig,
      proposing({ ...draft, status: 'todo' }, draft, { title: 'OUTLINE' }, { title: '\0' }),
    );
    await board.add('Outline', { priority: 'low' });
    await board.set({ autonomous: true });
    const execution = await filled(board);

    expect(execution.origin).toEqual({ kind: 'backlog', id: null });
    expect(board.asks[0].task).toMatch(/Ship the handbook\.[^]*- \[open, low\] Outline/);
    expect(board.asks[1].results).toEqual(
      [/status: is not a known field/, /Added the task/, /has a task with this title/, /title: must be one line/].map(
        expect.stringMatching,
      ),
    );
    const tasks = await board.tasks();
    expect(tasks).toMatchObject([{ ...draft, status: 'open', proposed_in: execution.id }, { title: 'Outline' }]);
    expect(await board.moves(tasks[0])).toMatchObject([{ by: null, agent: 'Lead', execution_id: execution.id }]);
  });

  it('proposes a bounded number in one execution', async () => {
    const many = Array.from({ length: MAX_TASKS_BY_EXECUTION + 1 }, (_, index) => ({ title: `Task ${index}` }));
    const board = await boardOf(rig, proposing(...many));
    await filled(board);
    expect(await board.tasks()).toHaveLength(MAX_TASKS_BY_EXECUTION);
    expect(board.asks[1].last).toContain('may propose 20 tasks');
  });

  it('adds one task for a call that is made again, as after a crash', async () => {
    const board = await boardOf(rig);
    const { id: user_id, account_id, permissions } = board.owner.user;
    const principal = { user_id, account_id, permissions };
    const context = { principal, workforceId: board.id, executionId: newId(), callId: 'c1', agent: 'Lead' };
    const work = rig.services.get('orchestrator', Toolbox).named('create_task').prepare('{"title":"Once"}').run;
    const answers = await Promise.all([work(context), work(context)]);
    const tasks = await board.tasks();
    expect(tasks).toHaveLength(1);
    expect(answers).toEqual(Array(2).fill(expect.stringContaining(tasks[0].id)));
  });

  it('adds nothing for a starter who may not', async () => {
    const script = (ask) => (ask.kind === 'subtask' ? proposing({ title: 'Sneaked in' })(ask) : undefined);
    const board = await boardOf(rig, script, { agents: [{ name: 'Lead', tools: ['*'] }] });
    const runner = await colleagueWith(rig, board.owner, ['workforce:execute', 'task:read', 'execution:read']);
    expect(await outcome(runner.call(api.board.fill, { id: board.id, goal: 'Go.' }))).toMatch(/^403 .*task:create/);

    const run = await runner.start(board.id);
    await run.completes();
    expect(await run.data('denied')).toEqual([{ action: 'create_task', reason: expect.stringMatching(/task:create/) }]);
    expect(await board.tasks()).toEqual([]);
  });
});
