import { eventually, inFull } from '#lib/testing';
import { labFor, WIDE_PLAN } from './lab.js';

const COMPLETED = { status: 'completed' };

export default function cases(visit) {
  const lab = labFor(visit);
  let api, script, page, button, heading, inspect;
  beforeAll(() => void ({ api, script, page, button, heading, inspect } = { ...visit, ...lab }));
  const item = (name) => page.getByRole('article', { name });
  const counted = (total) => page.getByRole('link', { name: new RegExp(`^Inbox ${total} ?waiting`) }).waitFor();

  test('the kill switch is engaged and released, and a plan is approved in the inbox', async () => {
    script.subtasks = WIDE_PLAN.slice(0, 1);
    const id = await lab.start('Write a brief.', { waiting_for: 'approval' }, lab.careful);
    await visit.go('/inbox', 'Inbox');
    await button('Kill switch').click();
    await page.getByLabel('Reason').fill('A key has leaked.');
    await button('Stop every agent').click();
    await page.getByRole('alert').getByText('A key has leaked.').waitFor();
    expect((await api.killSwitches.get()).account).toMatchObject({ reason: 'A key has leaked.' });
    await item('Write a brief.').getByRole('heading').waitFor();
    await counted(1);
    await inspect('inbox-stopped');

    await button('Release').click();
    await button('Release the switch').click();
    await page.getByText('A key has leaked.').first().waitFor({ state: 'detached' });
    await item('Write a brief.').getByText('Collect the sources, with care.').waitFor();
    await button('Approve').click();
    await heading('Nothing waits for you').waitFor();
    await lab.reaches(id, COMPLETED);
  });

  inFull('questions, tool calls, unknown outcomes and halts are all settled in place', async () => {
    script.replies = [[['append_file', { path: 'log.txt', content: 'Once.' }]]];
    const first = await lab.start('Append to the log.', COMPLETED);
    const { items } = await api.executions.events({ id: first, per_page: 100 });
    const { seq } = items.find(({ type, data }) => type === 'tool_finished' && data.name === 'append_file');
    const { id: unknown } = await api.executions.rerun({ id: first, from_seq: seq });
    await lab.reaches(unknown, { waiting_for: 'tool_outcome' });

    await api.agents.update({ id: lab.agent.id, ask_tools: ['append_file'] });
    const allowed = await lab.start('Note the release.', { waiting_for: 'approval' });
    const refused = await lab.start('Note the rumour.', { waiting_for: 'approval' });
    Object.assign(script, { replies: undefined, asks: true });
    const asking = await lab.start('Write the handover.', { waiting_for: 'answer' });
    Object.assign(script, { asks: false, subtasks: WIDE_PLAN });
    const halted = await lab.start('Plan the launch.', { waiting_for: 'approval' }, lab.careful);
    await api.executions.halt({ id: halted });

    await page.goto('/inbox');
    await counted(5);
    await item('Plan the launch.').getByRole('button', { name: 'Resume' }).click();
    await item('Plan the launch.').getByText('Write the brief, with care.').waitFor();
    await item('Note the release.').getByText('"content":"Once."').waitFor();
    await page.getByLabel('Your answer').fill('The night shift.');
    await inspect('inbox');

    // The second half of a double click decides nothing.
    await button('Run it again').dispatchEvent('click', { detail: 2 });
    await button('It happened').click();
    await item('Note the rumour.').getByLabel('Reason').fill('Unconfirmed.');
    await button('Reject the call', item('Note the rumour.')).click();
    await button('Approve the call', item('Note the release.')).click();
    await counted(2);
    await button('Answer').click();
    await button('Approve').click();
    await heading('Nothing waits for you').waitFor();
    await inspect('inbox-empty');

    for (const id of [unknown, allowed, refused, asking, halted]) await lab.reaches(id, COMPLETED);
    const receipt = (id) => api.executions.receipt({ id });
    expect((await receipt(refused)).approvals).toMatchObject([{ decision: 'rejected', reason: 'Unconfirmed.' }]);
    expect((await receipt(allowed)).approvals).toMatchObject([{ decision: 'approved' }]);
    const { items: steps } = await api.executions.events({ id: unknown, per_page: 100 });
    expect(steps.find(({ type }) => type === 'question_answered').data.outcome).toBe('happened');
    expect(JSON.stringify(visit.model.getRequests())).toContain('The night shift.');
    await visit.go(`/executions/${refused}?tab=receipt`, 'Note the rumour.');
    await visit.card('Approvals').getByText('Unconfirmed.').waitFor();
    await inspect('execution-receipt-approvals');
    await api.agents.update({ id: lab.agent.id, ask_tools: [] });
  });

  inFull('blocked tasks wait there too, and are run or moved from it', async () => {
    for (const title of ['Publish the prices', 'Translate the terms']) {
      const { id } = await api.tasks.create({ id: lab.team.id, title });
      await api.tasks.move({ id, status: 'blocked', reason: 'The wording is not agreed.' });
    }
    await visit.go('/inbox', 'Inbox');
    await counted(2);
    await item('Translate the terms').getByText('The wording is not agreed.').waitFor();
    await inspect('inbox-tasks');
    await visit.choose('Translate the terms', 'Move to Open');
    await button('Move').click();
    await button('Run now', item('Publish the prices')).click();
    await button('Run').click();
    await heading('Nothing waits for you').waitFor();
    await eventually(async () =>
      expect((await api.board.get({ id: lab.team.id })).counts).toMatchObject({ open: 1, done: 1 }),
    );
  });

  inFull("the operator's switch appears by itself, and a board says that it was refused", async () => {
    const { id } = lab.team;
    const { killSwitches } = visit.admin.api;
    const banner = page.getByRole('alert').filter({ hasText: 'The operator has stopped every agent. Maintenance.' });
    await api.tasks.create({ id, title: 'Tidy the archive', status: 'todo' });
    await visit.go(`/board?workforce=${id}`, 'Board');
    await page.getByText('Tidy the archive').waitFor();
    await killSwitches.engageSystem({ reason: 'Maintenance.' });
    try {
      await banner.waitFor();
      expect(await banner.locator('a, button').count()).toBe(0);
      await api.board.update({ id, autonomous: true });
      await page.getByText('No task could be started.').waitFor();
      await inspect('board-refused');
    } finally {
      await killSwitches.releaseSystem();
    }
    await banner.waitFor({ state: 'detached' });
    await button('Try in my name').click();
    await page.getByRole('region', { name: 'Done' }).getByText('Tidy the archive').waitFor();
    expect(await page.getByText('No task could be started.').count()).toBe(0);
    await api.board.update({ id, autonomous: false });
  });

  inFull('an execution that is short of credits says so, and goes on when they arrive', async () => {
    const { account_id } = lab.owner.user;
    const { available } = await api.billing.balance();
    const adjust = (amount) => visit.admin.api.billing.adjustCredits({ id: account_id, amount, reason: 'A test.' });
    await adjust(-available);
    await lab.start('Write notes on credit.', { waiting_for: 'credits' });
    await visit.go('/inbox', 'Inbox');
    await item('Write notes on credit.').getByText('The balance does not cover').waitFor();
    await visit.link('Write notes on credit.').click();
    await lab.status('Needs credits');
    await heading('Waiting for credits').waitFor();
    await inspect('execution-credits');

    visit.model.nextRequestError(400, { message: 'This model has been retired.' });
    await adjust(available);
    await lab.status('Failed');
    await lab.timeline().getByText('This model has been retired.').first().waitFor();
  });

  inFull('the kill switch halts work and resumes it, and a member sees only its banner', async () => {
    const member = await visit.newMember(lab.owner);
    script.dawdles = true;
    const id = await lab.start('Think at length.', { status: 'running', phase: 'working' });
    await button('Kill switch').click();
    await page.getByLabel('Reason').fill('We are looking into a loop.');
    await inspect('kill-switch-engage');
    await button('Stop every agent').click();
    await button('Release').click();
    await visit.dialog().getByText('You', { exact: true }).waitFor();
    await inspect('kill-switch-release');
    await lab.reaches(id, { status: 'halted' });
    script.dawdles = false;
    await page.getByLabel('Resume the executions').check();
    await button('Release the switch').click();
    await page.getByText('Resuming 1 execution.').waitFor();
    await lab.reaches(id, COMPLETED);

    await api.killSwitches.engage({ reason: 'We are looking into a loop.' });
    await visit.enter(member, '/executions/new');
    await page.getByRole('alert').getByText('We are looking into a loop.').waitFor();
    expect(await page.getByRole('button', { name: /Kill switch|Release/ }).count()).toBe(0);
    expect(await button('Start').isDisabled()).toBe(true);
    await api.killSwitches.release();
  });
}
