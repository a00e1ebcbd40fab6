import { ApiError, createClient } from '#lib/client';
import { announcementOf, api, COOKIE_HEADER } from '#lib/contracts';
import { MAX_RATE_KEYS, Tally } from '#lib/messaging';
import { eventually, somePrincipal } from '#lib/testing';
import { jest } from '@jest/globals';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { PlanLimits } from '../../../identity/src/limits/plan-limits.service.js';
import { Rates } from '../../../identity/src/rates/rates.service.js';
import { failureOf, register, startBackend } from '../../test/setup.js';
import { RequestRates } from './request-rates.js';

const WHO = '/api/v1/who';

let backend, gateway;
/** 45 seconds into a minute. */
let now = 45_000;
beforeAll(async () => {
  jest.spyOn(RequestRates.prototype, 'now').mockImplementation(() => now);
  backend = await startBackend({ RETINUE_BILLING: 'on' });
  gateway = await backend.addGateway();
});
afterAll(() => (jest.restoreAllMocks(), backend.stop()));

async function allowed(requests_per_minute) {
  const owner = await register(gateway);
  await backend.services
    .get('identity', PlanLimits)
    .store(owner.user.account_id, { plan: 'small', requests_per_minute });
  const client = createClient({ baseUrl: gateway.url, token: owner.access_token });
  const ask = (at = gateway) => at.get(WHO, owner.headers);
  const statuses = async (count, at) =>
    (await Promise.all(Array.from({ length: count }, () => ask(at)))).map(({ status }) => status).sort();
  /** By a request that is not counted. */
  const remaining = async ({ url }) => {
    const { headers } = await fetch(`${url}/api/v1/auth/me/devices/revoke-others`, {
      method: 'POST',
      headers: owner.headers,
    });
    return Number(headers.get('ratelimit-remaining') ?? NaN);
  };
  return { ...owner, client, ask, statuses, remaining };
}

it("admits exactly the plan's requests in a minute, names the limit, and starts afresh in the next", async () => {
  const [owner, other] = [await allowed(5), await allowed(undefined)];
  const said = { 'ratelimit-limit': '5', 'ratelimit-reset': '15' };
  expect(Object.fromEntries((await owner.ask()).headers)).toMatchObject({ ...said, 'ratelimit-remaining': '4' });
  expect(await owner.statuses(7)).toEqual([200, 200, 200, 200, 402, 402, 402]);

  const refused = await owner.ask();
  expect(Object.fromEntries(refused.headers)).toMatchObject({
    ...said,
    'ratelimit-remaining': '0',
    'retry-after': '15',
  });
  expect(await failureOf(refused, 402, 'PAYMENT_REQUIRED')).toMatch(/small plan allows 5 requests a minute.*in 15 s/);
  const { limit } = await owner.client.auth.me().catch((error) => error);
  expect(limit).toEqual({ limit: 'requests_per_minute', value: 5, used: 5, plan: 'small', retry_after_seconds: 15 });
  const unlimited = await other.ask();
  expect([unlimited.status, unlimited.headers.has('ratelimit-limit')]).toEqual([200, false]);

  now += 60_000;
  expect(await owner.statuses(6)).toEqual([200, 200, 200, 200, 200, 402]);
});

it('shares the count among replicas, one that starts in the middle of the minute too', async () => {
  const owner = await allowed(5);
  await owner.statuses(3);
  const second = await backend.addGateway();
  await eventually(async () => expect(await owner.remaining(second)).toBe(2));
  expect(await owner.statuses(3, second)).toEqual([200, 200, 402]);
  await eventually(async () => expect(await owner.remaining(gateway)).toBe(0));
  expect(await owner.statuses(1)).toEqual([402]);

  // The others have nothing new to report, so this one must ask.
  const third = await backend.addGateway();
  await eventually(async () => expect(await owner.remaining(third)).toBe(0));
});

it('lets an account that is over its rate stay signed in, revoke a token, pay, and stop its work', async () => {
  const { client, refresh_token, statuses, headers } = await allowed(1);
  const { id } = await client.tokens.create({ name: 'Runaway', scopes: ['agent:read'] });
  expect(await statuses(1)).toEqual([402]);
  await client.auth.refresh({ refresh_token });
  await client.tokens.revoke({ id });
  expect((await fetch(`${gateway.url}/api/v1/hook`, { method: 'POST', headers, body: '{}' })).status).toBe(200);

  const { executions, killSwitches, billing, accountLimits, ledger, usage, invoices } = api;
  const needed = [billing.balance, accountLimits.get, executions.halt, executions.cancel, killSwitches.engage];
  const costly = [ledger.charge, usage.list, usage.total, usage.series, usage.csv, invoices.pdf];
  const { routes } = announcementOf([...needed, ...costly, executions.start, executions.resume, killSwitches.release]);
  expect(routes.filter(({ unmetered }) => unmetered).map(({ id }) => id)).toEqual(needed.map(({ id }) => id));
});

it('leaves the console a few reads, and no writes, when a program has used up the rate', async () => {
  const page = { [COOKIE_HEADER]: gateway.url, 'content-type': 'application/json' };
  const post = (path, headers, input) =>
    fetch(`${gateway.url}/api/v1${path}`, { method: 'POST', headers, body: JSON.stringify(input) });
  const person = { email: 'person@example.com', password: 'a long passphrase', name: 'Owner' };
  const signIn = await post('/auth/register', page, person);
  const headers = { ...page, cookie: signIn.headers.get('set-cookie').split(';')[0] };
  const { account_id } = (await signIn.json()).data.user;
  await backend.services.get('identity', PlanLimits).store(account_id, { plan: 'small', requests_per_minute: 0 });

  expect((await post('/auth/me/tokens', headers, api.tokens.create.example)).status).toBe(402);
  const reads = await Promise.all(Array.from({ length: 61 }, () => gateway.get(WHO, headers)));
  expect(reads.map(({ status }) => status).sort()).toEqual([...Array(60).fill(200), 402]);
});

it("counts a WebSocket's subscription as one request, however many pages it reads", async () => {
  const { access_token: token, remaining } = await allowed(2);
  const socket = new WebSocket(`${gateway.url.replace('http', 'ws')}/api/v1/live`);
  const heard = [];
  socket.on('message', (data) => heard.push(JSON.parse(data)));
  await once(socket, 'open');
  const send = (message) => socket.send(JSON.stringify(message));
  const path = `/api/v1/logs/${backend.newLog(250).id}`;
  send({ type: 'authenticate', token });
  send({ type: 'subscribe', id: 'a', path });
  await eventually(() => expect(heard.filter(({ type }) => type === 'event')).toHaveLength(250));
  expect(await remaining(gateway)).toBe(1);

  for (const id of ['b', 'c']) send({ type: 'subscribe', id, path });
  const refusal = { id: 'c', code: 'PAYMENT_REQUIRED', details: { limit: 'requests_per_minute' } };
  await eventually(() => expect(heard.filter(({ type }) => type === 'error')).toMatchObject([refusal]));
  socket.terminate();
});

it('has a client that follows an execution wait for the next minute, and give up on any other 402', async () => {
  const refusing = (details) => {
    const answers = [
      Response.json({ success: false, code: 'PAYMENT_REQUIRED', error: 'Over.', details }, { status: 402 }),
      new Response('event: end\ndata: {}\n\n'),
    ];
    return createClient({ baseUrl: '', fetch: async () => answers.shift() })
      .follow('an-id')
      .next();
  };
  expect(await refusing({ limit: 'requests_per_minute', retry_after_seconds: 0.01 })).toMatchObject({ done: true });
  await expect(refusing({ limit: 'seats' })).rejects.toThrow(ApiError);
});

it("adds up replicas' reports that are lost, repeated or late", () => {
  const [ours, theirs] = [new Tally(0, 'account'), new Tally(0, 'account')];
  const [first, , third] = [1, 2, 3].map(() => (theirs.add('account', 5, true), theirs.reports('theirs')[0]));
  ours.add('account', 5, true);
  for (const report of [third, third, first]) ours.hear(report);
  expect([ours.totalOf('account'), theirs.reports('theirs')]).toEqual([4, []]);
  expect(ours.reports('ours')).toEqual([
    { replica: 'ours', minute: 0, scope: 'account', counts: [['account', 1, 0, 5]] },
  ]);
});

describe('the limits that the operator sets', () => {
  const LIMITS = {
    RETINUE_PRINCIPAL_RATE_LIMIT: '3',
    RETINUE_ADDRESS_RATE_LIMIT: '3',
    RETINUE_TRUSTED_PROXIES: '127.0.0.1',
  };
  let strict, other;
  beforeAll(async () => {
    jest.spyOn(Rates.prototype, 'now').mockImplementation(() => now);
    [strict, other] = [await backend.addGateway(LIMITS), await backend.addGateway(LIMITS)];
  });

  const inTurn = async (count, ask) => {
    const statuses = [];
    while (statuses.length < count) statuses.push((await ask()).status);
    return statuses;
  };
  const from = (address, more) => ({ 'x-forwarded-for': address, ...more });
  const mcp = (headers) =>
    fetch(`${strict.url}/mcp`, {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json', accept: 'application/json, text/event-stream' },
      body: 'not JSON',
    });
  const socketTo = (headers) => new WebSocket(`${strict.url.replace('http', 'ws')}/api/v1/live`, { headers });

  it('hold a person to one count for all their tokens, on every gateway and way in, and leave them a reserve', async () => {
    const owner = await allowed(100);
    const { token } = await owner.client.tokens.create({ name: 'Second', scopes: ['agent:read'] });
    const second = { 'x-api-key': token };
    expect((await mcp(second)).status).toBe(400);
    now += 60_000;
    expect(await inTurn(2, () => strict.get(WHO, second))).toEqual([200, 200]);
    expect(await inTurn(2, () => owner.ask(strict))).toEqual([200, 429]);

    const refused = await owner.ask(strict);
    expect(Object.fromEntries(refused.headers)).toMatchObject({
      'ratelimit-policy': '"account";q=100;w=60, "principal";q=3;w=60',
      ratelimit: '"account";r=97;t=15, "principal";r=0;t=15',
      'ratelimit-limit': '3',
      'ratelimit-remaining': '0',
      'retry-after': '15',
    });
    expect(await failureOf(refused, 429, 'RATE_LIMITED')).toMatch(/3 requests a minute.*15 s/);
    await failureOf(await mcp(second), 429, 'RATE_LIMITED');
    const vault = await strict.get('/v1/secret/data/any', { 'x-vault-token': token });
    expect([vault.status, vault.headers.get('retry-after'), (await vault.json()).errors.length]).toEqual([
      429,
      '15',
      1,
    ]);
    expect(await owner.remaining(strict)).toBe(97);

    const view = (input) =>
      backend.services.call(somePrincipal({ permissions: ['admin.rate:read:*'] }), api.rates.list, input);
    const seen = { key: owner.user.id, email: owner.user.email, account: { id: owner.user.account_id }, limit: 3 };
    await eventually(async () =>
      expect((await view({ scope: 'principal', sort: 'refused', minutes: 1 })).items).toMatchObject([
        { ...seen, this_minute: 3, admitted: 3, refused: 4 },
      ]),
    );
    // The report that identity has heard went to this gateway too.
    expect((await owner.ask(other)).status).toBe(429);
    expect((await (await allowed(100)).ask(strict)).status).toBe(200);
  });

  it('hold callers with no credential by their address, which for IPv6 is its /64', async () => {
    let host = 0;
    expect(await inTurn(2, () => strict.get('/api/v1/cached', from(`2001:db8::${++host}`)))).toEqual([200, 200]);
    expect(await inTurn(2, () => strict.get(WHO, from(`2001:db8::${++host}`)))).toEqual([401, 429]);
    await failureOf(await mcp(from('2001:db8::ff')), 429, 'RATE_LIMITED');
    const [, { statusCode, headers }] = await once(socketTo(from('192.0.2.9, 2001:db8::ff')), 'unexpected-response');
    expect([statusCode, headers['retry-after'], headers.ratelimit]).toEqual([429, '15', '"address";r=0;t=15']);

    expect((await strict.get('/api/v1/cached', from('2001:db8:0:1::1'))).status).toBe(200);
    expect((await strict.get('/health/live', from('2001:db8::1'))).status).toBe(200);
  });

  it('stop asking identity about an address that sends wrong credentials, but for those known to be good', async () => {
    const [known, unknown] = [await allowed(undefined), await allowed(undefined)];
    const ask = (headers) => strict.get(WHO, from('192.0.2.1', headers));
    await ask(known.headers);
    expect(await inTurn(4, () => ask({ 'x-api-key': 'wrong' }))).toEqual([401, 401, 401, 429]);
    expect([(await ask(known.headers)).status, (await ask(unknown.headers)).status]).toEqual([200, 429]);
    expect(await once(socketTo(from('192.0.2.1', { 'x-api-key': 'wrong' })), 'close')).toContain(4429);
    now += 60_000;
    expect((await ask(unknown.headers)).status).toBe(200);
  });

  it('keep counts for a bounded number of callers', () => {
    const tally = new Tally(0, 'address');
    for (let key = 0; key <= MAX_RATE_KEYS; key++) tally.add(String(key), 1, true);
    expect([tally.counts.size, tally.totalOf('0')]).toEqual([MAX_RATE_KEYS, 1]);
  });
});
