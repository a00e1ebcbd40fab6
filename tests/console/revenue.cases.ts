import { api } from '#lib/contracts';
import { eventually, inFull } from '#lib/testing';
import { downloaded } from './downloaded.js';
import { fillIn, loseAnswer, submitDialog, writeTo } from './sellers.js';

export default function cases(visit) {
  let admin, customer, id, page, button, link, row, card, dialog, go, choose, inspect;
  const text = (words) => page.getByText(words).first().waitFor();
  const submit = (fields, verb) => submitDialog(visit, fields, verb);

  beforeAll(async () => {
    ({ page, button, link, row, card, dialog, go, choose, inspect } = visit);
    admin = visit.admin.api;
    customer = await visit.newOwner({ free: true });
    id = customer.user.account_id;
    await visit.enter(visit.admin, '/revenue/plans');
  });

  inFull('an operator records a payment in yen, and gives credits, from the account’s page', async () => {
    await go(`/system/accounts/${id}`, (await admin.adminAccounts.get({ id })).name);
    await button('Record a payment').click();
    const fields = { 'How many credits': '40,000', Amount: '1500.5', Currency: 'JPY', Reference: `transfer-${id}` };
    await fillIn(visit, fields, 'Record payment');
    await text('Must have no decimal places in JPY');
    await submit({ Amount: '1,500' }, 'Record payment');
    await row('JPY 1,500').waitFor();
    // The answer is lost, and the operator begins again.
    const gift = { 'How many': '700', Reason: 'A pilot' };
    await loseAnswer(visit, `**${api.billing.adjustCredits.path.replace('{id}', id)}`);
    await button('Adjust credits').click();
    await fillIn(visit, gift, 'Give credits');
    await dialog().getByRole('alert').waitFor();
    await visit.expectRefusal(504);
    await button('Cancel').click();
    await button('Adjust credits').click();
    await submit(gift, 'Give credits');
    expect(await customer.api.billing.balance()).toMatchObject({ available: 50_700 });
    await card('Credits').getByText('50,700').waitFor();
    expect((await customer.api.sales.list()).items).toMatchObject([{ amount: 1500, currency: 'jpy', credits: 40_000 }]);
    await inspect('revenue-account');
  });

  inFull('recurring revenue and cohorts are charted', async () => {
    const other = await visit.newOwner({ free: true });
    await other.api.billing.balance();
    await writeTo(
      'billing',
      visit,
      `INSERT INTO subscription_history (account_id, at, plan, status, price, currency, "interval")
       SELECT account, now() - make_interval(months => ago), 'pro', 'active', price, 'chf', 'month' FROM (VALUES
         ($1::uuid, 9, 2900), ($1, 7, 9900), ($1, 4, 0), ($1, 2, 2900), ($2, 8, 9900), ($2, 5, 4900), ($2, 3, 14900)
       ) past (account, ago, price)`,
      [id, other.user.account_id],
    );
    await go('/revenue?currency=chf', 'Revenue');
    const chart = page.getByRole('slider', { name: 'Monthly recurring revenue' });
    await chart.press('ArrowLeft');
    expect(await chart.getAttribute('aria-valuetext')).toContain('MRR CHF 178.00');
    await inspect('revenue-months');
    await go('/revenue?tab=cohorts&currency=chf&kept=revenue', 'Revenue');
    await row('341.4%').waitFor();
  });

  inFull('the cohorts, and a check of the ledger, can be read', async () => {
    await inspect('revenue-cohorts');
    await go('/revenue/ledger', 'Ledger check');
    await button('Check the ledger').click();
    await text('The ledger is sound');
    const shift = (by) =>
      writeTo('billing', visit, 'UPDATE balances SET available = available + $2 WHERE account_id = $1', [id, by]);
    await shift(1);
    try {
      await button('Check the ledger').click();
      await row('50701').waitFor();
      await inspect('revenue-ledger');
    } finally {
      await shift(-1);
    }
  });

  inFull('a manual payment is refunded in part, which issues a credit note', async () => {
    await go('/revenue/payments', 'Payments');
    await button('Record a payment').first().click();
    await dialog().getByLabel('Find the account').fill(customer.email);
    await eventually(async () => expect(await dialog().locator('[name=id] option').count()).toBe(2));
    await inspect('revenue-record');
    await submit({ Account: { value: id }, 'It pays for': { value: 'starter' } }, 'Record payment');
    await choose(`payment transfer-${id}`, 'Show only this account');
    await choose(`payment transfer-${id}`, 'Record a refund');
    await submit({ 'Amount in JPY': '300' }, 'Record refund');
    await row('JPY 300 returned').waitFor();
    await row('USD 29.00').waitFor();
    await inspect('revenue-payments');

    await go(`/revenue/invoices?account=${id}`, 'Invoices');
    await row('JPY -300').waitFor();
    await inspect('revenue-invoices');
    await row('JPY -300').getByRole('link').first().click();
    await text('Corrects');
    expect(await downloaded(page, button('Download PDF'))).toMatch(/^%PDF/);
    await inspect('revenue-credit-note');
    const before = await admin.adminInvoices.seller();
    await go('/revenue/invoices?tab=seller', 'Invoices');
    await button('Edit').click();
    await submit({ Name: 'Example Ltd' }, 'Save');
    await card('Seller').getByText('Example Ltd').waitFor();
    await admin.adminInvoices.setSeller(before);
  });

  inFull('a plan is made, edited, assigned and retired', async () => {
    await go('/revenue/plans', 'Plans');
    await link('New plan').click();
    const fields = {
      Name: 'Gulf',
      Slug: 'gulf',
      Price: '12.345',
      Currency: 'kwd',
      Seats: '40',
      Entitlements: 'user:read',
    };
    for (const [label, value] of Object.entries(fields)) await page.getByLabel(new RegExp(`^${label}\\b`)).fill(value);
    await button('Create plan').click();
    await text('Must all be on "plan." resources');
    await visit.expectRefusal(422);
    await inspect('revenue-plan');
    await page.getByLabel('Entitlements').fill('plan.reports:read');
    await button('Create plan').click();
    await row('KWD 12.345 a month').waitFor();
    await link('Gulf').click();
    await page.getByLabel('Seats').fill('');
    await admin.plans.update({ slug: 'gulf', price: 15_000 });
    await page.getByLabel('Patreon').fill('31, 32:year');
    await inspect('revenue-plan-edit');
    await button('Save').click();
    await row('Gulf').waitFor();
    expect((await admin.plans.listAll()).items.find(({ slug }) => slug === 'gulf')).toMatchObject({
      ...{ price: 15_000, limits: { seats: null }, provider_refs: { patreon: ['31', '32:year'] } },
    });

    await go(`/system/accounts/${id}`, (await admin.adminAccounts.get({ id })).name);
    await button('Assign a plan').click();
    await submit({ Plan: { label: 'Gulf' } }, 'Assign');
    await card('Plan').getByText('the operator gave this plan').waitFor();
    await button('Edit', card('Billing details')).click();
    await submit({ Name: 'Customer Ltd' }, 'Save');
    expect(await customer.api.invoices.details()).toMatchObject({ name: 'Customer Ltd' });

    await go('/revenue/plans', 'Plans');
    for (const again of [true, false]) {
      await choose('Gulf', 'Retire');
      await submit({}, 'Retire');
      await row('Gulf').getByText('Retired').waitFor();
      if (!again) continue;
      await choose('Gulf', 'Offer again');
      await row('Retired').waitFor({ state: 'detached' });
    }
    await inspect('revenue-plans');
    await link('Role checks').click();
    await button('Check now').click();
    await text(/^Checked \d+ accounts/);
    await inspect('revenue-role-checks');
  });

  inFull('a pack of credits is offered, repriced and removed', async () => {
    await go('/revenue/credit-packs', 'Credit packs');
    await button('New pack').first().click();
    await submit({ Name: 'A million', Slug: 'million', Credits: '1 000 000', Price: '8.20' }, 'Create pack');
    await row('A million').waitFor();
    await inspect('revenue-packs');
    await choose('A million', 'Edit');
    await inspect('revenue-pack');
    await submit({ Price: '1.15' }, 'Save');
    expect((await admin.creditPacks.list()).items).toMatchObject([{ credits: 1_000_000, price: 115, currency: 'usd' }]);
    await choose('A million', 'Remove');
    await submit({}, 'Remove');
    await text('No packs yet');
  });

  inFull('a provider is set up, its event is replayed, and a reconciliation mends a missed payment', async () => {
    const { btcpay } = visit.sellers;
    const { api_base, store_id, api_key, webhook_secret } = btcpay.settings;
    await go('/revenue/providers', 'Payment providers');
    await button('Set up', card('BTCPay Server')).click();
    const fields = {
      'API address': api_base,
      'Store id': store_id,
      'API key': 'wrong',
      'Webhook secret': webhook_secret,
    };
    await submit(fields, 'Save');
    await button('Edit', card('BTCPay Server')).click();
    await inspect('revenue-provider');
    await submit({ 'API key': api_key }, 'Save');
    await inspect('revenue-providers');

    const { url } = await customer.api.checkout.start({ provider: 'btcpay', plan: 'pro' });
    const event = btcpay.move(btcpay.invoiceAt(url), 'Processing');
    const file = JSON.stringify(event);
    await admin.paymentWebhooks.btcpay({ file }, { headers: btcpay.sign(file) });
    await go(`/revenue/events?q=${event.deliveryId}`, 'Payment events');
    await row('Ignored').waitFor();
    await inspect('revenue-events');
    await page.getByLabel('Select all').check();
    await button('Replay').click();
    await text('Replayed 1 event');
    await link('InvoiceProcessing').click();
    await button('Replay').click();
    await text('It is being processed again');
    await text('It does not concern billing');
    await inspect('revenue-event');

    btcpay.move(btcpay.invoiceAt(url), 'Settled');
    await go('/revenue/reconciliations', 'Reconciliations');
    await button('Reconcile now').click();
    await submit({}, 'Start');
    await text(/and took/);
    await eventually(async () => expect(await customer.api.subscriptions.get()).toMatchObject({ provider: 'btcpay' }));
    await inspect('revenue-reconciliation');
    await go('/revenue/reconciliations', 'Reconciliations');
    await row('Mended').getByRole('link').first().waitFor();
    await inspect('revenue-reconciliations');

    await go('/revenue/providers', 'Payment providers');
    await page.getByRole('switch').click();
    await text('Paused');
    expect(await customer.api.checkout.providers()).toEqual([]);
    await choose('BTCPay Server', 'Forget the settings');
    await submit({}, 'Forget');
    await card('BTCPay Server').getByText('Not set up').waitFor();
  });

  inFull('an operator links a patron to an account, and unlinks them', async () => {
    const { patreon } = visit.sellers;
    await admin.paymentProviders.update({
      provider: 'patreon',
      settings: { ...patreon.settings, redirect_uri: `${visit.stack.url}/billing/patreon` },
    });
    const patron = patreon.join();
    await go(`/system/accounts/${id}`, (await admin.adminAccounts.get({ id })).name);
    await button('Link a patron').click();
    await submit({ 'User id at Patreon': patron.user }, 'Link');
    await card('Patreon').getByText(patron.user).waitFor();
    await button('Unlink').click();
    await submit({}, 'Unlink the patron');
    await text('No patron is linked');
    await admin.paymentProviders.remove({ provider: 'patreon' });
  });
}
