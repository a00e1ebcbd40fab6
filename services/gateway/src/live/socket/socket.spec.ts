import { createClient } from '#lib/client';
import { eventually } from '#lib/testing';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { failureOf, register, sendRaw, startBackend } from '../../../test/setup.js';

let backend, gateway, user;
beforeAll(async () => {
  backend = await startBackend();
  // The slow timer never fires here, so it cannot cover for a notice that is mishandled.
  gateway = await backend.addGateway({ RETINUE_STREAM_HEARTBEAT: '5m' });
  user = await register(gateway);
});
afterAll(() => backend.stop());

const opened = [];
afterEach(() => opened.splice(0).forEach((socket) => socket.terminate()));

async function connect({ at = gateway, query = '', ...options } = {}) {
  const socket = new WebSocket(`${at.url.replace('http', 'ws')}/api/v1/live${query}`, options);
  opened.push(socket);
  const unread = [];
  socket.on('message', (data) => unread.push(JSON.parse(data)));
  const closed = once(socket, 'close').then(([code]) => code);
  await once(socket, 'open');
  const send = (message) => socket.send(typeof message === 'string' ? message : JSON.stringify(message));
  const next = async () => (unread.length > 0 || (await once(socket, 'message')), unread.shift());
  const ask = (message) => (send(message), next());
  const subscribe = (id, log, after) => ask({ type: 'subscribe', id, path: `/api/v1/logs/${log.id}`, after });
  return { socket, unread, closed, send, next, ask, subscribe };
}

async function signedIn(token = user.access_token, options = {}) {
  const peer = await connect(options);
  expect(await peer.ask({ type: 'authenticate', token })).toMatchObject({ type: 'authenticated' });
  return peer;
}

const tokenWith = async (scopes, { access_token: token } = user) =>
  createClient({ baseUrl: gateway.url, token }).tokens.create({ name: randomUUID(), scopes, expires_in_days: 90 });

describe('a credential', () => {
  it('is taken from a message or a header, and never from the address', async () => {
    expect(await (await connect({ headers: user.headers })).next()).toMatchObject({
      type: 'authenticated',
      user_id: user.user.id,
      expires_at: expect.stringMatching(/Z$/),
    });
    const peer = await connect({ query: `?access_token=${user.access_token}` });
    expect(await peer.subscribe('a', backend.newLog())).toMatchObject({ type: 'error', code: 'UNAUTHENTICATED' });
    expect(await peer.closed).toBe(4401);
  });

  it('closes the socket if the first is wrong, and changes nothing if a later one is', async () => {
    const refused = await connect();
    expect((await refused.ask({ type: 'authenticate', token: 'wrong' })).code).toBe('UNAUTHENTICATED');
    expect(await refused.closed).toBe(4401);

    const peer = await signedIn();
    expect((await peer.ask({ type: 'authenticate', token: 'wrong' })).code).toBe('UNAUTHENTICATED');
    const another = (await register(gateway)).access_token;
    expect((await peer.ask({ type: 'authenticate', token: another })).code).toBe('CONFLICT');
    expect((await peer.subscribe('a', backend.newLog())).type).toBe('subscribed');
  });

  it('ends the subscriptions that its replacement may not read, and leaves the socket open', async () => {
    const peer = await signedIn();
    await peer.subscribe('a', backend.newLog());
    peer.send({ type: 'authenticate', token: (await tokenWith(['agent:read'])).token });
    expect([await peer.next(), await peer.next()]).toMatchObject([
      { type: 'authenticated' },
      { type: 'error', id: 'a', code: 'FORBIDDEN', details: { permission: 'execution:read:*' } },
    ]);
    expect(await peer.subscribe('b', backend.newLog())).toMatchObject({ id: 'b', code: 'FORBIDDEN' });
  });

  it('closes the socket when it is revoked, even with no subscription', async () => {
    const { id, token } = await tokenWith(['execution:read']);
    const peer = await signedIn(token);
    await createClient({ baseUrl: gateway.url, token: user.access_token }).tokens.revoke({ id });
    expect([await peer.closed, peer.unread]).toMatchObject([4401, [{ error: expect.stringContaining('revoked') }]]);
  });

  it('is announced as expiring, and closes the socket unless it is replaced', async () => {
    await backend.services.stopService('identity');
    await backend.services.startService('identity', { RETINUE_ACCESS_TOKEN_TTL: '4s' });
    const lasting = await tokenWith(['execution:read']);
    const log = backend.newLog();
    const [kept, left] = await eventually(async () => {
      const brief = await createClient({ baseUrl: gateway.url }).auth.refresh({ refresh_token: user.refresh_token });
      user.refresh_token = brief.refresh_token;
      const peers = [await signedIn(brief.access_token), await signedIn(brief.access_token)];
      expect((await peers[0].subscribe('a', log)).type).toBe('subscribed');
      expect((await peers[0].ask({ type: 'authenticate', token: lasting.token })).type).toBe('authenticated');
      return peers;
    });
    await backend.services.stopService('identity');
    await backend.services.startService('identity');

    expect([await left.closed, left.unread]).toMatchObject([4401, [{ type: 'expiring' }, { code: 'UNAUTHENTICATED' }]]);
    log.append();
    log.notify();
    expect(await kept.next()).toMatchObject({ id: 'a', cursor: '1' });
  });
});

describe('subscriptions', () => {
  it('each get their own log from their own cursor, and then its end', async () => {
    const [long, short] = [250, 3].map((count) => Object.assign(backend.newLog(count), { done: true }));
    const peer = await connect();
    peer.send({ type: 'authenticate', token: user.access_token });
    peer.send({ type: 'subscribe', id: 'long', path: `/api/v1/logs/${long.id}` });
    peer.send({ type: 'subscribe', id: 'short', path: `/api/v1/logs/${short.id}`, after: 2 });
    await eventually(() => expect(peer.unread.filter(({ type }) => type === 'end')).toHaveLength(2));
    const saidOf = (id) => peer.unread.filter((each) => each.id === id).map(({ type, event }) => event ?? type);
    expect(saidOf('long')).toEqual(['subscribed', ...long.items, 'end']);
    expect(saidOf('short')).toEqual(['subscribed', short.items[2], 'end']);
  });

  it('hear nothing after an unsubscribe, and their id is free again', async () => {
    const [first, second] = [backend.newLog(), backend.newLog()];
    const peer = await signedIn();
    await peer.subscribe('a', first);
    expect(await peer.ask({ type: 'unsubscribe', id: 'a' })).toEqual({ type: 'unsubscribed', id: 'a' });
    expect(await peer.subscribe('a', second)).toEqual({ type: 'subscribed', id: 'a' });
    first.notify({ kind: 'passing', event: { type: 'first' } });
    second.notify({ kind: 'passing', event: { type: 'second' } });
    expect(await peer.next()).toEqual({ type: 'event', id: 'a', event: { type: 'second' } });
  });

  it('go on when a wrong message is refused, which names its fault', async () => {
    const log = backend.newLog();
    const peer = await signedIn();
    await peer.subscribe('good', log);
    const subscribe = { type: 'subscribe', id: 'a', path: `/api/v1/logs/${log.id}` };
    for (const [message, id, code, words] of [
      ['{"type"', undefined, 'BAD_REQUEST', 'JSON object'],
      ['null', undefined, 'BAD_REQUEST', 'JSON object'],
      [{ type: 'dance' }, undefined, 'VALIDATION_ERROR', 'type: must be authenticate'],
      [{ ...subscribe, id: 'a\0' }, undefined, 'VALIDATION_ERROR', 'id: must be'],
      [{ ...subscribe, id: 'good' }, undefined, 'CONFLICT', 'in use'],
      [{ ...subscribe, afer: 1 }, 'a', 'VALIDATION_ERROR', 'afer: is not a known field'],
      [{ ...subscribe, after: -1 }, 'a', 'VALIDATION_ERROR', 'after: must be a cursor'],
      [{ ...subscribe, path: '/api/v1/who' }, 'a', 'VALIDATION_ERROR', 'live log'],
      [{ ...subscribe, path: '/api/v1/logs/%zz' }, 'a', 'VALIDATION_ERROR', 'live log'],
      [{ ...subscribe, path: '/api/v1/logs/*' }, 'a', 'VALIDATION_ERROR', 'id: '],
      [{ ...subscribe, path: `/api/v1/logs/${randomUUID()}` }, 'a', 'NOT_FOUND', 'log'],
      [{ type: 'unsubscribe', id: 'a' }, 'a', 'NOT_FOUND', 'subscription'],
    ]) {
      const answer = await peer.ask(message);
      expect([answer.id, answer.code, answer.error]).toEqual([id, code, expect.stringContaining(words)]);
    }
    log.append();
    log.notify();
    expect(await peer.next()).toMatchObject({ id: 'good', cursor: '1' });
  });
});

describe('limits', () => {
  it('allow a socket 100 subscriptions', async () => {
    const log = backend.newLog();
    const peer = await signedIn();
    for (let id = 0; id < 100; id++) expect((await peer.subscribe(`${id}`, log)).type).toBe('subscribed');
    expect(await peer.subscribe('more', log)).toMatchObject({ id: 'more', code: 'RATE_LIMITED' });
    await peer.ask({ type: 'unsubscribe', id: '0' });
    expect((await peer.subscribe('more', log)).type).toBe('subscribed');
  });

  it('let a socket that is not read hold only a few pages, however many subscriptions are behind', async () => {
    const logs = Array.from({ length: 12 }, () =>
      Object.assign(backend.newLog(100, 'x'.repeat(50_000)), { done: true }),
    );
    const read = new Set();
    const peer = await signedIn();
    peer.socket.pause();
    for (const log of logs) {
      log.afterRead = () => read.add(log.id);
      peer.send({ type: 'subscribe', id: log.id, path: `/api/v1/logs/${log.id}` });
    }
    // The service answers in order, so a gateway that had asked for every page would have them by now.
    await eventually(() => expect(read.size).toBeGreaterThan(1));
    await (await signedIn()).subscribe('other', backend.newLog());
    // Two wait in the gateway, and the kernel's buffers take some more.
    expect(read.size).toBeLessThan(8);

    peer.socket.resume();
    await eventually(() => expect(peer.unread.filter(({ type }) => type === 'event')).toHaveLength(1200));
  });

  it('close a socket that sends too large a message, or too many', async () => {
    const [large, busy] = [await signedIn(), await signedIn()];
    large.send('x'.repeat(16 * 1024 + 1));
    for (let count = 0; count < 2001; count++) busy.send('{}');
    expect([await large.closed, await busy.closed]).toEqual([1009, 4429]);
  });

  it("count a socket among its user's streams", async () => {
    const at = await backend.addGateway({ RETINUE_STREAMS_PER_USER: '1' });
    const first = await signedIn(undefined, { at });
    expect(await (await connect({ at, headers: user.headers })).closed).toBe(4429);
    const stream = await at.get(`/api/v1/logs/${backend.newLog().id}`, {
      accept: 'text/event-stream',
      ...user.headers,
    });
    await failureOf(stream, 429, 'RATE_LIMITED');
    first.socket.close();
    await eventually(() => signedIn(undefined, { at }));
  });

  it('cut off a peer that answers no ping, which got heartbeats until then', async () => {
    const at = await backend.addGateway({ RETINUE_STREAM_HEARTBEAT: '50ms', RETINUE_STREAM_STALL_LIMIT: '2s' });
    const healthy = await connect({ at, headers: user.headers });
    const silent = await connect({ at, headers: user.headers, autoPong: false });
    expect(await silent.closed).toBe(1006);
    expect(silent.unread).toContainEqual({ type: 'heartbeat' });
    await once(healthy.socket, 'ping');
  });

  it('cut off a peer that takes nothing, and give its place back', async () => {
    const at = await backend.addGateway({
      RETINUE_STREAMS_PER_USER: '1',
      RETINUE_STREAM_HEARTBEAT: '5m',
      RETINUE_STREAM_STALL_LIMIT: '200ms',
    });
    const peer = await signedIn(undefined, { at });
    peer.socket.pause();
    peer.send({ type: 'subscribe', id: 'a', path: `/api/v1/logs/${backend.newLog(1000, 'x'.repeat(50_000)).id}` });
    await eventually(() => signedIn(undefined, { at }));
  });
});

describe('the handshake', () => {
  const upgrade = (protocol) => ['Connection: Upgrade', `Upgrade: ${protocol}`];

  it('is refused in the envelope when it is missing, broken or at another path', async () => {
    expect(await failureOf(await gateway.get('/api/v1/live'), 400, 'BAD_REQUEST')).toContain('proxy');
    const broken = await sendRaw(gateway, 'GET /api/v1/live HTTP/1.1', upgrade('websocket'));
    expect(await failureOf(broken, 400, 'BAD_REQUEST')).toContain('Sec-WebSocket-Key');
    await failureOf(await sendRaw(gateway, 'GET /api/v1/other HTTP/1.1', upgrade('websocket')), 404, 'NOT_FOUND');
  });

  it('leaves alone a request that offers HTTP/2', async () => {
    const headers = [...upgrade('h2c'), 'Content-Type: application/json', 'Content-Length: 12'];
    const response = await sendRaw(gateway, 'POST /api/v1/echo/a HTTP/1.1', headers, '{"text":"b"}');
    expect((await response.json()).data.input).toEqual({ word: 'a', text: 'b' });
  });
});

it('tells its clients to go elsewhere at a shutdown', async () => {
  const at = await backend.addGateway();
  const peer = await signedIn(undefined, { at });
  await peer.subscribe('a', backend.newLog());
  await at.stop();
  expect([await peer.closed, peer.unread]).toEqual([1001, []]);
});

describe('changes', () => {
  async function watching(token) {
    const peer = await signedIn(token);
    expect(await peer.ask({ type: 'subscribe', id: 'c', path: '/api/v1/live/changes' })).toEqual({
      type: 'subscribed',
      id: 'c',
    });
    return () => peer.unread.flatMap(({ event }) => event?.groups ?? []);
  }

  it("are told to the account's readers of the group, and a person's own to that person alone", async () => {
    const [owner, stranger] = [await register(gateway), await register(gateway)];
    const clientOf = (token) => createClient({ baseUrl: gateway.url, token });
    const client = clientOf(owner.access_token);
    const { link } = await client.invitations.create({ email: `${randomUUID()}@example.com` });
    const member = await clientOf().invitations.accept({ token: link.token, name: 'Member', password: randomUUID() });
    const [ofOwner, ofMember, ofStranger] = await Promise.all(
      [owner, member, stranger].map((each) => watching(each.access_token)),
    );

    await client.groups.create({ name: 'Night shift' });
    await tokenWith(['agent:read'], owner);
    await client.secrets.put({ name: 'NOTED', value: 'a value' });
    await eventually(() => expect(ofOwner()).toEqual(expect.arrayContaining(['groups', 'tokens', 'secrets'])));
    // What each does last comes behind anything that should not have come.
    for (const [person, heard] of [
      [member, ofMember],
      [stranger, ofStranger],
    ]) {
      await clientOf(person.access_token).devices.revokeOthers();
      await eventually(() => expect(heard()).toContain('devices'));
      expect(heard().filter((group) => ['groups', 'tokens', 'services'].includes(group))).toEqual([]);
    }
    expect([ofMember().includes('secrets'), ofStranger().includes('secrets')]).toEqual([true, false]);
  });

  it('are not told to a credential that the change has revoked, which would read with it', async () => {
    const owner = await register(gateway);
    const { id, token } = await tokenWith(['agent:read'], owner);
    const peer = await signedIn(token);
    await peer.ask({ type: 'subscribe', id: 'c', path: '/api/v1/live/changes' });
    await createClient({ baseUrl: gateway.url, token: owner.access_token }).tokens.revoke({ id });
    expect(await peer.closed).toBe(4401);
    expect(peer.unread.flatMap(({ event }) => event?.groups ?? [])).not.toContain('*');
  });
});
