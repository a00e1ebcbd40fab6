import { eventually, inFull } from '#lib/testing';
import { writeTo } from './sellers.js';

export default function cases(visit) {
  let api, page, button, link, row, dialog, choose, go, inspect;
  const track = (name) => page.getByRole('img', { name });
  const confirm = async (name) => {
    await button(name, dialog()).click();
    await dialog().waitFor({ state: 'detached' });
  };

  beforeAll(async () => {
    ({ page, button, link, row, dialog, choose, go, inspect } = visit);
    ({ api } = visit.admin);
    await visit.enter(visit.admin, '/secrets/keys');
  });

  // The new key is only published, and is cancelled before it signs anybody's token.
  test('a key is rotated, its successor shows on the timeline, and it is rolled back', async () => {
    const key = { kind: 'signing', owner: 'identity' };
    const lane = page.getByRole('listitem').filter({ has: link('Access tokens') });
    await choose('signing key of identity', 'Rotate now');
    await page.getByLabel('Reason').fill('A drill');
    await confirm('Rotate');
    const [successor, active] = (await api.keys.list(key)).items;
    expect([successor.state, active.state]).toEqual(['pending', 'active']);
    await lane.getByRole('img', { name: `Version ${successor.version}, pending. Published` }).waitFor();
    expect((await api.keys.history(key)).items[0]).toMatchObject({
      key_id: successor.id,
      reason: 'A drill',
      actor_email: visit.admin.email,
    });
    await inspect('keys');

    await choose('signing key of identity', 'Roll back');
    await confirm('Roll back');
    await lane.getByRole('img', { name: `Version ${successor.version}, retired` }).waitFor();
    expect((await api.keys.list({ ...key, state: 'active' })).items).toMatchObject([{ id: active.id }]);
  });

  inFull("an account's data key is given a policy, rotated and revoked, and its secret stays readable", async () => {
    const owner = await visit.newOwner();
    await owner.api.secrets.put({ name: 'KEPT', value: 'still here' });
    const key = { kind: 'data', owner: `account:${owner.user.account_id}` };
    await go(`/secrets/keys?tab=policies&owner=${owner.user.account_id}`, 'Platform keys');
    await row(key.owner).getByRole('link').click();
    await button('Edit policy').click();
    await page.getByLabel("Use the installation's interval").uncheck();
    await page.getByLabel('Rotate every', { exact: true }).fill('20');
    await inspect('key-policy');
    await confirm('Save');
    await page.getByText('Due in 20 days').waitFor();
    await button('Rotate now').click();
    await confirm('Rotate');
    await track('Version 1, retiring').waitFor();

    await choose('version 2', 'Revoke');
    await dialog().getByText('A successor takes over at once.').waitFor();
    await inspect('key-revoke');
    await page.getByLabel('I understand').check();
    await confirm('Revoke');
    await track('Version 2, revoked').waitFor();
    await track('Version 3, active').waitFor();
    expect((await owner.api.secrets.reveal({ name: 'KEPT' })).value).toBe('still here');
    await inspect('key');
    await link('History').click();
    await row('Every 20 days.').getByText(visit.admin.email).waitFor();
    await inspect('key-history');

    await link('Platform keys').last().click();
    await page.getByRole('link', { name: /^Due within 30 days/ }).click();
    await row('Version 3').getByText('in 20 days').waitFor();
    await link('Versions').click();
    await inspect('keys-versions');
    await link('History').click();
    await inspect('keys-history');
    await link('Policies').click();
    await page.getByLabel(`Select data key of ${key.owner}`).check();
    await button('Stop rotating').click();
    await row(key.owner).getByText('Rotation is off').waitFor();
    await inspect('keys-policies');
  });

  inFull('a key that is overdue, failing and half rewrapped says so', async () => {
    const { api: theirs, user } = await visit.newOwner();
    await theirs.secrets.put({ name: 'KEPT', value: 'v' });
    const key = { kind: 'data', owner: `account:${user.account_id}` };
    await api.keys.rotate(key);
    await eventually(async () =>
      expect((await api.keys.list({ ...key, state: 'retiring' })).items).toMatchObject([{ rewrap: null }]),
    );
    const write = (statement) => writeTo('secrets', visit, statement, [key.owner]);
    // The scheduler's last step forgets no failure, since it began with none. The back-off keeps it from another.
    await write(`UPDATE key_schedules SET interval_seconds = 86400, failures = 3, error = 'The root key could not be reached.',
      retry_at = now() + interval '1 hour' WHERE owner = $1`);
    await write(`UPDATE data_keys SET activated_at = activated_at - interval '9 days', created_at = created_at - interval '9 days',
      rewrap_done = CASE version WHEN 1 THEN 400 END, rewrap_total = CASE version WHEN 1 THEN 1000 END WHERE owner = $1`);

    await go('/secrets/keys', 'Platform keys');
    await page.getByText('the rotation has failed 3 times').waitFor();
    for (const label of ['Overdue', 'Being rewrapped']) await link(`${label}: 1`).waitFor();
    await inspect('keys-troubled');
    await link('Failing: 1').click();
    await row('Failing').getByRole('link').click();
    await page.getByText('Overdue by 8 days').waitFor();
    await row('Version 1').getByText('Rewrapped 400 of 1,000').waitFor();
    await inspect('key-troubled');
  });

  inFull('the root key is rotated, and secrets stay readable', async () => {
    const { api: theirs } = await visit.newOwner();
    await theirs.secrets.put({ name: 'KEPT', value: 'still here' });
    await go('/secrets/keys', 'Platform keys');
    await link('Root key').click();
    await button('Rotate now').click();
    await confirm('Rotate');
    await track(/^Version 2, (pending|active)/).waitFor();
    await inspect('key-root');
    expect((await theirs.secrets.reveal({ name: 'KEPT' })).value).toBe('still here');
  });
}
