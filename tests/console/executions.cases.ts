import { eventually } from '#lib/testing';
import { gzipSync } from 'node:zlib';
import { MODEL, SLOW_START } from './model.js';

// Each test goes on from where the one before it left the browser.
export default function cases(visit) {
  let api, script, model, context, page, outsiderUrl, button, link, heading, card, inspect, labTeam;
  const timeline = () => page.getByRole('group', { name: 'Timeline' });
  const status = (text) => page.getByRole('status').getByText(text, { exact: true }).waitFor();
  const shownId = () => new URL(page.url()).pathname.split('/').at(-1);

  async function start(workforce, objective) {
    await page.goto('/executions/new');
    await page.getByRole('radio', { name: workforce }).check();
    await page.getByLabel('Objective').fill(objective);
    await button('Start').click();
    await heading(objective).waitFor();
  }

  beforeAll(async () => {
    ({ api } = visit.admin);
    ({ script, model, context, page, outsiderUrl, button, link, heading, card, inspect } = visit);
    const { id: provider_id } = await api.providers.create({
      name: 'Lab',
      type: 'openai-compatible',
      base_url: `${model.url}/v1`,
      models: [{ id: MODEL, input_price: 2000 }],
    });
    script.worker = 'Scribe';
    const scribe = { name: script.worker, instructions: 'Write.', provider_id, model: MODEL, tools: ['write_file'] };
    const { id } = await api.agents.create(scribe);
    labTeam = await api.workforces.create({ name: 'Lab team', leader_id: id, agent_ids: [id], approval: 'auto' });

    await visit.enter(visit.admin, '/executions');
  });

  test('the example runs as a marked rehearsal, to its result, files and receipt', async () => {
    await link('New execution').first().click();
    await page.getByRole('radio', { name: 'Example team' }).check();
    await button('Use the sample objective').click();
    await page.getByText('A scripted rehearsal, not a real model.').waitFor();
    await inspect('start');
    await button('Start').click();

    await link('Read the result').waitFor();
    await timeline().getByText('write_file').first().click();
    await timeline().getByRole('term').getByText('Result').waitFor();
    expect(await timeline().innerText()).not.toMatch(/submit_plan|complete_subtask|submit_review/);
    await inspect('timeline');

    await link('Read the result').click();
    await card('Result').getByText('Passed review').waitFor();
    await card('Result').getByText('Scripted rehearsal', { exact: true }).waitFor();
    const { result, workforce_id } = await api.executions.get({ id: shownId() });
    expect(await page.getByRole('article').innerText()).toContain(result.match(/[A-Za-z ]{20,}/)[0].trim());
    await inspect('result');

    const [{ path }] = (await api.workforces.files({ id: workforce_id })).items;
    await link('Files').click();
    await card('Workspace').waitFor();
    await inspect('files');
    await card('Workspace').getByRole('link', { name: path }).click();
    await button('Source').waitFor();
    await inspect('file');
    await button('Source').click();
    expect(await page.locator('pre').textContent()).toBe(
      (await api.workforces.readFile({ id: workforce_id, path })).content,
    );

    await link('Receipt').click();
    await eventually(async () => {
      const { agents, credits_charged } = await api.executions.receipt({ id: shownId() });
      const shown = (credits) => credits.toLocaleString('en-US');
      expect(credits_charged).toBeGreaterThan(0);
      expect(await card('Receipt').getByRole('definition').first().innerText()).toBe(shown(credits_charged));
      expect(await card('Cost by agent').locator('td:last-child').allInnerTexts()).toEqual(
        agents.map(({ credits }) => shown(credits)),
      );
      expect(await page.getByRole('region', { name: 'Balance' }).innerText()).toContain(
        shown((await api.billing.balance()).available),
      );
    });
    await inspect('receipt');
  });

  test("a model's script does not run, its image does not load, and only its web links are links", async () => {
    script.result = [
      '# Field notes',
      '<script>window.ran = true</script>',
      `<img src="${outsiderUrl}/html.png" onerror="window.ran = true">`,
      `![a chart](${outsiderUrl}/markdown.png)`,
      `[script](javascript:window.ran=true), [inside](/api/v1/auth/me) and [source](${outsiderUrl}/source)`,
    ].join('\n\n');
    await start('Lab team', 'Write the field notes.');
    await link('Read the result').waitFor();
    await timeline().getByText('Read the draft').click();
    await link('Read the result').click();

    const article = page.getByRole('article');
    await article.getByRole('heading', { name: 'Field notes' }).waitFor();
    expect(await article.innerText()).toContain('<script>window.ran = true</script>');
    expect(await article.innerText()).toContain('Image not loaded: a chart');
    expect(await article.locator('script, img').count()).toBe(0);
    expect(await article.locator('a').evaluateAll((links) => links.map(({ href, rel }) => [href, rel]))).toEqual([
      [`${outsiderUrl}/source`, 'noopener noreferrer nofollow'],
    ]);
    expect(await page.evaluate(() => window.ran)).toBeUndefined();
    expect(await page.locator('main').innerText()).not.toMatch(/rehearsal/i);
    await inspect('untrusted');
  });

  test('a person rejects, approves, watches text stream, halts, guides, resumes and answers', async () => {
    await api.workforces.update({ id: labTeam.id, approval: 'manual' });
    Object.assign(script, { result: 'That looks right to me.', asks: true, dawdles: true });
    await start('Lab team', 'Write notes for the handover.');

    await button('Reject').waitFor();
    await inspect('approval');
    await button('Reject').click();
    await page.getByLabel('Feedback').fill('Leave out the history.');
    await inspect('reject');
    await button('Reject the plan').click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    await timeline().getByRole('heading', { name: 'Approval' }).nth(1).waitFor();
    await button('Approve').click();

    await timeline().getByText(SLOW_START).waitFor();
    await card('Plan').getByText('In progress').waitFor();
    await inspect('streaming');
    await button('Halt').click();
    await status('Halted');
    await page.getByLabel('Guidance').fill('Keep it under a page.');
    await button('Send').click();
    await timeline().getByText('Keep it under a page.').waitFor();
    script.dawdles = false;
    await button('Resume').click();

    await page.getByLabel('Your answer').fill('The night shift.');
    await inspect('question');
    await button('Answer').click();
    await status('Completed');
    expect(await button('Halt').count()).toBe(0);
    const heard = JSON.stringify(model.getRequests());
    for (const said of ['Leave out the history.', 'Keep it under a page.', 'The night shift.'])
      expect(heard).toContain(said);
  });

  test('an execution is cancelled with a reason, and the list shows them all', async () => {
    await start('Lab team', 'Write notes that nobody needs.');
    await status('Needs approval');
    await button('Cancel').click();
    await page.getByLabel('Reason').fill('Started by mistake.');
    await button('Cancel the execution').click();
    await status('Cancelled');
    await timeline().getByText('Started by mistake.').waitFor();

    await page.goto('/executions');
    const rows = page.locator('main').getByRole('listitem');
    await rows.nth(3).waitFor();
    expect((await rows.allInnerTexts()).map((row) => row.includes('Scripted rehearsal'))).toEqual([
      false,
      false,
      false,
      true,
    ]);
    expect(await rows.nth(3).innerText()).not.toContain('(rehearsal)');
    await inspect('executions');
  });

  test('the heaviest page loads under 250 KB of gzipped JavaScript', async () => {
    const [{ id }] = (await api.executions.list()).items;
    const scripts = [];
    const tab = await context.newPage();
    tab.on('response', (response) => response.url().endsWith('.js') && scripts.push(response.body()));
    await tab.goto(`/executions/${id}`);
    await heading('Plan', tab).waitFor();
    const size = (await Promise.all(scripts)).reduce((sum, body) => sum + gzipSync(body).length, 0);
    await tab.close();
    expect(size).toBeGreaterThan(0);
    expect(size).toBeLessThan(250_000);
  });

  test('a step of a type that the console does not know is passed over', async () => {
    const { id } = (await api.executions.list()).items.find(({ status }) => status === 'completed');
    const shown = async () => {
      await page.goto(`/executions/${id}?tab=timeline`);
      await timeline().getByText('The execution completed').waitFor();
      return timeline().innerText();
    };
    const before = await shown();

    let renamed = 0;
    await page.route('**/events', async (route) => {
      const response = await route.fetch();
      const body = (await response.text()).replaceAll('"type":"call_settled"', () => `"type":"new_${++renamed}"`);
      await route.fulfill({ response, body });
    });
    expect(await shown()).toBe(before);
    expect(renamed).toBeGreaterThan(0);
    await page.unrouteAll();
  });

  test('a tool call is shown with its arguments, and runs once a person approves it', async () => {
    const id = labTeam.leader_id;
    Object.assign(script, { asks: false, result: 'Notes that need a nod.' });
    await api.agents.update({ id, ask_tools: ['write_file'] });
    await start('Lab team', 'Write notes with leave.');
    await heading('The plan needs approval').waitFor();
    await api.executions.approve({ id: shownId() });
    await card('Scribe wants to use write_file').getByText('"content":"Notes that need a nod."').waitFor();
    await heading('The plan needs approval').waitFor({ state: 'detached' });
    await inspect('tool-approval');

    await page.getByLabel('Reason').fill('Harmless.');
    await button('Approve the call').click();
    await status('Completed');
    expect((await api.executions.receipt({ id: shownId() })).approvals).toMatchObject([{ reason: 'Harmless.' }]);
    await api.agents.update({ id, ask_tools: [] });
  });

  test('out of credits the page says so, goes on when they arrive, and shows why a model then refused', async () => {
    const { account_id: id } = await api.auth.me();
    const { available } = await api.billing.balance();
    await api.billing.adjustCredits({ id, amount: -available, reason: 'Emptied.' });
    await start('Lab team', 'Write notes on credit.');
    await status('Needs credits');
    await page.getByText('Waiting for credits.').waitFor();
    await inspect('credits');

    model.nextRequestError(400, { message: 'This model has been retired.' });
    await api.billing.adjustCredits({ id, amount: available, reason: 'Filled again.' });
    await status('Failed');
    await timeline().getByText('The execution failed').waitFor();
    expect(await timeline().innerText()).toContain('This model has been retired.');
    await inspect('failed');
  });
}
