import { ACTING_HEADER, COOKIE_HEADER } from '#lib/contracts';
import { parseSetCookie } from 'cookie';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { failureOf, startBackend } from '../../test/setup.js';

const OTHER = 'https://app.example.com';

let backend, gateway;
beforeAll(async () => {
  backend = await startBackend();
  gateway = await backend.addGateway({ RETINUE_CORS_ORIGINS: OTHER });
});
afterAll(() => backend.stop());

const post = (path, headers, body = {}) =>
  fetch(`${gateway.url}/api/v1${path}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
const cookieIn = (response) => parseSetCookie(response.headers.get('set-cookie'));
const newPerson = () => ({ email: `${randomUUID()}@example.com`, password: randomUUID(), name: 'Owner' });

async function signedIn(page = { [COOKIE_HEADER]: gateway.url }) {
  const response = await post('/auth/register', page, newPerson());
  const set = cookieIn(response);
  const cookie = `${set.name}=${set.value}`;
  return { set, cookie, headers: { ...page, cookie }, data: (await response.json()).data };
}

it('moves the tokens to the cookie only when asked, and renews and ends them there', async () => {
  expect((await post('/auth/register', {}, newPerson())).headers.has('set-cookie')).toBe(false);
  const { set, headers, data } = await signedIn();
  expect(Object.keys(data)).toEqual(['user', 'expires_in']);
  expect(set).toMatchObject({ name: `retinue-${new URL(gateway.url).port}`, httpOnly: true, sameSite: 'strict' });
  expect((await gateway.get('/api/v1/auth/me', headers)).status).toBe(200);

  const renewed = await post('/auth/refresh', headers);
  expect(cookieIn(renewed).value).not.toBe(set.value);
  expect(await renewed.text()).not.toContain('_token');
  expect(cookieIn(await post('/auth/logout', headers))).toMatchObject({ value: '', maxAge: 0 });
  await failureOf(await post('/auth/refresh', headers), 401, 'UNAUTHENTICATED');
  await failureOf(await post('/auth/refresh', { ...headers, cookie: '' }), 401, 'UNAUTHENTICATED');
});

it('is Secure and bound to its host for a page on https', async () => {
  const origin = 'https://retinue.example.com';
  const { set, headers } = await signedIn({ [COOKIE_HEADER]: origin, origin, 'sec-fetch-site': 'same-origin' });
  expect(set).toMatchObject({ name: '__Host-retinue', secure: true, path: '/' });
  expect((await gateway.get('/api/v1/auth/me', headers)).status).toBe(200);
});

it('is honoured for no other origin, not even one that CORS allows, in a call or an event stream', async () => {
  const { headers, cookie } = await signedIn();
  const stream = (sent) =>
    gateway.get(`/api/v1/logs/${backend.newLog(1).id}`, { accept: 'text/event-stream', ...sent });
  for (const foreign of [{ origin: OTHER }, { 'sec-fetch-site': 'same-site' }, { [COOKIE_HEADER]: OTHER }]) {
    await failureOf(await post('/auth/logout', { ...headers, ...foreign }), 403, 'FORBIDDEN');
    await failureOf(await stream({ ...headers, ...foreign }), 403, 'FORBIDDEN');
  }
  await failureOf(await stream({ cookie }), 401, 'UNAUTHENTICATED');
  const own = await stream(headers);
  expect(own.status).toBe(200);
  await own.body.cancel();
});

it('keeps a lent token in a cookie of its own, which is used only when it is named', async () => {
  const [giver, delegate] = [await signedIn(), await signedIn()];
  const dataOf = async (response) => (await (await response).json()).data;
  const offer = { email: delegate.data.user.email, permissions: ['agent:read'], expires_in_hours: 1 };
  const { id, code } = await dataOf(post('/delegations', giver.headers, offer));
  await post(`/auth/me/delegations/${id}/accept`, delegate.headers, { code });

  const named = { [ACTING_HEADER]: '0123456789abcdef' };
  const lent = await post(`/auth/me/delegations/${id}/token`, { ...delegate.headers, ...named });
  const set = cookieIn(lent);
  expect(set).toMatchObject({ httpOnly: true, sameSite: 'strict', value: expect.stringMatching(/^rtd_/) });
  expect(set.maxAge).toBeLessThanOrEqual(900);
  expect(await lent.text()).not.toContain('rtd_');

  const both = { ...delegate.headers, cookie: `${delegate.cookie}; ${set.name}=${set.value}` };
  const me = (headers) => gateway.get('/api/v1/auth/me', headers);
  expect((await dataOf(me({ ...both, ...named }))).id).toBe(giver.data.user.id);
  expect((await dataOf(me(both))).id).toBe(delegate.data.user.id);
  await failureOf(await me({ ...both, [ACTING_HEADER]: 'f'.repeat(16) }), 401, 'UNAUTHENTICATED');
  await failureOf(await me({ ...both, [ACTING_HEADER]: 'a=b' }), 400, 'BAD_REQUEST');
  const held = [...'abcde'].map((digit) => set.name.replace(/\w+$/, digit.repeat(16)));
  const crowded = { ...delegate.headers, cookie: [delegate.cookie, ...held.map((name) => `${name}=t`)].join('; ') };
  const sixth = await post(`/auth/me/delegations/${id}/token`, { ...crowded, ...named });
  expect(sixth.headers.getSetCookie().map((each) => parseSetCookie(each))).toMatchObject([
    { name: held[0], maxAge: 0 },
    { name: set.name },
  ]);
  const cleared = (await post('/auth/logout', both)).headers.getSetCookie().map((each) => parseSetCookie(each));
  expect(cleared).toContainEqual(expect.objectContaining({ name: set.name, maxAge: 0 }));
});

it("signs a WebSocket in only when it is asked to, and only for this server's own page", async () => {
  const { cookie } = await signedIn();
  async function answerTo(message, origin) {
    const socket = new WebSocket(`${gateway.url.replace('http', 'ws')}/api/v1/live`, { headers: { cookie }, origin });
    const answer = once(socket, 'message');
    await once(socket, 'open');
    socket.send(JSON.stringify(message));
    const { type, code } = JSON.parse((await answer)[0]);
    socket.terminate();
    return code ?? type;
  }
  const ask = { type: 'authenticate' };
  expect(await answerTo(ask, gateway.url)).toBe('authenticated');
  // A sibling host on the same port would have the same cookie's name.
  for (const origin of [OTHER, gateway.url.replace('127.0.0.1', 'localhost'), 'null', undefined])
    expect(await answerTo(ask, origin)).toBe('UNAUTHENTICATED');
  const subscribe = { type: 'subscribe', id: 'a', path: `/api/v1/logs/${backend.newLog(1).id}` };
  expect(await answerTo(subscribe, gateway.url)).toBe('UNAUTHENTICATED');
});
