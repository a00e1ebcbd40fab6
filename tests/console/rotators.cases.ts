import { inFull } from '#lib/testing';
import { MODEL } from './model.js';
import { secretSteps } from './secret-steps.js';

export default function cases(visit) {
  let api, page, button, link, row, dialog, go, choose, inspect;
  const { field, confirm, valueOf, open } = secretSteps(visit, () => api);

  beforeAll(async () => {
    ({ page, button, link, row, dialog, go, choose, inspect } = visit);
    const owner = await visit.newOwner();
    ({ api } = owner);
    await visit.enter(owner, '/secrets');
  });

  inFull('a generated rotator is set, run, paused and removed', async () => {
    const name = 'SESSION_KEY';
    await api.secrets.put({ name, value: 'first' });
    await open(name, 'rotation');
    await button('Set up a rotator').click();
    await field('Length').fill('64');
    await field('Rotate every').fill('12');
    await field('Rotate every: unit').selectOption('hours');
    await confirm('Save');
    await button('Rotate now').click();
    await confirm('Rotate');
    await row('Made version 2.').waitFor();
    expect(await valueOf(name)).toMatch(/^\w{64}$/);
    await inspect('secret-rotation');

    await link('Rotators').click();
    await row(name).getByText('12 hours', { exact: true }).waitFor();
    await choose(name, 'Change the schedule');
    await field('Rotate every').fill('48');
    await confirm('Save');
    await choose(name, 'Pause');
    await row(name).getByText('Paused', { exact: true }).waitFor();
    expect(await api.rotators.get({ name })).toMatchObject({ paused: true, interval_seconds: 2 * 86_400 });
    await inspect('rotators');
    await link(name).click();
    await choose('the rotator', 'Remove');
    await confirm('Remove');
    await visit.heading('It is not rotated').waitFor();
  });

  inFull("a webhook's signing secret is shown once, and a failure with its cause", async () => {
    const name = 'PARTNER_KEY';
    await api.secrets.put({ name, value: 'first' });
    await open(name, 'rotation');
    await button('Set up a rotator').click();
    await page.getByRole('radio', { name: /^PostgreSQL/ }).check();
    await inspect('rotator-postgres');
    await page.getByRole('radio', { name: /^Webhook/ }).check();
    // The stand-in model is the one address that the services may call, and it is no rotator.
    await field('URL').fill(`${visit.model.url}/rotator`);
    await button('Save').click();
    const first = await dialog()
      .getByText(/^whsec_/)
      .innerText();
    await confirm('Done');
    await choose('the rotator', 'Replace the signing secret');
    await button('Replace').click();
    expect(
      await dialog()
        .getByText(/^whsec_/)
        .innerText(),
    ).not.toBe(first);
    await confirm('Done');
    await button('Rotate now').click();
    await confirm('Rotate');
    await page.getByText(/^\d attempts? ha(s|ve) failed/).waitFor();
    await page.getByText(/^\d failed attempt/).click();
    await page.getByText('Could not make a new value.').first().waitFor();
    await inspect('secret-rotation-failing');
    await api.rotators.update({ name, paused: true });
  });

  inFull("a workforce's secret gets a PostgreSQL rotator, which the account's list shows and pauses", async () => {
    const name = 'DATABASE_URL';
    const models = [{ id: MODEL, input_price: 0, output_price: 0 }];
    const provider = await api.providers.create({
      name: 'Lab',
      type: 'openai-compatible',
      base_url: `${visit.model.url}/v1`,
      models,
    });
    const workforce = await api.templates.use({ slug: 'example', provider_id: provider.id, model: MODEL });
    await go(`/secrets/new?workforce=${workforce.id}`, 'New secret');
    await field('Name').fill(name);
    await field('Value').fill('postgres://app_a@db/app');
    await button('Store the secret').click();
    await link('Rotation').click();
    await button('Set up a rotator').click();
    await page.getByRole('radio', { name: /^PostgreSQL/ }).check();
    // Nothing connects before the first rotation.
    const { hostname, port } = new URL(visit.model.url);
    const typed = {
      Host: hostname,
      Port: port,
      Database: 'app',
      'First role': 'app_a',
      'Second role': 'app_b',
      'Admin role': 'rotator',
      'Admin password': 'pw',
    };
    for (const [label, text] of Object.entries(typed)) await field(label).fill(text);
    await confirm('Save');
    await page.getByText('app_a and app_b').waitFor();
    await inspect('secret-of-workforce');

    await link('Rotators').click();
    await row(name).getByText(workforce.name).waitFor();
    await field(`Select ${name}`).check();
    await button('Pause').click();
    await row(name).getByText('Paused', { exact: true }).waitFor();
    expect(await api.rotators.get({ name, workforce_id: workforce.id })).toMatchObject({
      paused: true,
      config: {
        kind: 'postgres',
        port: Number(port),
        roles: ['app_a', 'app_b'],
        admin_user: 'rotator',
        tls: 'verify-full',
      },
    });
  });
}
