import { clientOf } from '#lib/client';
import { withdrawExtensions } from '#lib/messaging';
import { eventually, inFull } from '#lib/testing';
import { notes, startNotes } from './notes/notes.js';
import { shipped } from './shipped.js';

export default function arrivalCases(visit) {
  const get = (path) => fetch(visit.stack.url + path);
  const documented = async () => Object.keys((await (await get('/api/openapi.json')).json()).paths);
  const listed = async (name) => (await visit.admin.api.extensions.list()).items.find((each) => each.name === name);

  it('brings routes, permissions and pages to a running instance and an open tab', async () => {
    const { page, stack } = visit;
    const route = '/api/v1/admin/services/content/parked-events';
    const pids = () => ['gateway', 'identity'].map((name) => stack.process(name).pid);
    const before = pids();
    const owner = await visit.newOwner();
    const member = await visit.newMember(owner);
    const { permissions } = await member.api.auth.me();
    for (const { name } of shipped) expect(await listed(name)).toBeUndefined();
    expect((await get(route)).status).toBe(404);
    expect(await documented()).not.toContain(route);

    await visit.enter(member, '/executions');
    await page.evaluate(() => (window.isSameLoad = true));
    const fetched = [];
    const note = (request) => fetched.push(new URL(request.url()).pathname);
    page.on('request', note);
    await visit.withExtension('content');

    const offer = await eventually(async () => (await listed('content')).console);
    const link = page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: offer.sections[0].label });
    await link.waitFor();
    expect(fetched).not.toContain(offer.module);
    await link.click();
    await page.locator('[data-extension=content] h1').waitFor();
    page.off('request', note);
    expect(fetched).toContain(offer.module);

    expect((await get(route)).status).toBe(401);
    expect(await documented()).toContain(route);
    const gained = (await member.api.auth.me()).permissions.filter((each) => !permissions.includes(each));
    expect(gained).toContain('article:read:*');
    expect(await page.evaluate(() => window.isSameLoad)).toBe(true);
    expect(pids()).toEqual(before);
  });

  inFull('shows each extension on the pages of the core that list services and permissions', async () => {
    const { page, go, inspect } = visit;
    await Promise.all(shipped.map(({ name }) => visit.withExtension(name)));
    await visit.enter(visit.admin, '/system');
    await page.getByText((await listed('content')).description).waitFor();
    await inspect('arrival-services');
    await go('/system/parked-events?service=content', 'Parked events');
    await page.getByText('Content has given up on no event.').waitFor();

    const { id } = await visit.admin.api.roles.create({ name: 'Publisher', permissions: ['article:read'] });
    await go(`/access/roles/${id}`, 'Publisher');
    await page.getByRole('table', { name: 'Content' }).getByLabel('article: publish', { exact: true }).click();
    await eventually(async () =>
      expect((await visit.admin.api.roles.get({ id })).permissions).toContain('article:publish:*'),
    );
    await inspect('arrival-role');

    await go('/access/audit', 'Audit log');
    await visit.button('More filters').click();
    await visit.dialog().getByLabel('Service').selectOption('Channels');
    await page.keyboard.press('Escape');
  });

  // It runs in this process under the name of one that ships, since the broker has a user for that.
  describe('an extension whose pages have no build', () => {
    let running;
    const start = async (version) => {
      await running?.stop();
      running = await startNotes(visit.stack, version);
    };
    const said = (text) => visit.page.getByText(text).waitFor();

    inFull('lives through changes, a failure, an outage, an upgrade and a withdrawal', async () => {
      const { page, stack, heading, button } = visit;
      await visit.withExtension('channels');
      await stack.stopService('channels');
      try {
        await start('first');
        const owner = await visit.newOwner();
        await eventually(async () => expect((await listed('channels')).console.pages[0].path).toBe('/notes'));

        // A deep link waits for the list, however late that is.
        const titles = [];
        await page.route(
          '**/api/v1/extensions*',
          async (route) => {
            await new Promise((resolve) => setTimeout(resolve, 500));
            titles.push(await page.title());
            await route.continue();
          },
          { times: 1 },
        );
        await visit.enter(owner, '/notes');
        await heading('Notes, first').waitFor();
        expect(titles).toEqual([expect.not.stringContaining('Not found')]);

        const { access_token: token } = await owner.api.auth.login({ email: owner.email, password: owner.password });
        await clientOf({ notes }, { baseUrl: stack.url, token }).notes.add({ text: 'From elsewhere' });
        await said('From elsewhere');
        const tools = await fetch(`${stack.url}/mcp`, {
          method: 'POST',
          headers: {
            authorization: `Bearer ${token}`,
            'content-type': 'application/json',
            accept: 'application/json, text/event-stream',
          },
          body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list' }),
        });
        expect(await tools.text()).toContain('list_notes');
        expect((await get('/notes-raw.js')).headers.get('content-type')).toBe('application/octet-stream');
        expect((await get('/inbox')).headers.get('content-type')).toMatch('text/html');

        await visit.go('/notes/broken', 'Something went wrong');
        await said('No note is called broken.');
        await visit.inspect('arrival-thrown');
        expect(visit.takeTrouble()).toEqual([expect.stringContaining('No note is called broken.')]);
        await visit.link('Notes').click();

        await page.getByLabel('Draft').fill('Half a thought');
        await running.stop();
        await said('Channels is not running. Nothing can be read or saved');
        const tab = await visit.context.newPage();
        await tab.goto('/notes');
        await heading('Channels is not running', tab).waitFor();
        await start('second');
        await heading('Notes, second', tab).waitFor();
        await tab.close();

        await said('Channels has been upgraded.');
        expect(await page.getByLabel('Draft').inputValue()).toBe('Half a thought');
        await visit.inspect('arrival-upgraded');
        await button('Open the new page').click();
        await heading('Notes, second').waitFor();

        await start('unloadable');
        await button('Open the new page').click();
        await said('Its module exports no "pages".');

        await running.stop();
        const others = (await owner.api.extensions.list()).items
          .map(({ name }) => name)
          .filter((name) => name !== 'channels');
        await withdrawExtensions(stack.natsUrl('admin'), others);
        await heading('Channels has been turned off').waitFor();
        expect(await visit.link('Notes').count()).toBe(0);
        await visit.inspect('arrival-withdrawn');
        await visit.go('/no/such/page', 'Not found');
        // A read may have been under way as it stopped.
        expect(visit.takeTrouble().filter((each) => !/status of (404|503)/.test(each))).toEqual([]);
      } finally {
        await running?.stop();
        await stack.startService('channels');
      }
    });
  });
}
