import { eventually, inFull } from '#lib/testing';
import { randomUUID } from 'node:crypto';
import pg from 'pg';

export default function cases(visit) {
  let page, admin;
  const sockets = [];
  const noteSocket = (socket) => sockets.push(socket);

  beforeAll(async () => {
    ({ page, admin } = visit);
    page.on('websocket', noteSocket);
    await visit.enter(admin, '/system');
  });
  afterAll(() => page.off('websocket', noteSocket));

  async function inDatabase(service, statement, values) {
    const client = new pg.Client(visit.stack.databaseUrl(service));
    await client.connect();
    return client.query(statement, values).finally(() => client.end());
  }

  test('every service is shown with its process, and its queues', async () => {
    for (const name of ['gateway', 'identity', 'billing', 'secrets', 'orchestrator']) {
      const card = visit.card(name[0].toUpperCase() + name.slice(1));
      await card.getByText('Up', { exact: true }).waitFor();
      await card.getByText(`:${visit.stack.process(name).pid}`).waitFor();
    }
    await visit.inspect('system-services');

    await page.keyboard.press('Control+k');
    await page.getByRole('combobox').fill('queue');
    await visit.inspect('jump');
    await page.keyboard.press('Enter');
    await visit.card('Orchestrator').getByText('Rounds', { exact: true }).waitFor();
    await visit.card('Identity').getByText('PlanChanged').waitFor();
    await visit.inspect('system-queues');

    await visit.go('/system/rates', 'Request rates');
    await page.getByRole('table').getByText('Console', { exact: true }).first().waitFor();
    await visit.inspect('system-rates');
  });

  inFull(
    'parked events fail again in words, and more than five are discarded only once the count is confirmed',
    async () => {
      const insert = `INSERT INTO parked_events (id, event_id, type, payload, error)
      SELECT id, id::text, 'retinue.gone.v1.Gone', '{"accountId":"a"}', 'The row was locked.' FROM unnest($1::uuid[]) id`;
      await inDatabase('secrets', insert, [Array.from({ length: 7 }, () => randomUUID())]);
      await visit.go('/system/parked-events?service=secrets', 'Parked events');
      await visit.button('Actions for gone.v1.Gone').first().click();
      await page.getByRole('menuitem', { name: 'Try again' }).click();
      await page.getByRole('alert').getByText('does not consume').waitFor();
      await visit.expectRefusal(409);

      await page.getByLabel('Select all').check();
      await visit.inspect('system-parked');
      await visit.button('Dismiss').click();
      await visit.button('Retry').click();
      await visit.heading('Retry 7 events?').waitFor();
      await visit.button('Cancel').click();
      await visit.button('Discard').click();
      await visit.button('Discard 7 events').click();
      await visit.heading('Nothing is parked').waitFor();
      expect((await admin.api.secretsParkedEvents.list()).items).toEqual([]);
    },
  );

  test("a change made elsewhere appears by itself, over the tab's one socket", async () => {
    const owner = await visit.newOwner({ free: true });
    const id = owner.user.account_id;
    await visit.go(`/system/accounts?q=${owner.email}`, 'Accounts');
    await visit.row(owner.email).waitFor();
    await admin.api.adminAccounts.suspend({ id });
    await visit.row(owner.email).getByText('Suspended').waitFor();
    await visit.inspect('system-accounts');

    await visit.row(owner.email).getByRole('link').click();
    await visit.button('Activate').click();
    await visit.dialog().getByRole('button', { name: 'Activate' }).click();
    await visit.button('Suspend').waitFor();
    expect((await admin.api.adminAccounts.get({ id })).status).toBe('active');
    await visit.inspect('system-account');
    expect(sockets.map((socket) => socket.isClosed())).toEqual([false]);
  });

  inFull('the founder of a new account is invited by a link', async () => {
    await visit.go('/system/accounts', 'Accounts');
    await visit.button('New account').click();
    await page.getByLabel("Account's name").fill('Research');
    await page.getByLabel("Founder's email").fill('founder@example.com');
    await visit.inspect('system-founder');
    await visit.button('Invite the founder').click();
    const link = await page.getByRole('group', { name: 'Invitation link' }).innerText();
    await visit.button('Done').click();
    await admin.api.invitations.accept({
      token: link.split('token=')[1].trim(),
      name: 'Founder',
      password: randomUUID(),
    });
    expect((await admin.api.adminAccounts.list({ q: 'founder@example.com' })).items).toMatchObject([
      { name: 'Research' },
    ]);
  });

  inFull('every account is stopped, and released', async () => {
    await visit.go('/system/kill-switch', 'Stop everything');
    await visit.button('Stop all accounts').click();
    await visit.dialog().getByLabel('Reason').fill('A key has leaked.');
    await visit.button('Stop them all').click();
    await visit.heading('Every agent is stopped').waitFor();
    expect((await admin.api.killSwitches.get()).system).toMatchObject({ reason: 'A key has leaked.' });
    await visit.inspect('system-stopped');
    await visit.button('Release for all accounts').click();
    await visit.dialog().getByRole('button', { name: 'Release' }).click();
    await visit.heading('Agents may work').waitFor();
  });

  inFull('a service that stops is seen to, and the socket comes back after the gateway', async () => {
    await visit.go('/system', 'Services');
    await visit.stack.stopService('billing');
    await visit.card('Billing').getByText('Down', { exact: true }).waitFor();
    await visit.inspect('system-down');
    await visit.stack.stopService('gateway');
    await page.getByText('Reconnecting.').waitFor();
    await visit.stack.startService('billing');
    await visit.stack.startService('gateway');
    await visit.card('Billing').getByText('Up', { exact: true }).waitFor();
    await eventually(() => expect(sockets.filter((socket) => !socket.isClosed())).toHaveLength(1));
    expect(await page.getByText('Reconnecting.').count()).toBe(0);
    expect(visit.takeTrouble().filter((each) => !/ERR_CONNECTION|status of 503/.test(each))).toEqual([]);
  });
}
