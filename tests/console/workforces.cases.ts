import { eventually, inFull } from '#lib/testing';
import { readFile } from 'node:fs/promises';
import { MODEL } from './model.js';

export default function cases(visit) {
  let owner, api, page, button, link, row, heading, dialog, choose, inspect, choice, team;
  const tab = (name) => page.locator('#content').getByRole('link', { name, exact: true }).last().click();
  async function more(item) {
    await button('More actions').click();
    await page.getByRole('menuitem', { name: item }).click();
  }
  async function save() {
    const answered = page.waitForResponse((response) => response.request().method() !== 'GET');
    await button('Save').click();
    expect((await answered).status()).toBe(200);
  }

  beforeAll(async () => {
    ({ page, button, link, row, heading, dialog, choose, inspect } = visit);
    owner = await visit.newOwner();
    ({ api } = owner);
    const models = [{ id: MODEL, input_price: 2000 }, { id: 'mock-small' }];
    const base_url = `${visit.model.url}/v1`;
    const { id } = await api.providers.create({ name: 'Lab', type: 'openai-compatible', base_url, models });
    choice = { provider_id: id, model: MODEL };
    team = await api.templates.use({ slug: 'research', ...choice });
    Object.assign(visit.script, { worker: 'Writer', result: 'Done.', asks: false, dawdles: false });
    await api.executions.start({ id: team.id, objective: 'Should we move our job queue to PostgreSQL?' });
    await visit.enter(owner, '/workforces');
  });

  test("a workforce shows its executions and its team, and an agent's settings are saved", async () => {
    await link('Research team').waitFor();
    await inspect('workforces');
    await link('Research team').click();
    await row('job queue').getByText('Completed').waitFor();
    expect(await link('Run').getAttribute('href')).toBe(`/executions/new?workforce=${team.id}`);
    await inspect('workforce');
    await visit.go('/models', 'Models');
    await row('Lab').getByText('Working').waitFor();
    await inspect('models-working');
    await visit.go('/agents', 'Agents');
    await link('Research team').first().waitFor();
    await inspect('agents');

    await link('Skeptic').click();
    const [{ id }] = (await api.agents.list({ q: 'Skeptic' })).items;
    await heading('Skeptic').waitFor();
    // Another's change shows in the form until that is touched, and after that it is not written over.
    await api.agents.update({ id, name: 'Doubter' });
    await eventually(async () => expect(await page.getByLabel('Name').inputValue()).toBe('Doubter'));
    await page.getByLabel('Fallback').selectOption({ label: 'mock-small' });
    await page.getByLabel('Model calls').fill('30');
    await api.agents.update({ id, name: 'Skeptic' });
    await heading('Skeptic').waitFor();
    await inspect('agent');
    await save();
    expect((await api.agents.list({ q: 'Skeptic' })).items).toMatchObject([
      { fallback: { model: 'mock-small' }, limits: { max_rounds: 30 }, tools: ['read_file', 'write_file'] },
    ]);
  });

  inFull('a workforce is made from an example, exported, and imported again once its file is mended', async () => {
    await visit.go('/workforces/new', 'New workforce');
    await page.getByRole('radio', { name: 'Content team' }).check();
    await page.getByLabel(/^Name/).fill('Newsroom');
    await inspect('workforce-new');
    await button('Make the workforce').click();
    await heading('Newsroom').waitFor();
    const [download] = await Promise.all([page.waitForEvent('download'), more('Export as YAML')]);
    const yaml = await readFile(await download.path(), 'utf8');

    await visit.go('/workforces/new?from=file', 'New workforce');
    const pick = (buffer) =>
      page.getByLabel('Workforce file').setInputFiles({ name: 'team.yaml', mimeType: 'text/yaml', buffer });
    await pick(Buffer.from('version: 1\nname: Newsroom\napproval: never\nagents:\n  - name: A\n    tool: []\n'));
    await button('Import').click();
    await page
      .getByRole('listitem')
      .filter({ hasText: 'Line 3, column 11: approval must be auto or manual' })
      .waitFor();
    await visit.expectRefusal(422);
    await inspect('workforce-import');

    await pick(Buffer.from(`\ufeff${yaml.replace('approval: auto', 'approval: manual')}`, 'utf16le'));
    await page.getByLabel('If a workforce has the same name').selectOption('update');
    await button('Import').click();
    await page.getByText('now matches the file.').waitFor();
    await inspect('workforce-imported');
    expect((await api.workforces.list({ q: 'Newsroom' })).items).toMatchObject([{ approval: 'manual' }]);

    await link('Open the workforce').click();
    await more('Remove');
    await button('Remove').click();
    await heading('Workforces').waitFor();
    await page.getByLabel('Search workforces').fill('news');
    await heading('No workforce matches').waitFor();
  });

  inFull('a workforce is put together from agents, and its team and settings are changed', async () => {
    await api.secrets.put({ name: 'CMS_TOKEN', value: 'a-made-up-token' });
    await visit.go('/workforces/new?from=blank', 'New workforce');
    await page.getByLabel('Name', { exact: true }).fill('Desk');
    await page.getByRole('checkbox', { name: 'Analyst' }).check();
    await button('New agent').click();
    await dialog().getByLabel('Name').fill('Chief');
    await inspect('agent-dialog');
    await button('Make the agent').click();
    await page.getByLabel('Leader').selectOption({ label: 'Chief' });
    await inspect('workforce-blank');
    await button('Make the workforce').click();
    await heading('Desk').waitFor();

    await tab('Agents');
    await row('Chief').getByText('Leader', { exact: true }).waitFor();
    await button('Add agents').click();
    await dialog().getByRole('checkbox', { name: 'Skeptic' }).check();
    await button('Add').click();
    await choose('Skeptic', 'Make leader');
    await choose('Chief', 'Take off the team');
    await button('Take off').click();
    await row('Chief').waitFor({ state: 'detached' });
    await button('New agent').click();
    await dialog().getByLabel('Name').fill('Runner');
    await button('Make the agent').click();
    await link('Runner').waitFor();
    await inspect('workforce-agents');

    await tab('Settings');
    await page.getByLabel('A person approves each plan').check();
    await page.getByLabel('Revisions').fill('0');
    await page.getByLabel('CMS_TOKEN').check();
    await page.getByLabel('Sandbox hosts').fill('https://example.com');
    await button('Save').click();
    await page.getByText('Must be a host such as').waitFor();
    await visit.expectRefusal(422);
    await page.getByLabel('Sandbox hosts').fill('example.com\n*.example.org');
    await save();
    await inspect('workforce-settings');
    const [desk] = (await api.workforces.list({ q: 'Desk' })).items;
    expect(desk).toMatchObject({
      approval: 'manual',
      limits: { max_revisions: 0 },
      secrets: ['CMS_TOKEN'],
      sandbox_hosts: ['example.com', '*.example.org'],
    });
    expect(desk.agents.map(({ name }) => name).sort()).toEqual(['Analyst', 'Runner', 'Skeptic']);
    expect(desk.agents.find(({ id }) => id === desk.leader_id).name).toBe('Skeptic');
  });

  inFull('an agent is made, restricted, duplicated and removed', async () => {
    const member = await visit.newMember(owner, 'Auditor');
    await visit.go('/agents', 'Agents');
    await link('New agent').click();
    await page.getByLabel('Name').fill('Treasurer');
    await inspect('agent-new');
    await button('Make the agent').click();
    await heading('Treasurer').waitFor();
    await tab('Access');
    await page.getByRole('radio', { name: /^Restricted/ }).check();
    await page.getByLabel('Auditor').check();
    await inspect('agent-access');
    await save();
    expect((await api.agents.list({ q: 'Treasurer' })).items).toMatchObject([
      { restricted: true, assigned_user_ids: [member.user.id] },
    ]);

    await more('Duplicate');
    await button('Duplicate').click();
    await heading('Treasurer copy').waitFor();
    await more('Remove');
    await button('Remove').click();
    await page.getByLabel('Select Treasurer', { exact: true }).check();
    await button('Remove').click();
    await button('Remove 1 agent').click();
    await eventually(async () => expect((await api.agents.list({ q: 'Treasurer' })).items).toEqual([]));
  });

  inFull('one agent is asked, has a call approved, is told the earlier turns, and keeps a file', async () => {
    const { id } = await api.agents.create({ name: 'Ada', ...choice, ask_tools: ['write_file'] });
    const replies = [[['write_file', { path: 'todo.md', content: 'Rotate the keys.' }]]];
    Object.assign(visit.script, { replies, result: 'It is saved as **todo.md**.' });
    const send = async (text) => {
      await page.getByLabel('Message').fill(text);
      await page.keyboard.press('Enter');
    };
    await visit.go(`/agents/${id}?tab=ask`, 'Ada');
    await send('Note that we must rotate the keys.');
    await button('Approve the call').waitFor();
    await inspect('agent-ask-waiting');
    await button('Approve the call').click();
    await button('Download todo.md').waitFor();
    await button('New conversation').waitFor();
    Object.assign(visit.script, { replies: undefined, result: 'Every ninety days is usual.' });
    await send('How often?');
    await page.getByRole('log').getByText('Every ninety days').waitFor();
    await button('New conversation').waitFor();
    const told = visit.model.getRequests().at(-1).body.messages;
    expect(told.slice(1).map(({ content }) => content)).toEqual([
      'Note that we must rotate the keys.',
      'It is saved as **todo.md**.',
      'How often?',
    ]);
    await inspect('agent-ask');

    await link('Steps and receipt').first().click();
    await tab('Timeline');
    await page.getByText('The execution completed').waitFor();
    expect(
      await page
        .locator('#content')
        .getByText(/plan|subtask/i)
        .count(),
    ).toBe(0);
    expect(await link('Ada').getAttribute('href')).toBe(`/agents/${id}`);
    await inspect('execution-alone');
    await tab('Files');
    await button('Delete todo.md').click();
    await button('Delete').click();
    await heading('No files').waitFor();
    await button('Run again').click();
    await button('Start').click();
    await page.getByText('An earlier execution').waitFor();
    await api.agents.remove({ id });
  });

  inFull('someone who may only read is offered no change, and is asked for nothing else', async () => {
    const role = await api.roles.create({ name: 'Onlooker', permissions: ['workforce:read', 'agent:read'] });
    await visit.enter(await visit.newMember(owner, 'Onlooker', [role.id]), `/workforces/${team.id}`);
    for (const name of ['Memory', 'Files', 'Agents']) {
      await tab(name);
      await inspect(`reader-${name.toLowerCase()}`);
      const offers = page.locator('#content').getByText(/^(Run|Settings|Upload.*|Add .*|New .*|Choose a model)$/);
      expect(await offers.count()).toBe(0);
    }
    await link('Skeptic').click();
    await heading('Skeptic').waitFor();
    expect(await button('Save').count()).toBe(0);
    await inspect('reader-agent');
  });
}
