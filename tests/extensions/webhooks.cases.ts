import { clientOf } from '#lib/client';
import { eventually, inFull, LoopbackApi } from '#lib/testing';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { Webhook } from 'standardwebhooks';
import { channelsApi } from '../../services/channels/src/api/index.js';
import { contentApi } from '../../services/content/src/api/index.js';
import { MODEL } from '../console/model.js';

export default function webhookCases(visit) {
  const receiver = new LoopbackApi();
  let owner, client, id, secret;
  const told = () => receiver.requests.map(({ body, headers }) => new Webhook(secret).verify(body, headers));

  beforeAll(async () => {
    await Promise.all([receiver.start(), visit.withExtension('channels'), visit.withExtension('content')]);
    owner = await visit.newOwner();
    const { access_token: token } = await owner.api.auth.login({ email: owner.email, password: owner.password });
    client = clientOf({ ...channelsApi, ...contentApi }, { baseUrl: visit.stack.url, token });
    await eventually(async () => {
      const { items } = await client.webhookEndpoints.eventTypes({ per_page: 100 });
      expect(items).toContainEqual(expect.objectContaining({ type: 'article.published', extension: 'content' }));
      await client.articles.list();
    });
  });
  afterAll(() => receiver.stop());

  it('tells an endpoint made in the console of an execution and an article, as the library verifies', async () => {
    const { page, button, dialog, inspect } = visit;
    await visit.enter(owner, '/channels/webhooks');
    await button('New endpoint').click();
    await page.getByLabel('Address').fill(`${receiver.url}/hooks`);
    await page.getByLabel('Description').fill('The <b>pager</b>');
    await page.getByLabel('Execution: every event').check();
    await page.getByLabel('article.published').check();
    await button('Create').click();
    secret = await dialog().getByRole('group', { name: 'Signing secret' }).locator('code').textContent();
    await button('Done').click();
    await visit.heading('The <b>pager</b>').waitFor();
    id = page.url().split('/').at(-1);

    const { api } = owner;
    const provider = {
      name: 'Mock',
      type: 'openai-compatible',
      base_url: `${visit.model.url}/v1`,
      models: [{ id: MODEL }],
    };
    const { id: provider_id } = await api.providers.create(provider);
    const agent = await api.agents.create({ name: 'Scribe', provider_id, model: MODEL, tools: ['write_file'] });
    const team = await api.workforces.create({ name: 'Desk', leader_id: agent.id });
    Object.assign(visit.script, {
      worker: 'Scribe',
      result: 'The notes.',
      asks: false,
      subtasks: undefined,
      replies: undefined,
    });
    const execution = await api.executions.start({ id: team.id, objective: 'Write the notes.' });
    const article = await client.articles.create({ title: 'News', content: 'Some news.', status: 'published' });

    await eventually(() =>
      expect(
        told()
          .map(({ type, data }) => `${type} ${data.id}`)
          .sort(),
      ).toEqual([
        `article.published ${article.id}`,
        `execution.completed ${execution.id}`,
        `execution.started ${execution.id}`,
      ]),
    );
    await visit.row('execution.completed').getByText('Succeeded').waitFor();
    await inspect('webhook-endpoint');
    await visit.go('/channels/webhooks', 'Webhooks');
    await visit.row('The <b>pager</b>').waitFor();
    await inspect('webhooks');
  });

  inFull('tests, replays, rotates, edits, switches on and removes in the console', async () => {
    const { page, button, dialog, inspect } = visit;
    const choose = async (name) => {
      await button('More actions').click();
      await page.getByRole('menuitem', { name }).click();
    };
    await button('New endpoint').click();
    await page.getByLabel('Address').fill(receiver.url);
    await button('Create').click();
    await dialog().getByText('Must name at least one type').waitFor();
    await visit.expectRefusal(422);
    await inspect('webhook-new');
    await button('Cancel').click();

    await visit.go(`/channels/webhooks/${id}`, 'The <b>pager</b>');
    receiver.answer = (_, response) => response.writeHead(500).end('<script>alert(1)</script>');
    await button('Send a test').click();
    await dialog().getByText('Its answer').click();
    await dialog().getByText('<script>alert(1)</script>').waitFor();
    receiver.answer = (_, response) => response.end();
    await button('Replay').click();
    await dialog().getByText('Succeeded').waitFor();
    await inspect('webhook-delivery');
    await button('Close').click();

    receiver.answer = (_, response) => response.writeHead(410).end();
    await client.articles.create({ title: 'More news', content: 'More.', status: 'published' });
    await page.getByText('Retinue switched it off.').waitFor();
    await inspect('webhook-off');
    receiver.answer = undefined;
    await button('Switch on').click();
    await button('Switch on', dialog()).click();
    await page.getByText('Retinue switched it off.').waitFor({ state: 'detached' });
    await choose('Replay failed deliveries');
    await button('Replay').click();
    await page.getByText('Sending 1 delivery again.').waitFor();

    await choose('Replace the secret');
    await inspect('webhook-rotate');
    await button('Replace').click();
    await button('Done').click();
    await page.getByText('Old secret ends').waitFor();

    await visit.link('Settings').click();
    await page.getByLabel('Every event', { exact: true }).check();
    await inspect('webhook-settings');
    await button('Save').click();
    await eventually(async () => expect((await client.webhookEndpoints.get({ id })).event_types).toEqual(['*']));
    await choose('Remove');
    await button('Remove').click();
    await visit.heading('No endpoints yet').waitFor();
  });

  inFull("is accepted by the manual's receiver, and refused by it under another secret", async () => {
    const manual = await readFile(new URL('../../docs/webhooks.md', import.meta.url), 'utf8');
    const made = await client.webhookEndpoints.create({ url: receiver.url, event_types: ['secret.*'] });
    const env = { WEBHOOK_SECRET: made.secret, PORT: '0' };
    const sample = spawn(process.execPath, ['--input-type=module', '-e', /```js\n(.*?)```/s.exec(manual)[1]], { env });
    const answerToTest = async () => {
      const delivery_id = (await client.webhookDeliveries.test({ id: made.id })).id;
      const read = () => client.webhookDeliveries.get({ id: made.id, delivery_id });
      return eventually(async () => (await read()).attempts[0].response_status);
    };
    try {
      const [port] = /\d+/.exec(String(await once(sample.stdout, 'data')));
      await client.webhookEndpoints.update({ id: made.id, url: `http://127.0.0.1:${port}` });
      expect(await answerToTest()).toBe(204);
      await client.webhookEndpoints.rotate({ id: made.id, overlap_hours: 0 });
      expect(await answerToTest()).toBe(400);
    } finally {
      sample.kill();
    }
  });

  inFull("gives developers the webhooks' permissions, and not members", () =>
    eventually(async () => {
      const { items } = await owner.api.roles.list({ per_page: 100 });
      const holders = items.filter(({ permissions }) => permissions.some((each) => each.startsWith('webhook:')));
      expect(holders.map(({ name }) => name)).toEqual(['developer']);
    }),
  );
}
