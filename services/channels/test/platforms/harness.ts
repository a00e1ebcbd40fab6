import { randomUUID } from 'node:crypto';

export const HOUR_MS = 3_600_000;
export const CHOICES = [
  { label: 'Approve', command: '/approve 1' },
  { label: 'Reject', command: '/reject 1' },
];

export let peer, bot, adapter;

/** Each test has a new bot on a new stand-in. */
export function against(tested, StandIn) {
  beforeEach(async () => {
    [adapter, peer] = [tested, await new StandIn().start()];
    const credentials = adapter.credentials.parse(peer.credentials);
    bot = { id: randomUUID(), epoch: '1', credentials, apiBase: peer.apiBase, fetch };
    bot.self = await adapter.identify(bot);
  });
  afterEach(() => peer.stop());
}

export function receive({ headers, body }) {
  const named = Object.fromEntries(adapter.headers.map((name) => [name, headers[name]]));
  return adapter.receive(bot, { method: 'POST', url: '/', headers: named, body: Buffer.from(body) });
}
export const one = (request) => receive(request).messages.at(0);
export const refused = (request, code = 'UNAUTHENTICATED') =>
  expect(() => receive(request)).toThrow(expect.objectContaining({ code }));
export const send = ({ address }, text, more = {}) =>
  adapter.send(bot, address, { text, key: randomUUID(), seq: 1, ...more });
export const failure = (promise) =>
  promise.then(() => 'sent').catch(({ message, retryAfterMs }) => [message, retryAfterMs]);
