import { inFull } from '#lib/testing';
import { leaveBy, removeProviders, STRIPE_KEY, submitDialog } from './sellers.js';

const WEBHOOK_SECRET = 'whsec_of_the_stand_in';

export default function cases(visit) {
  let admin, owner, api, id, page, sellers, button, link, row, card, dialog, choose, inspect;
  const text = (words) => page.getByText(words).first().waitFor();
  const submit = (fields, verb) => submitDialog(visit, fields, verb);

  async function newAccount() {
    owner = await visit.newOwner({ free: true });
    [api, id] = [owner.api, owner.user.account_id];
  }

  beforeAll(async () => {
    ({ page, sellers, button, link, row, card, dialog, choose, inspect } = visit);
    admin = visit.admin.api;
    await admin.paymentProviders.update({ provider: 'btcpay', settings: sellers.btcpay.settings });
  });
  afterAll(() => removeProviders(admin));

  inFull('a plan is ordered at Stripe and left unpaid, and cards are managed', async () => {
    const { stripe } = sellers;
    const settings = { webhook_secret: WEBHOOK_SECRET, secret_key: STRIPE_KEY, api_base: stripe.url };
    await admin.paymentProviders.update({ provider: 'stripe', settings });
    await newAccount();
    await visit.enter(owner, '/billing/plan');
    await button('Buy Pro').click();
    await dialog().getByLabel('Stripe').check();
    await inspect('billing-buy-plan');
    const checkout = await leaveBy(visit, () => button('Continue to payment').click());
    const { cancel_url, customer } = stripe.last('POST /checkout/sessions').given;
    await page.goto(cancel_url);
    await text('No payment has arrived');
    expect(await leaveBy(visit, () => button('Continue to payment').click())).toBe(checkout);

    await page.goto('/billing/payments?tab=methods');
    await leaveBy(visit, () => button('Add a method').click());
    for (const last4 of ['4242', '1881'])
      stripe.keep('pm', { customer, type: 'card', card: { brand: 'visa', last4, exp_month: 4, exp_year: 2099 } });
    await page.goto(stripe.last('POST /checkout/sessions').given.success_url);
    await choose('Visa ending in 4242', 'Make the default');
    await row('4242').getByText('Default').waitFor();
    await inspect('billing-methods');
    await choose('Visa ending in 1881', 'Remove');
    await submit({}, 'Remove');
    expect(await api.paymentMethods.list()).toMatchObject([{ last4: '4242', is_default: true }]);
    expect(await leaveBy(visit, () => button('Open Stripe’s portal').click())).toContain(customer);
  });

  inFull('a subscription at Stripe is raised, lowered, kept, and falls overdue', async () => {
    const { eventOf, signed, subscribing } = await import('../../services/billing/test/stripe-events.js');
    async function deliver(event) {
      const { file, headers } = signed(event, { secret: WEBHOOK_SECRET });
      await admin.paymentWebhooks.stripe({ file }, { headers });
    }
    const price = sellers.stripe.keep('price', {
      currency: 'usd',
      unit_amount: 2900,
      recurring: { interval: 'month', interval_count: 1 },
    });
    await admin.plans.update({ slug: 'starter', provider_refs: { stripe: [price.id] } });
    await newAccount();
    const bought = subscribing(id, price);
    sellers.stripe.objects.set(bought.id, bought.subscription({ discounts: [] }));
    for (const event of [bought.completed, bought.updated, bought.paid]) await deliver(event);
    await visit.enter(owner, '/billing/plan');
    await text('Renews through Stripe');

    await button('Move to Pro').click();
    await text('The difference for the rest of this period is charged now');
    await submit({}, 'Confirm');
    await button('Move to Starter').click();
    await text('Until then the account keeps its plan');
    await submit({}, 'Confirm');
    await button('Keep Pro').waitFor();
    expect(await api.subscriptions.get()).toMatchObject({ plan: 'pro', next_plan: 'starter' });
    await inspect('billing-plan-lowered');
    await button('Keep Pro').click();
    await submit({}, 'Confirm');
    await button('Move to Starter').waitFor();

    const overdue = { ...sellers.stripe.objects.get(bought.id), status: 'past_due' };
    await deliver(eventOf('customer.subscription.updated', overdue, Math.ceil(Date.now() / 1000) + 1));
    await text('The payment for Pro is overdue');
    await inspect('billing-plan-overdue');
    await link('Check the payment method').click();
    await text('No payment methods');
    await admin.plans.update({ slug: 'starter', provider_refs: {} });
  });

  inFull('a patron links their account by signing in at Patreon, and unlinks it', async () => {
    const { patreon } = sellers;
    const redirect_uri = `${visit.stack.url}/billing/patreon`;
    await admin.paymentProviders.update({ provider: 'patreon', settings: { ...patreon.settings, redirect_uri } });
    await page.goto(`${redirect_uri}?error=access_denied`);
    await text('Nothing was linked');
    await inspect('billing-patreon-refused');
    await link('Back to the plan').click();
    const [patron, url] = [patreon.join(), await leaveBy(visit, () => button('Link with Patreon').click())];
    await page.goto(`${redirect_uri}?${new URLSearchParams(patreon.approve(url, patron))}`);
    await card('Patreon').getByText(patron.user).waitFor();
    await inspect('billing-patreon');
    await button('Unlink').click();
    await submit({}, 'Unlink the patron');
    expect((await api.patreon.status()).link).toBeNull();
  });
}
