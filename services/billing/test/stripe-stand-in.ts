import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { idFor } from './stripe-events.js';

const list = (data, has_more = false) => ({ object: 'list', data, has_more });
export const refusal = (status, error) => ({ refused: status, error: { type: 'invalid_request_error', ...error } });

/** As much of Stripe's API as billing calls, on loopback. It checks the key and idempotency keys, and no parameter. */
export async function startStripe(key, pageAt = (site) => `https://${site}.example.com`) {
  const objects = new Map();
  const [requests, events, replies] = [[], [], new Map()];
  const keep = (prefix, fields) => {
    const object = { id: idFor(prefix), ...fields };
    objects.set(object.id, object);
    return object;
  };
  const all = (prefix, matches) => [...objects.values()].filter((each) => each.id.startsWith(prefix) && matches(each));
  const found = (id, change = {}) =>
    objects.has(id)
      ? Object.assign(objects.get(id), change)
      : refusal(404, { code: 'resource_missing', message: 'No such.' });

  const routes = {
    'POST /customers': () => keep('cus', { invoice_settings: { default_payment_method: null } }),
    'POST /customers/ID': (given, id) =>
      found(id, { invoice_settings: { default_payment_method: given['invoice_settings[default_payment_method]'] } }),
    'GET /customers/ID/payment_methods': (_, id) => list(all('pm_', ({ customer }) => customer === id)),
    'POST /payment_methods/ID/detach': (_, id) => found(id, { customer: null }),
    'POST /checkout/sessions': () => keep('cs', { status: 'open', url: `${pageAt('checkout')}/${idFor('page')}` }),
    'POST /checkout/sessions/ID/expire': (_, id) => found(id, { status: 'expired' }),
    'POST /billing_portal/sessions': ({ customer }) => ({ url: `${pageAt('portal')}/${customer}` }),
    'GET /prices': (given) => list(all('price_', ({ lookup_key }) => lookup_key === given['lookup_keys[0]'])),
    'POST /prices': ({ lookup_key, currency, unit_amount, 'recurring[interval]': interval }) =>
      keep('price', { lookup_key, currency, unit_amount: +unit_amount, recurring: { interval, interval_count: 1 } }),
    'GET /subscriptions': (given) => list(all('sub_', ({ customer }) => customer && customer === given.customer)),
    'POST /subscriptions/ID': ({ cancel_at_period_end, 'items[0][price]': price }, id) => {
      if (price) objects.get(id).items.data[0].price = objects.get(price);
      return found(id, cancel_at_period_end && { cancel_at_period_end: cancel_at_period_end === 'true' });
    },
    'POST /subscription_schedules': ({ from_subscription: id }) => {
      const [{ current_period_start: start_date, current_period_end: end_date }] = objects.get(id).items.data;
      const schedule = keep('sched', { of: id, phases: [{ start_date, end_date }] });
      found(id, { schedule: schedule.id });
      return schedule;
    },
    'POST /subscription_schedules/ID/release': (_, id) => found(objects.get(id).of, { schedule: null }),
    // Two to a page, newest first.
    'GET /events': ({ starting_after, ...given }) => {
      const wanted = events.filter(({ type }) => Object.values(given).includes(type)).reverse();
      const rest = wanted.slice(wanted.findIndex(({ id }) => id === starting_after) + 1);
      return list(rest.slice(0, 2), rest.length > 2);
    },
  };

  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://127.0.0.1');
    const given = Object.fromEntries(new URLSearchParams((await text(request)) || url.search));
    const [id] = /[a-z]+_[\da-f]{32}/.exec(url.pathname) ?? [];
    const route = `${request.method} ${url.pathname.replace('/v1', '').replace(id, 'ID')}`;
    const { authorization, 'idempotency-key': idempotencyKey } = request.headers;
    requests.push({ route, id, given });
    const answer =
      authorization !== `Bearer ${key}`
        ? refusal(401, { message: `Invalid API Key provided: ${authorization}` })
        : (stripe.refusing[route] ?? replies.get(idempotencyKey) ?? routes[route]?.(given, id) ?? found(id));
    if (idempotencyKey && !answer.refused) replies.set(idempotencyKey, answer);
    response.writeHead(answer.refused ?? 200, { 'content-type': 'application/json', 'stripe-should-retry': 'false' });
    response.end(JSON.stringify(answer));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const stripe = {
    ...{ url: `http://127.0.0.1:${server.address().port}`, objects, requests, events, keep, refusing: {} },
    last: (route) => requests.findLast((request) => request.route === route),
    stop: () => server.close().closeAllConnections(),
  };
  return stripe;
}
