import { MODEL } from './model.js';

export default function cases(visit) {
  let api, model, page, outsiderUrl, button, link, heading, inspect, expectRefusal;

  beforeAll(async () => {
    ({ api } = visit.admin);
    ({ model, page, outsiderUrl, button, link, heading, inspect, expectRefusal } = visit);
    await visit.enter(visit.admin, '/executions');
  });

  test('a model is connected through the form, once its address is well formed and allowed', async () => {
    await link('Models').click();
    await link('Connect a model').click();
    const address = page.getByLabel('Address');
    await address.fill('models');
    await button('Connect').click();
    await address.and(page.locator('[aria-invalid=true]:focus')).waitFor();
    await page.getByText('Must be an http or https address').waitFor();
    await expectRefusal(422);

    await address.fill(`${outsiderUrl}/v1`);
    await page.getByLabel('API key').fill('sk-for-the-mock');
    await page.getByLabel('Name').fill('Lab');
    await button('Connect').click();
    await page.getByText('127.0.0.1 is a private address').waitFor();
    await expectRefusal(422);
    await inspect('connect');

    await address.fill(`${model.url}/v1`);
    await page.keyboard.press('Enter');
    await page.getByRole('group', { name: MODEL }).getByLabel('Input price').fill('2000');
    await inspect('connect-models');
    await button('Save models').click();
    await page.getByLabel('Workforce name').fill('Lab team');
    await inspect('connect-example');
    await button('Make the workforce').click();
    await page.getByRole('radio', { name: 'Lab team', checked: true }).waitFor();

    const connected = (await api.providers.list()).items.filter(({ preset }) => !preset);
    expect(connected).toMatchObject([
      { name: 'Lab', has_api_key: true, models: [{ id: MODEL, input_price: 2000, output_price: 0 }] },
    ]);
  });

  test('a provider is edited and removed, and the preset one can be neither', async () => {
    const { id } = await api.providers.create({
      name: 'Spare',
      type: 'openai-compatible',
      base_url: `${model.url}/v1`,
      api_key: 'sk-spare',
    });
    await link('Models').click();
    await link('Edit Spare').click();
    await page.getByLabel('Name').fill('Renamed');
    await button('Save and check').click();
    await page.getByText('The connection works.').waitFor();
    expect(await api.providers.get({ id })).toMatchObject({ name: 'Renamed', has_api_key: true });
    await inspect('provider');

    await link('Models').first().click();
    await heading('Renamed').waitFor();
    const preset = page.locator('section', { hasText: 'Set by the server' });
    expect(await preset.innerText()).toContain('Scripted rehearsal');
    expect(await preset.getByTitle(/^(Edit|Remove) /).count()).toBe(0);
    await inspect('models');
    await button('Remove Renamed').click();
    await button('Remove').click();
    await heading('Renamed').waitFor({ state: 'detached' });
    await expect(api.providers.get({ id })).rejects.toMatchObject({ status: 404 });
  });
}
