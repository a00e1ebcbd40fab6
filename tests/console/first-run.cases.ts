import { inFull } from '#lib/testing';
import { MODEL } from './model.js';

export default function cases(visit) {
  test('first run to result', async () => {
    const { page, button, link, heading, inspect, model, script } = visit;
    Object.assign(script, { worker: 'Writer', result: 'Rotate keys in three steps.', asks: false, dawdles: false });
    const owner = await visit.newOwner({ free: true });
    await visit.enter(owner, '/');
    await heading('Connect a model').waitFor();
    await inspect('welcome');

    await page.getByRole('radio', { name: 'Other' }).check();
    await page.getByLabel('Address').fill(`${model.url}/v1`);
    await page.getByLabel('API key').fill('sk-for-the-mock');
    await button('Connect and test').click();
    await page.getByText('The connection works.').waitFor();
    await page.getByLabel('Model', { exact: true }).selectOption(MODEL);
    await button('Continue').click();
    await page.getByRole('radio', { name: 'Example team', checked: true }).waitFor();
    await inspect('welcome-workforce');
    await button('Run').click();

    await link('Read the result').click();
    await page.getByRole('article').getByText(script.result).waitFor();
    expect((await owner.api.executions.list()).items).toMatchObject([
      { workforce_name: 'Example team', status: 'completed' },
    ]);
    expect((await owner.api.providers.list()).items).toMatchObject([{ has_api_key: true, models: [{ id: MODEL }] }]);

    await link('Retinue').click();
    await page.waitForURL(({ pathname }) => !/^\/(executions\/.+)?$/.test(pathname));
    expect(page.url()).not.toContain('/welcome');
  });

  inFull('the rehearsal runs the example team that the instance already has', async () => {
    const { page, button, link, admin } = visit;
    const { items: providers } = await admin.api.providers.list();
    const { id, models } = providers.find(({ preset }) => preset);
    const before = (await admin.api.workforces.list()).pagination;
    await visit.enter(admin, '/welcome');
    await page.getByLabel('Model', { exact: true }).selectOption(`${id} ${models[0].id}`);
    await page.getByText('A scripted rehearsal, not a real model.').waitFor();
    await visit.inspect('welcome-rehearsal');
    await button('Continue').click();
    await button('Run').waitFor();
    expect(await page.getByRole('radio').count()).toBe(1);
    await button('Run').click();
    await link('Read the result').waitFor();
    expect((await admin.api.workforces.list()).pagination).toEqual(before);
  });
}
