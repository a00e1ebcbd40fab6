import { eventually, inFull } from '#lib/testing';
import { decodeJwt } from 'jose';
import { labFor, WIDE_PLAN } from './lab.js';
import { SLOW_START } from './model.js';

const COMPLETED = { status: 'completed' };
const folders = (reply) => Array.from({ length: 50 }, (_, at) => ['make_folder', { path: `f${reply}-${at}` }]);

export default function cases(visit) {
  const lab = labFor(visit);
  const { timeline, status, shownId } = lab;
  let api, script, model, page, button, link, heading, card, inspect;
  beforeAll(() => void ({ api, script, model, page, button, link, heading, card, inspect } = { ...visit, ...lab }));

  async function open(objective, fields, search = '', team = undefined) {
    const id = await lab.start(objective, fields, team);
    await visit.go(`/executions/${id}${search}`, objective);
    return id;
  }

  test('a person rejects, approves, watches text stream, halts, guides, resumes and answers', async () => {
    Object.assign(script, { asks: true, dawdles: true });
    await visit.go(`/executions/new?workforce=${lab.careful.id}`, 'New execution');
    await page.getByLabel('Objective').fill('Write notes for the handover.');
    await inspect('execution-start');
    await button('Start').click();

    await button('Reject').click();
    await page.getByLabel('Feedback').fill('Leave out the history.');
    await button('Reject the plan').click();
    await timeline().getByRole('heading', { name: 'Approval' }).nth(1).waitFor();
    await button('Approve').click();

    await timeline().getByText(SLOW_START).waitFor();
    await card('Plan').getByText('In progress').waitFor();
    await button('Halt').click();
    await status('Halted');
    await page.getByLabel('Guidance').fill('Keep it under a page.');
    await page.keyboard.press('Enter');
    await timeline().getByText('Keep it under a page.').waitFor();
    script.dawdles = false;
    await button('Resume').click();

    await page.getByLabel('Your answer').fill('The night shift.');
    await inspect('execution-question');
    await button('Go to the latest').waitFor({ state: 'detached' });
    await button('Answer').click();
    await status('Completed');
    await timeline().getByText('The execution completed').waitFor();
    expect(await button('Halt').count()).toBe(0);
    const heard = JSON.stringify(model.getRequests());
    for (const said of ['Leave out the history.', 'Keep it under a page.', 'The night shift.'])
      expect(heard).toContain(said);
  });

  test("a model's script does not run, its image does not load, and only its web links are links", async () => {
    const { outsiderUrl } = visit;
    script.result = [
      '# Field notes',
      '| Key | Age |\n| - | -: |\n| `a` | **9** |',
      '3. [x] ~~Done~~[^1]\n\n[^1]: A [note][n].\n\n[n]: javascript:window.ran=true',
      '<script>window.ran = true</script>',
      `<img src="${outsiderUrl}/html.png" onerror="window.ran = true">`,
      `![a chart](${outsiderUrl}/markdown.png)`,
      `[script](javascript:window.ran=true), [inside](/api/v1/auth/me) and [source](${outsiderUrl}/source)`,
    ].join('\n\n');
    await open('Write the field notes.', COMPLETED);

    const article = page.getByRole('article');
    await article.getByRole('heading', { name: 'Field notes' }).waitFor();
    expect(await article.innerText()).toContain('<script>window.ran = true</script>');
    expect(await article.innerText()).toContain('Image not loaded: a chart');
    expect(await article.locator('td > *, ol[start="3"] del').allInnerTexts()).toEqual(['a', '9', 'Done']);
    expect(await article.locator('script, img').count()).toBe(0);
    expect(await article.locator('a').evaluateAll((links) => links.map(({ href, rel }) => [href, rel]))).toEqual([
      [`${outsiderUrl}/source`, 'noopener noreferrer nofollow'],
    ]);
    expect(await page.evaluate(() => window.ran)).toBeUndefined();
    await inspect('execution-result');
  });

  test('an execution, with Markdown on it, loads under 250 KB of gzipped JavaScript', async () => {
    script.result = '# Weighed';
    const id = await lab.start('Be weighed.', COMPLETED);
    const scripts = [];
    const tab = await visit.context.newPage();
    tab.on(
      'response',
      (response) => response.url().endsWith('.js') && scripts.push(response.headerValue('content-length')),
    );
    await tab.goto(`/executions/${id}`);
    await heading('Weighed', tab).waitFor();
    const size = (await Promise.all(scripts)).reduce((sum, length) => sum + Number(length ?? Infinity), 0);
    await tab.close();
    expect(size).toBeGreaterThan(0);
    expect(size).toBeLessThan(250_000);
  });

  inFull('the plan is a graph whose nodes, like the filters, narrow the timeline', async () => {
    script.subtasks = WIDE_PLAN;
    await open('Write a brief on key rotation.', { waiting_for: 'approval' }, '', lab.careful);
    const graph = page.getByRole('group', { name: 'Plan graph' });
    const node = (name) => graph.getByRole('button', { name: new RegExp(`^${name}`) });
    const lefts = [];
    for (const { title } of WIDE_PLAN) lefts.push((await node(title).boundingBox()).x);
    expect(lefts.map((left) => [...new Set(lefts)].indexOf(left))).toEqual([0, 0, 1, 1, 2]);
    expect(await graph.locator('svg[stroke-width="1.5"] > path').count()).toBe(5);
    await inspect('execution-approval');
    await button('Approve').click();
    await card('Plan').getByText('5 of 5 done').waitFor();
    await status('Completed');

    await node('Check the claims').click();
    await card('Plan').getByText('Check the claims, with care.').waitFor();
    const started = timeline().getByText(/^Started: /);
    await eventually(async () => expect(await started.allInnerTexts()).toEqual(['Started: Check the claims']));
    await timeline().getByText('write_file').click();
    await timeline().getByRole('term').getByText('Result').waitFor();
    await inspect('execution-subtask');
    await page.getByLabel('Kind').selectOption('Tool calls');
    await started.waitFor({ state: 'detached' });
    await page.reload();
    await timeline().getByText('write_file').waitFor();
    expect(await timeline().getByRole('listitem').count()).toBe(2);
    await page.getByLabel('Search the timeline').fill('nothing like this');
    await link('Show all steps').click();

    await button('Show as a list').click();
    await card('Plan')
      .getByText('After: Pull last quarter’s figures, Summarise each source, Check the claims')
      .waitFor();
    await inspect('execution-plan-list');
  });

  inFull('its files, images, result and receipt are shown and downloaded', async () => {
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" onload="window.ran = true"/>';
    script.replies = [
      [['generate_image', { prompt: 'A lighthouse.' }]],
      [
        ['write_file', { path: 'forged.png', content: svg }],
        ['write_file', { path: 'notes.md', content: 'The notes.' }],
      ],
    ];
    const id = await open('Illustrate the notes.', COMPLETED);
    expect(await lab.download(button('Download the result'))).toBe('The notes.');
    await visit.context.grantPermissions(['clipboard-read', 'clipboard-write']);
    await button('Copy the result').click();
    await eventually(async () => expect(await page.evaluate(() => navigator.clipboard.readText())).toBe('The notes.'));

    const widths = (within) => within.locator('img').evaluateAll((all) => all.map((each) => each.naturalWidth));
    await link('Timeline').click();
    await eventually(async () => expect(await widths(timeline())).toEqual([2]));
    await inspect('execution-timeline');
    await link('Files').click();
    const made = card('Made by this execution');
    await made.getByText('so it is not shown').waitFor();
    await eventually(async () => expect(await widths(made)).toEqual([2]));
    expect(await lab.download(made.getByRole('button', { name: 'Download forged.png' }))).toBe(svg);
    await inspect('execution-files');

    await link('Receipt').click();
    const { agents, credits_charged } = await api.executions.receipt({ id });
    expect(credits_charged).toBeGreaterThan(0);
    expect(await card('Receipt').getByRole('definition').first().innerText()).toBe(String(credits_charged));
    expect(await card('Cost by agent').locator('td:last-child').allInnerTexts()).toEqual([String(agents[0].credits)]);
    expect(decodeJwt(await lab.download(button('Download signed')))).toMatchObject({ receipt: { credits_charged } });
    expect(JSON.parse(await lab.download(button('Download JSON')))).toMatchObject({ execution_id: id });
    await inspect('execution-receipt');
  });

  inFull('it is run again from a step, and from the start within a limit', async () => {
    const id = await open('Write the notes twice.', COMPLETED, '?tab=timeline&kind=tools');
    await timeline().getByRole('button', { name: 'Run again from step' }).click();
    await visit.dialog().getByLabel('Guidance').fill('Shorter this time.');
    await inspect('execution-rerun');
    await button('Start').click();
    await timeline().getByText('Shorter this time.').waitFor();
    await status('Completed');
    const { model_calls } = await api.executions.receipt({ id });
    expect((await api.executions.receipt({ id: shownId() })).model_calls).toHaveLength(model_calls.length - 1);

    await link('An earlier execution').click();
    await link('An earlier execution').waitFor({ state: 'detached' });
    expect(shownId()).toBe(id);
    await button('Run again').click();
    await page.getByText('Limits for this execution').click();
    await visit.dialog().getByLabel('Model calls').fill('1');
    await inspect('execution-rerun-limits');
    await button('Start').click();
    await status('Failed');
    await timeline().getByText('The execution failed').waitFor();
    await inspect('execution-failed');
  });

  inFull('a long timeline keeps few rows on the page, and follows its end only while the reader is there', async () => {
    Object.assign(script, { asks: true, replies: Array.from({ length: 7 }, (_, reply) => folders(reply)) });
    const id = await open('Make 300 folders.', { waiting_for: 'answer' });
    const rows = timeline().getByRole('listitem');
    await button('Answer').waitFor();
    await api.executions.answer({ id, answer: 'Nobody.' });
    await timeline().getByText('The execution completed').waitFor({ timeout: 120_000 });
    expect(Number(await rows.last().getAttribute('aria-posinset'))).toBeGreaterThan(300);
    expect(await rows.count()).toBeLessThan(60);

    await timeline().getByText('write_file').click();
    await timeline().press('Home');
    await timeline().getByRole('heading', { name: 'Planning' }).waitFor();
    expect(await rows.count()).toBeLessThan(60);
    await button('Go to the latest').click();
    await timeline().getByRole('term').getByText('Result').waitFor();

    script.replies = script.replies.slice(0, 2);
    await api.agents.update({ id: lab.agent.id, ask_tools: ['write_file'] });
    script.asks = false;
    const waiting = await open('Make a hundred folders.', { waiting_for: 'approval' });
    await timeline().getByText('Asked for approval to use write_file').waitFor();
    await timeline().hover();
    await page.mouse.wheel(0, -1500);
    await button('Go to the latest').waitFor();
    await inspect('execution-tool-approval');
    await button('Approve the call').click();
    await status('Completed');
    await link('Read the result').waitFor();
    expect(await timeline().getByText('The execution completed').count()).toBe(0);
    expect((await api.executions.receipt({ id: waiting })).approvals).toMatchObject([{ decision: 'approved' }]);
    await api.agents.update({ id: lab.agent.id, ask_tools: [] });
  });

  inFull('the floor knows whose subtask it is, though that began long before the steps that it reads', async () => {
    script.replies = [folders(0), folders(1), folders(2), [['ask_human', { question: 'Are they enough?' }]]];
    const id = await lab.start('Make some folders.', { waiting_for: 'answer' });
    await visit.go('/floor', 'Floor');
    const seat = page.getByRole('listitem').filter({ hasText: 'Are they enough?' });
    await seat.getByText('Write the notes').waitFor();
    await api.executions.cancel({ id });
  });

  inFull('the list is filtered, and executions are halted, resumed and cancelled from it', async () => {
    const ids = [];
    for (const name of ['one', 'two', 'three'])
      ids.push(await lab.start(`Batch ${name}`, { waiting_for: 'approval' }, lab.careful));
    await visit.go('/executions', 'Executions');
    await visit.row('Batch three').waitFor();
    await inspect('executions');
    await visit.choose('Batch three', 'Cancel');
    await page.getByLabel('Reason').fill('Started by mistake.');
    await button('Cancel the execution').click();
    await lab.reaches(ids.pop(), { status: 'cancelled' });

    await page.getByLabel('Search objectives').fill('batch');
    await page.getByLabel('Status').selectOption('Under way');
    await page.getByLabel('Workforce', { exact: true }).selectOption('Careful team');
    await page.getByLabel('Started by').selectOption('Started by me');
    await eventually(async () => expect(await page.getByRole('row').count()).toBe(3));
    for (const [action, status] of Object.entries({
      Halt: 'halted',
      Resume: 'waiting',
      'Stop for good': 'cancelled',
    })) {
      await page.getByLabel('Select all').check();
      await button(action).click();
      if (status === 'cancelled') await button('Stop for good 2 executions').click();
      await page.getByRole('group', { name: 'Selection' }).waitFor({ state: 'detached' });
      for (const id of ids) await lab.reaches(id, { status });
      if (status === 'halted')
        await visit.row('Batch one').getByRole('cell', { name: 'Halted', exact: true }).waitFor();
    }
    await heading('Nothing matches').waitFor();
  });

  inFull('a rehearsal is marked on its page, its result, its receipt and in the list', async () => {
    const { admin } = visit;
    const team = (await admin.api.workforces.list()).items.find(({ labels }) => labels.includes('rehearsal'));
    const { id } = await admin.api.executions.start({ id: team.id, objective: 'Rehearse the brief.' });
    await visit.enter(admin, `/executions/${id}?tab=timeline`);
    await page.getByText('A scripted rehearsal, not a real model.').waitFor();
    await link('Read the result').waitFor({ timeout: 120_000 });
    await inspect('execution-rehearsal');
    const mark = (within) => within.getByText('Scripted rehearsal', { exact: true }).waitFor();
    for (const name of ['Result', 'Receipt']) {
      await link(name).click();
      await mark(card(name));
    }
    await visit.go('/executions', 'Executions');
    await mark(visit.row('Rehearse the brief.'));
  });
}
