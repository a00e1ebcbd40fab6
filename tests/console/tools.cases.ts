import { eventually, inFull } from '#lib/testing';
import { MCPMock } from '@copilotkit/aimock';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { newTeam } from './floor-team.js';

export default function cases(visit) {
  let owner, api, team, page, button, link, choose, inspect, dialog;
  const field = (name) => page.getByLabel(name, { exact: true });
  const said = (text) => page.getByText(text).first().waitFor();
  const stored = (name, lists) =>
    eventually(async () => expect(await api.agents.get({ id: team.agents[name].id })).toMatchObject(lists));

  /** `setInputFiles` of a folder can hang on a busy machine, so this waits for the files themselves. */
  async function pickFolder(folder) {
    await field('Folder').waitFor();
    const device = await visit.context.newCDPSession(page);
    const { result } = await device.send('Runtime.evaluate', {
      expression: 'document.querySelector("[webkitdirectory]")',
    });
    await device.send('DOM.setFileInputFiles', { objectId: result.objectId, files: [folder] });
    await eventually(async () =>
      expect(await field('Folder').evaluate(({ files }) => files.length)).toBeGreaterThan(0),
    );
    await device.detach();
  }

  beforeAll(async () => {
    ({ page, button, link, choose, inspect, dialog } = visit);
    const tracker = new MCPMock()
      .addTool({ name: 'search', description: 'Finds issues by their words.', inputSchema: { type: 'object' } })
      .addTool({ name: 'close_issue', description: 'Closes an issue.', inputSchema: { type: 'object' } });
    visit.model.mount('/tracker', tracker);
    owner = await visit.newOwner();
    ({ api } = owner);
    team = await newTeam(visit.model, api);
    await visit.enter(owner, '/tools');
  });

  test('a cell makes an exception to its group, and the group then says that it is mixed', async () => {
    await button('Web').click();
    expect(await field('http_request for Researcher').inputValue()).toBe('allow');
    await field('http_request for Researcher').selectOption('Ask');
    await field('read_page for Researcher').selectOption('Off');
    await stored('Researcher', {
      tools: ['group:web', 'read_file'],
      ask_tools: ['http_request'],
      deny_tools: ['read_page'],
    });
    expect(await field('Web for Researcher').inputValue()).toBe('');
    await inspect('tools-matrix');
  });

  inFull('the lists of MCP servers and data sources say how each is', async () => {
    await api.mcpServers.create({
      name: 'wiki',
      description: 'The team wiki.',
      url: `${visit.model.url}/tracker`,
      enabled: false,
    });
    await api.dataSources.create({ name: 'Prices', base_url: `${visit.model.url}/stock` });
    await link('MCP servers').click();
    await visit.row('wiki').getByText('Off').waitFor();
    await inspect('tools-servers');
    await link('Data sources').click();
    await visit.row('Prices').getByText('Unknown').waitFor();
    await inspect('tools-sources');
  });

  inFull('a row is set for all, after a question if that drops a restriction', async () => {
    await visit.go('/tools', 'Tools');
    await choose('Web', 'Allowed for all');
    await dialog().getByText('read_page (off)').waitFor();
    await button('Set').click();
    await stored('Researcher', { tools: ['read_file', 'group:web'], ask_tools: [], deny_tools: [] });
    await stored('Editor', { tools: ['read_file', 'group:web'] });

    await field('Unrepeatable for Writer').selectOption('Ask');
    await stored('Writer', { ask_tools: ['effect:unrepeatable'] });
    await field('Search tools').fill('edit_file');
    await button('edit_file').click();
    await dialog().getByText('Limited by effect:unrepeatable.').waitFor();
    await inspect('tools-tool');
    await button('Close').click();
    await button('Edit the selectors of Editor').click();
    await page.getByLabel('Ask first').fill('mcp:elsewhere');
    await button('Save').click();
    await stored('Editor', { ask_tools: ['mcp:elsewhere'] });
  });

  inFull('an MCP server is added, tested, attached, granted and removed', async () => {
    await visit.go('/tools/mcp-servers', 'MCP servers');
    await button('Add a server').click();
    await field('Name').fill('tracker');
    await field('Address').fill(`${visit.model.url}/tracker`);
    await button('Add header').click();
    await field('Name of header 1').fill('X-Team');
    await field('Value of header 1').fill('docs');
    await inspect('tools-server-form');
    await button('Add').click();
    await button('Test').click();
    await field('Effect of search').selectOption('Read-only');
    await said('Saved the effect.');
    await inspect('tools-server');
    await button('Attach to a workforce').click();
    await button('Attach').click();
    await said('Attached tracker.');

    await visit.go(`/tools?workforce=${team.workforce.id}&tool=close_issue`, 'Tools');
    await field('close_issue for Writer').selectOption('Ask');
    await stored('Writer', { ask_tools: ['effect:unrepeatable', 'mcp:tracker/close_issue'] });

    await visit.go('/tools/mcp-servers', 'MCP servers');
    await choose('wiki', 'Edit');
    await page.getByLabel('Description').fill('The old wiki.');
    await button('Save').click();
    await said('The old wiki.');
    await choose('wiki', 'Switch on');
    await said('Switched wiki on.');
    await link('wiki').click();
    await visit.card('Connection').waitFor();
    await choose('wiki', 'Remove');
    await button('Remove').click();
    await said('Removed wiki.');
    expect((await api.mcpServers.list()).items).toMatchObject([
      { headers: { 'X-Team': 'docs' }, effects: { search: 'read-only' } },
    ]);
  });

  inFull("a workforce's tab renews, detaches and attaches a server", async () => {
    await visit.go(`/workforces/${team.workforce.id}?tab=tools`, 'Newsroom');
    await choose('the server tracker', 'List its tools again');
    await said('It has 3 tools.');
    await choose('the server tracker', 'Detach');
    await button('Detach').click();
    await said('None is attached.');
    await button('Attach a server').click();
    await button('Attach').click();
    await visit.card('MCP servers').getByText('Ready').waitFor();
  });

  inFull('a skill is written, edited and removed, and an agent is given one from a file or a folder', async () => {
    await visit.go(`/workforces/${team.workforce.id}?tab=tools`, 'Newsroom');
    await button('Add a skill').click();
    await field('Name').fill('house-style');
    await field('Description').fill('How we write: use it for any public text.');
    await field('Instructions').fill('Keep it **short**.');
    await button('Install').click();
    await button('house-style').click();
    await dialog().getByText('Keep it short.').waitFor();
    await inspect('tools-skill');
    await dialog().getByRole('button', { name: 'Edit' }).click();
    await field('Description').fill('How we write now.');
    await button('Save').click();
    await visit.card('Skills').getByText('How we write now.').waitFor();
    await inspect('tools-workforce');
    await choose('house-style', 'Remove');
    await button('Remove').click();
    await button('house-style').waitFor({ state: 'detached' });

    const skill = (name) => `\uFEFF---\r\nname: ${name}\r\ndescription: Café menus.\r\n---\r\nRead on.\r\n`;
    const folder = await mkdtemp(join(tmpdir(), 'skill-'));
    await writeFile(join(folder, 'SKILL.md'), skill('menus'));
    await writeFile(join(folder, 'words.md'), 'Soup');
    await visit.go(`/agents/${team.agents.Writer.id}?tab=tools`, 'Writer');
    const file = { name: 'SKILL (1).md', mimeType: 'text/markdown', buffer: Buffer.from(skill('notes')) };
    for (const [way, pick, name] of [
      ['file', () => field('File').setInputFiles(file), 'notes'],
      ['folder', () => pickFolder(folder), 'menus'],
    ]) {
      await button('Add a skill').click();
      await field('How').selectOption(way);
      await pick();
      await button('Install').click();
      await button(name).waitFor();
    }
    await rm(folder, { recursive: true });
    await inspect('tools-agent');
    await button('menus').click();
    await dialog().getByText('words.md').waitFor();
    await button('Close').click();
    await choose('notes', 'Remove');
    await button('Remove').click();
    await said('Removed notes.');
    expect((await api.agentSkills.list({ id: team.agents.Writer.id })).items).toMatchObject([
      { name: 'menus', description: 'Café menus.' },
    ]);
  });

  inFull(
    'a member reads the matrix and cannot change it, and is refused nothing on the floor or the board',
    async () => {
      await visit.enter(await visit.newMember(owner), `/workforces/${team.workforce.id}?tab=tools`);
      expect(await field('Files for Writer').isDisabled()).toBe(true);
      await visit.go('/floor', 'Floor');
      await visit.heading('Newsroom').waitFor();
      await visit.go('/board', 'Board');
      expect(await page.getByRole('switch', { name: 'Autonomous' }).isDisabled()).toBe(true);
    },
  );

  inFull('the operator adds a command, offers it and removes it', async () => {
    await visit.enter(visit.admin, '/system/mcp-commands');
    await button('Add a command').first().click();
    await field('Name').fill('files');
    await field('Program').fill('/opt/mcp/bin/mcp-server-filesystem');
    await page.getByLabel('Arguments').fill('--root\n{{workspace}}');
    await field('Offered to').selectOption('some');
    await dialog().getByRole('group', { name: 'chosen' }).getByRole('checkbox').first().check();
    await inspect('tools-command-form');
    await button('Add').click();
    await said('The operator and 1 account');
    await inspect('tools-commands');
    await choose('files', 'Edit');
    await field('Offered to').selectOption('own');
    await button('Save').click();
    await visit.row('files').getByText('Only the operator').waitFor();
    expect((await visit.admin.api.mcpCommands.list()).items).toMatchObject([
      { args: ['--root', '{{workspace}}'], offered_to: [] },
    ]);
    await choose('files', 'Remove');
    await button('Remove').click();
    await said('No commands yet');
  });
}
