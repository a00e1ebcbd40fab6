import { inFull } from '#lib/testing';
import { downloaded } from './downloaded.js';
import { fillIn, leaveBy, loseAnswer, removeProviders, submitDialog, writeTo } from './sellers.js';

export default function cases(visit) {
  let admin, owner, api, id, page, sellers, button, link, row, card, dialog, go, choose, inspect;
  const text = (words) => page.getByText(words).first().waitFor();
  const submit = (fields, verb) => submitDialog(visit, fields, verb);
  const charge = (key, amount) => api.ledger.charge({ service: 'transcripts', key, amount, description: 'Audio' });

  beforeAll(async () => {
    ({ page, sellers, button, link, row, card, dialog, go, choose, inspect } = visit);
    admin = visit.admin.api;
    await admin.paymentProviders.update({ provider: 'btcpay', settings: sellers.btcpay.settings });
    await admin.creditPacks.put({ slug: 'dinar', name: 'Small pack', credits: 50_000, price: 1250, currency: 'kwd' });
    owner = await visit.newOwner({ free: true });
    [api, id] = [owner.api, owner.user.account_id];
    await charge('first', 1200);
    await writeTo(
      'billing',
      visit,
      `INSERT INTO usage_days (account_id, day, labels_hash, model, user_id, credits, charges, estimated_charges, input_tokens, output_tokens)
       SELECT $1, (now() AT TIME ZONE 'UTC')::date - ago, convert_to(model, 'UTF8'), model, $2, size * (1 + ago * 5 % 7), 9, 0, size * 90, size * 11
       FROM generate_series(1, 28) ago, (VALUES ('large-model', 300), ('small-model', 100)) models (model, size)`,
      [id, owner.user.id],
    );
    await visit.enter(owner, '/billing');
  });
  afterAll(async () => {
    await admin.creditPacks.remove({ slug: 'dinar' });
    await removeProviders(admin);
  });

  test('credits are ordered once though an answer is lost, and arrive when the provider says so', async () => {
    await button('Buy credits').click();
    await dialog().getByLabel('How many').fill('3');
    await text('KWD 3.750');
    await loseAnswer(visit, '**/billing/checkout');
    await button('Continue to payment').click();
    await dialog().getByRole('alert').waitFor();
    await visit.expectRefusal(504);
    const invoice = sellers.btcpay.invoiceAt(await leaveBy(visit, () => button('Continue to payment').dblclick()));
    expect((await api.checkout.orders()).items).toMatchObject([{ amount: 3750, status: 'open' }]);

    await page.goto(invoice.checkout.redirectURL);
    await text('Waiting for BTCPay Server to confirm');
    const file = JSON.stringify(sellers.btcpay.move(invoice, 'Settled'));
    await api.paymentWebhooks.btcpay({ file }, { headers: sellers.btcpay.sign(file) });
    await text('This order is complete');
    await link('See the balance').click();
    await page.getByRole('region', { name: 'Balance' }).getByText('158,800').waitFor();
    await page.getByRole('slider').waitFor();
    await inspect('billing-credits');
  });

  test('usage is charted, read by keyboard, and grouped by name', async () => {
    await go('/billing/usage', 'Usage');
    const chart = page.getByRole('slider', { name: 'Credits by day' });
    await chart.press('ArrowLeft');
    expect(await chart.getAttribute('aria-valuetext')).toContain('large-model 1,800, small-model 600, Total 2,400');
    await inspect('billing-usage');
    await page.getByLabel('Group by', { exact: true }).selectOption('user');
    await row('Owner').getByText('46,000').waitFor();
  });

  inFull('usage is narrowed, shown as a table and downloaded', async () => {
    await go('/billing/usage?then=day', 'Usage');
    await button('small-model').first().click();
    await row('large-model').first().waitFor({ state: 'detached' });
    const csv = await downloaded(page, button('Download CSV'));
    expect([csv.trim().split('\n').length, csv.includes('large-model')]).toEqual([29, false]);
    await button('Show as a table').click();
    expect(await card('Credits by day').getByRole('row').count()).toBe(31);
    await page.getByLabel('Period').selectOption('custom');
    await page.getByLabel('From').fill('2001-01-01');
    await text('at most 366 days');
    await inspect('billing-usage-range');
  });

  inFull('a budget is set, and its meter follows what is spent', async () => {
    await go('/billing/budgets', 'Budgets');
    await button('New budget').first().click();
    const fields = {
      Name: 'Mine',
      'Applies to': { label: 'User' },
      'Which user': { label: 'Owner' },
      Credits: '2,000',
    };
    await submit(fields, 'Create budget');
    await charge('second', 500);
    await row('Mine').getByText('1,700 of 2,000 a month').waitFor();
    await inspect('billing-budgets');
  });

  inFull('a budget is raised and removed, and a low balance raises an alert', async () => {
    await choose('Mine', 'Edit');
    await api.budgets.update({ id: (await api.budgets.list()).items[0].id, name: 'Mine too' });
    await fillIn(visit, { 'Credits a month': '2.5' }, 'Save');
    await text('Must be a whole number');
    await inspect('billing-budget-dialog');
    await submit({ 'Credits a month': '9000' }, 'Save');
    await text('of 9,000 a month');
    await page.getByLabel('Select Mine too').check();
    await button('Remove').click();
    await submit({}, 'Remove 1 budget');
    await text('No budgets yet');

    await go('/billing', 'Credits');
    await button('Set a threshold').click();
    await submit({ Credits: '158000' }, 'Save');
    await charge('third', 400);
    await text('The balance is low');
    await card('Low-balance alerts').getByText('157,900').waitFor();
    await button('Buy credits').click();
    await text('KWD 1.250');
    await inspect('billing-buy');
    await page.keyboard.press('Escape');
  });

  inFull('the ledger begins with its newest entry, which billing signs', async () => {
    await go('/billing/ledger', 'Ledger');
    await row('-400').waitFor();
    expect(await page.getByRole('row').nth(1).innerText()).toContain('157,900');
    await inspect('billing-ledger');
    const [{ seq }] = (await api.billing.ledger({ order: 'newest' })).items;
    await choose(`entry ${seq}`, 'Show details');
    await dialog().getByText('Owner', { exact: true }).waitFor();
    await inspect('billing-entry');
    await button('Close').click();
    await button('Get a signed statement').click();
    await inspect('billing-signed-head');
    const [, claims] = (await downloaded(page, button('Download'))).split('.');
    expect(JSON.parse(Buffer.from(claims, 'base64url'))).toMatchObject({ seq, available: 157_900 });
    expect((await fetch(visit.stack.url + (await link('billing’s public keys').getAttribute('href')))).status).toBe(
      200,
    );
    await button('Close').click();
  });

  inFull('a payment has an order and an invoice, and the billing details can be changed', async () => {
    await go('/billing/payments', 'Payments');
    await row('KWD 3.750').waitFor();
    await inspect('billing-payments');
    await link('Orders').click();
    await row('Completed').waitFor();
    await inspect('billing-orders');
    await link('3 × Small pack').click();
    await text('This order is complete');
    await inspect('billing-order');

    const [{ number }] = (await api.invoices.list()).items;
    await go('/billing/invoices?kind=credit_note', 'Invoices');
    await text('No invoice matches');
    await page.getByLabel('Kind').selectOption('invoice');
    await link(number).waitFor();
    await inspect('billing-invoices');
    await link(number).click();
    expect(await downloaded(page, button('Download PDF'))).toMatch(/^%PDF/);
    await inspect('billing-invoice');
    await go('/billing/invoices?tab=details', 'Invoices');
    await button('Edit').click();
    await submit(
      { Name: 'Example ሀ Ltd', Address: '1 Example Street, Floor 2\n\nDublin 2\n', 'Tax id': 'IE1' },
      'Save',
    );
    await text('A PDF cannot show some of these characters');
    expect(await api.invoices.details()).toMatchObject({
      address: ['1 Example Street, Floor 2', 'Dublin 2'],
      email: null,
    });
    await inspect('billing-details');
  });

  inFull('a payment that goes back after it was spent is shown as a debt', async () => {
    const debtor = await visit.newOwner({ free: true });
    const sale = await admin.sales.record({ id: debtor.user.account_id, credits: 500, amount: 100, currency: 'usd' });
    const { available } = await debtor.api.billing.balance();
    await debtor.api.ledger.charge({ service: 'transcripts', key: 'all', amount: available });
    await visit.enter(debtor, '/billing');
    await text('No credits are left');
    await admin.sales.refund({ id: sale.id });
    await text('The account owes 500 credits');
    await inspect('billing-debt');
    await visit.enter(owner, '/billing');
  });

  test('a plan is tried', async () => {
    await go('/billing/plan', 'Plan');
    await button('Try Starter').click();
    await submit({}, 'Start the trial');
    await card('Limits in use').getByText('1 of 20').waitFor();
    await inspect('billing-plan');
  });

  inFull('the trial is moved, cancelled and reactivated', async () => {
    await button('Try Pro instead').click();
    await submit({}, 'Confirm');
    await text('You are trying Pro');
    await button('Cancel plan').click();
    await submit({}, 'Cancel the plan');
    await text('Pro is cancelled');
    await button('Reactivate').click();
    await text('You are trying Pro');
    expect(await api.subscriptions.get()).toMatchObject({ plan: 'pro', status: 'trialing', ends_at: null });
  });

  inFull('a member reads all this, and is offered no change', async () => {
    await visit.enter(await visit.newMember(owner), '/billing/plan');
    await text('You are trying Pro');
    await page.getByRole('region', { name: 'Plans' }).waitFor();
    expect(await page.locator('#content').getByRole('button').count()).toBe(0);
    await go('/billing/payments?tab=orders', 'Payments');
    await row('KWD 3.750').waitFor();
    expect([await link('Orders').count(), await link('Revenue').count()]).toEqual([0, 0]);
  });
}
