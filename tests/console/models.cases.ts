import { eventually, inFull } from '#lib/testing';
import { MODEL } from './model.js';

export default function cases(visit) {
  let owner, api, model, page, button, link, row, dialog, choose, inspect, expectRefusal;
  const connected = (name, models = [], as = api) =>
    as.providers.create({ name, type: 'openai-compatible', base_url: `${model.url}/v1`, api_key: 'sk-mock', models });
  async function more(item) {
    await button('More actions').click();
    await page.getByRole('menuitem', { name: item }).click();
  }

  beforeAll(async () => {
    ({ model, page, button, link, row, dialog, choose, inspect, expectRefusal } = visit);
    owner = await visit.newOwner();
    ({ api } = owner);
    await visit.enter(owner, '/models');
  });

  inFull('a provider is connected once its address is well formed and allowed, and its model priced', async () => {
    await inspect('models-empty');
    await link('Connect a provider').first().click();
    await page.getByLabel('API key').fill('sk-meant-for-openai');
    await page.getByRole('radio', { name: 'Other' }).check();
    expect(await page.getByLabel('API key').inputValue()).toBe('');
    const address = page.getByLabel('Address');
    await address.fill('models');
    await button('Connect and test').click();
    await address.and(page.locator('[aria-invalid=true]:focus')).waitFor();
    await expectRefusal(422);

    await address.fill(`${visit.outsiderUrl}/v1`);
    await button('More options').click();
    await page.getByLabel('Name').fill('Lab');
    await button('Connect and test').click();
    await page.getByText('127.0.0.1 is a private address').waitFor();
    await expectRefusal(422);

    await address.fill(`${model.url}/nowhere`);
    await page.keyboard.press('Enter');
    await page.getByText('The test failed.').waitFor();
    await inspect('connect');
    await address.fill(`${model.url}/v1`);
    await page.keyboard.press('Enter');
    await page.getByRole('checkbox', { name: MODEL, exact: true }).check();
    await inspect('connect-models');
    await button('Add 1 model').click();

    await choose(MODEL, 'Edit prices and sizes');
    await page.getByLabel('Input price').fill('2000');
    await inspect('model-prices');
    await button('Save').click();
    await row(MODEL).getByText('2,000').waitFor();
    expect((await api.providers.list()).items).toMatchObject([
      { name: 'Lab', has_api_key: false, models: [{ id: MODEL, input_price: 2000, output_price: 0 }] },
    ]);
  });

  inFull("a failing model shows in the provider's health, with the reason", async () => {
    // The mock refuses a model that it does not know.
    const { id } = await connected('Flaky', [{ id: MODEL, input_price: 150, output_price: 600 }, { id: 'retired' }]);
    await visit.go('/models', 'Models');
    await row('Flaky').getByText('No calls yet').waitFor();
    const agent = await api.agents.create({ name: 'Lead', provider_id: id, model: 'retired' });
    const team = await api.workforces.create({ name: 'Doomed', leader_id: agent.id });
    await api.executions.start({ id: team.id, objective: 'Try.' });
    await row('Flaky').getByText('Failing').waitFor();
    await inspect('models');
    await link('Flaky').click();
    await row('retired').getByText('Failing').waitFor();
    await inspect('provider');
    await link('Health').click();
    await visit.card('Recent failures').getByText('The provider answered 404').first().waitFor();
    await inspect('provider-health');
  });

  inFull("an outage opens a model's breaker, which shows as a pause", async () => {
    model.on({ model: 'swamped' }, { error: { message: 'Overloaded.', type: 'overloaded_error' }, status: 503 });
    const { id } = await connected('Busy', [{ id: 'swamped' }]);
    const agent = await api.agents.create({ name: 'Patient', provider_id: id, model: 'swamped' });
    const team = await api.workforces.create({ name: 'Waiting', leader_id: agent.id });
    await visit.go(`/models/${id}?tab=health`, 'Busy');
    const start = () => api.executions.start({ id: team.id, objective: 'Try.' });
    // As many as the failures that open it, so that nothing waits for a second attempt.
    const executions = await Promise.all(Array.from({ length: 10 }, start));
    try {
      await visit.card('Breakers').getByText('Open until').waitFor();
      await visit.card('Breakers').getByText('Paused', { exact: true }).waitFor();
      await inspect('provider-paused');
    } finally {
      // One that has failed meanwhile refuses.
      await Promise.allSettled(executions.map((each) => api.executions.cancel({ id: each.id })));
    }
  });

  inFull('a provider is synced, added to, tested, edited and removed', async () => {
    const { id } = await connected('Spare', [{ id: 'gone' }]);
    // The mock also lists the models that other areas have scripted.
    const { models: listed } = await api.providers.test({ id });
    await visit.go('/models', 'Models');
    await choose('Spare', 'Test');
    await page.getByText(`Spare works, and lists ${listed.length} model`).waitFor();
    await link('Spare').click();
    await more('Sync models');
    await button('Sync').click();
    await dialog().getByText('Removed: 1').waitFor();
    await inspect('provider-synced');
    await button('Done').click();

    await button('Add models').click();
    await dialog().getByRole('textbox').fill('unlisted');
    await page.keyboard.press('Enter');
    await choose('unlisted', 'Remove');
    await button('Remove').click();
    await row('unlisted').waitFor({ state: 'detached' });

    await link('Connection').click();
    await page.getByLabel('Name').fill('Renamed');
    await button('Save and test').click();
    await page.getByText('The connection works.').waitFor();
    expect(await api.providers.get({ id })).toMatchObject({
      name: 'Renamed',
      has_api_key: true,
      models: listed.map((each) => ({ id: each })),
    });
    await inspect('provider-connection');
    await page.getByLabel('Remove the stored key').check();
    await button('Save and test').click();
    await page.getByText('No key').waitFor();

    await more('Remove');
    await button('Remove').click();
    await visit.heading('Models').waitFor();
    await expect(api.providers.get({ id })).rejects.toMatchObject({ status: 404 });
  });

  inFull('the operator shares a provider, and cannot change the one that the server sets', async () => {
    const { admin } = visit;
    const { id } = await connected('For all', [{ id: MODEL }], admin.api);
    try {
      await visit.enter(admin, '/models');
      await button('Actions for Default provider').click();
      expect(await page.getByRole('menuitem').allInnerTexts()).toEqual(['Test', 'Share with every account']);
      await page.keyboard.press('Escape');
      await choose('For all', 'Share with every account');
      await page.getByLabel('Let them use 1 model for nothing').check();
      await inspect('provider-share');
      await button('Share').click();
      await eventually(async () => expect(await api.providers.get({ id })).toMatchObject({ own: false }));
      await row('For all').getByText('Shared with every account').waitFor();
      await choose('For all', 'Stop sharing');
      await button('Stop sharing').click();
      await page.getByText('For all is no longer shared.').waitFor();
    } finally {
      await admin.api.providers.share({ id, shared: false });
      await admin.api.providers.remove({ id });
    }
  });
}
