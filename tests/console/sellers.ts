import { sized } from '#lib/testing';
import pg from 'pg';
import { BtcPayStandIn } from '../../services/billing/test/remote/btcpay.js';
import { PatreonStandIn } from '../../services/billing/test/remote/patreon.js';

export const STRIPE_KEY = 'sk_test_of_the_stand_in';

/** A buyer is sent to pages that the stand-ins lack. */
function withPages(standIn) {
  standIn.routes.push(['GET /favicon.ico', () => undefined], ['GET /(?!api/).*', () => '<h1>At the provider</h1>']);
  return standIn.start();
}

/** Billing's stand-ins for payment providers. Stripe's loads its SDK, so only the full size has it. */
export async function startSellers() {
  const stripe = sized(false, true) && (await import('../../services/billing/test/stripe-stand-in.js'));
  const [btcpay, patreon] = await Promise.all([new BtcPayStandIn(), new PatreonStandIn()].map(withPages));
  const pageAt = (site) => `${btcpay.url}/stripe/${site}`;
  const started = { btcpay, patreon, ...(stripe && { stripe: await stripe.startStripe(STRIPE_KEY, pageAt) }) };
  const all = Object.values(started);
  return {
    ...started,
    hosts: all.map(({ url }) => new URL(url).host),
    stop: () => Promise.all(all.map((each) => each.stop())),
  };
}

/** Gives the address of the provider's page that `act` leads to. */
export async function leaveBy({ page, heading }, act) {
  await act();
  await heading('At the provider').waitFor();
  return page.url();
}

/** For a past that the API cannot make. */
export async function writeTo(service, { stack }, statement, values) {
  const database = new pg.Client(stack.databaseUrl(service));
  await database.connect();
  await database.query(statement, values).finally(() => database.end());
}

/** Lets the next request to such a path be carried out, and loses its answer. */
export const loseAnswer = ({ page }, path) =>
  page.route(path, (route) => route.fetch().then(() => route.fulfill({ status: 504 })), { times: 1 });

/** Fills the open dialog's fields by their labels, and sends it. */
export async function fillIn({ dialog, button }, fields, submit) {
  for (const [label, value] of Object.entries(fields)) {
    const control = dialog().getByLabel(new RegExp(`^${label}\\s*(\\(optional\\))?$`));
    await (typeof value === 'string' ? control.fill(value) : control.selectOption(value));
  }
  await button(submit, dialog()).click();
}

export async function submitDialog(visit, fields, submit) {
  await fillIn(visit, fields, submit);
  await visit.dialog().waitFor({ state: 'detached' });
}

/** Providers are the whole instance's, so an area that sets one up takes it away again. */
export async function removeProviders(admin) {
  for (const { name, configured } of await admin.paymentProviders.list())
    if (configured) await admin.paymentProviders.remove({ provider: name });
}
