import { eventually } from '#lib/testing';
import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { createClient } from './index.js';

// The server is scripted, to choose the moment of each message. tests/platform uses the client on real gateways.
let server, heard, onSubscribe;
beforeEach(async () => {
  heard = [];
  server = new WebSocketServer({ host: '127.0.0.1', port: 0 }).on('connection', (socket) => {
    const send = (message) => socket.send(JSON.stringify(message));
    socket.on('message', (data) => {
      const message = JSON.parse(data);
      heard.push(message);
      if (message.token === 'wrong') send({ type: 'error', code: 'UNAUTHENTICATED', error: 'No.', meta: {} });
      else if (message.type === 'authenticate') send({ type: 'authenticated', heartbeat_ms: 15_000 });
      else if (message.type === 'subscribe') onSubscribe(message, (answer) => send({ id: message.id, ...answer }));
    });
  });
  await once(server, 'listening');
});
afterEach(async () => {
  // Whatever the test did, its last follower has left, and must have taken the socket with it.
  await eventually(() => expect(server.clients.size).toBe(0));
  server.close();
});

const liveWith = (options) => createClient({ baseUrl: `http://127.0.0.1:${server.address().port}`, ...options }).live;
const tokensHeard = () => heard.flatMap(({ token }) => token ?? []);

const logOf = (count) => (request, send) => {
  for (let seq = request.after + 1; seq <= count; seq++) send({ type: 'event', event: { seq } });
  send({ type: 'end' });
};

async function collect(events) {
  const seen = [];
  for await (const { seq } of events) seen.push(seq);
  return seen;
}

it('follows many executions on one socket', async () => {
  onSubscribe = logOf(2);
  const live = liveWith({ token: 't' });
  expect(await Promise.all([collect(live.follow('a')), collect(live.follow('b', { after: 1 }))])).toEqual([
    [1, 2],
    [2],
  ]);
  expect(tokensHeard()).toEqual(['t']);
});

it('renews a refused credential once, and then throws the refusal', async () => {
  const live = liveWith({ token: 'wrong', renew: async () => true });
  await expect(collect(live.follow('a'))).rejects.toMatchObject({ name: 'ApiError', status: 401 });
  expect(tokensHeard()).toEqual(['wrong', 'wrong']);
});

it('sends a new credential when told that its own is expiring, and unsubscribes at an abort', async () => {
  onSubscribe = (_, send) => send({ type: 'expiring', id: undefined });
  let token = 'old';
  const leaving = new AbortController();
  const live = liveWith({ token: () => token, renew: async () => !!(token = 'new') });
  const following = collect(live.follow('a', { signal: leaving.signal }));
  await eventually(() => expect(tokensHeard()).toEqual(['old', 'new']));
  leaving.abort();
  await expect(following).rejects.toMatchObject({ name: 'AbortError' });
  await eventually(() => expect(heard.at(-1)).toEqual({ type: 'unsubscribe', id: '1' }));
});

it.each([
  [false, 1],
  [true, 0],
])('renews an expiring cookie unless it is final (%s)', async (isFinal, expected) => {
  onSubscribe = (request, send) => {
    if (heard.length === 2) send({ type: 'expiring', id: undefined });
    logOf(1)(request, send);
  };
  let renewals = 0;
  await collect(liveWith({ cookie: { acting: 'a', isFinal }, renew: async () => ++renewals > 0 }).follow('a'));
  expect([heard[0], renewals]).toEqual([{ type: 'authenticate', acting: 'a' }, expected]);
});

it('stops a subscription that nobody reads, and takes it up again with nothing missed', async () => {
  onSubscribe = logOf(1500);
  const events = liveWith({ token: 't' }).follow('a');
  await events.next();
  await eventually(() => expect(heard.at(-1).type).toBe('unsubscribe'));
  expect(await collect(events)).toEqual(Array.from({ length: 1499 }, (_, index) => index + 2));
});

it('refuses a follower beyond the limit of a socket', async () => {
  onSubscribe = (_, send) => send({ type: 'event', event: { seq: 1 } });
  const live = liveWith({ token: 't' });
  const followers = Array.from({ length: 100 }, () => live.follow('a'));
  await Promise.all(followers.map((events) => events.next()));
  await expect(live.follow('a').next()).rejects.toMatchObject({ status: 429 });
  await Promise.all(followers.map((events) => events.return()));
});
