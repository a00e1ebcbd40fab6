import { unavailable } from '#lib/contracts';
import {
  AuthorityChangedSchema,
  encode,
  PlanChangedSchema,
  principalMessage,
  VerifyTokenResponseSchema,
} from '#lib/protocol';
import { SettingsError } from '#lib/runtime';
import { eventually, Gate, somePrincipal, startTestBroker } from '#lib/testing';
import { jest } from '@jest/globals';
import {
  announce,
  Broker,
  consumerName,
  EVENT_STREAM,
  eventSubject,
  frame,
  liveSubject,
  notifyWatchers,
  Principals,
  routeSubject,
  Rpc,
  sendOperation,
  unframe,
  watchAnnouncements,
  watchResource,
} from './index.js';
import { InHand } from './in-hand.js';

let server;
let gateway;
let identity;
beforeAll(async () => {
  server = await startTestBroker();
  [gateway, identity] = await Promise.all(
    ['gateway', 'identity'].map((user) => Broker.connect(server.url(user), user)),
  );
});
afterAll(async () => {
  await Promise.all([gateway.close(), identity.close()]);
  await server.stop();
});

async function restart() {
  const back = [gateway, identity].map(
    (broker) => new Promise((resolve) => broker.onConnectionChange((connected) => connected && resolve())),
  );
  await server.restart();
  await Promise.all(back);
  await identity.connection.flush();
}

it('frames any bytes after a head that holds line breaks', () => {
  const body = Buffer.from([0x0a, 0xff, 0x00, 0x0a]);
  const read = unframe(frame({ text: 'a\nb' }, body));
  expect([read.head, [...read.body]]).toEqual([{ text: 'a\nb' }, [...body]]);
});

it('takes a refused password for a wrong setting, and does not wait', async () => {
  const url = Object.assign(new URL(server.url('gateway')), { password: 'wrong' }).href;
  await expect(Broker.connect(url, 'gateway')).rejects.toThrow(SettingsError);
});

it('learns from the broker, and not from a deadline, that a service is down', async () => {
  await expect(sendOperation(gateway, { service: 'secrets', id: 'a.b' }, {})).rejects.toMatchObject({
    message: unavailable('The secrets service').message,
    cause: { code: '503' },
  });
});

describe('a listener', () => {
  it('is not told of a stored event that a consumer has had sent to its subject', async () => {
    const billing = await Broker.connect(server.url('billing'), 'billing');
    const [live, event] = [liveSubject('billing', 'one'), eventSubject(PlanChangedSchema)];
    const [arrived, heard] = [[], []];
    const bare = gateway.connection.subscribe(live, { callback: (_, { subject }) => arrived.push(subject) });
    const stop = gateway.listen(live, (text) => heard.push(text));
    await gateway.flush();

    await billing.jetstream.publish(event, 'stored');
    const name = consumerName('identity', PlanChangedSchema);
    const { consumers } = await identity.connection.jetstreamManager({ checkAPI: false });
    await consumers.add(EVENT_STREAM, { name, durable_name: name, filter_subject: event, ack_policy: 'explicit' });
    identity.connection.publish(`$JS.API.CONSUMER.MSG.NEXT.${EVENT_STREAM}.${name}`, '1', { reply: live });
    await eventually(() => expect(arrived).toEqual([event]));
    billing.notify(live, 'live');
    await eventually(() => expect(heard).toContain('live'));

    stop();
    bare.unsubscribe();
    await billing.close();
    expect(heard).toEqual(['live']);
  });

  function hears(pattern, subject) {
    const heard = [];
    const subscribe = jest.spyOn(gateway.connection, 'subscribe').mockImplementationOnce((_, { callback }) => {
      callback(null, { subject, string: () => 'text' });
    });
    gateway.listen(pattern, (...told) => heard.push(told));
    subscribe.mockRestore();
    return heard;
  }

  it.each([
    ['a.b', 'a.b', true],
    ['a.b', 'a.c', false],
    ['a.b', 'a.b.c', false],
    ['a.*.c', 'a.b.c', true],
    ['a.*.c', 'x.b.c', false],
    ['a.*', 'a', false],
    ['a.*', 'a.b.c', false],
    ['a.>', 'a.b.c', true],
    ['a.>', 'a', false],
    ['a.>', 'x.b', false],
  ])('at %s takes a message under %s: %s', (pattern, subject, isTaken) =>
    expect(hears(pattern, subject)).toEqual(isTaken ? [['text', subject]] : []),
  );
});

describe('a request that takes a while', () => {
  const handled = [];
  let asker, replica, inHand;
  const ask = (text) => asker.request('billing', 'retinue.op.billing.slow', text, 50_000);
  const slow = new Gate();
  /** What has reached a frozen replica and is still unread. */
  let unread;

  beforeAll(async () => {
    [asker, replica] = await Promise.all(['gateway', 'billing'].map((user) => Broker.connect(server.url(user), user)));
    asker.limitSilence(1000);
    const read = (callback) => (error, message) =>
      unread ? unread.push(() => callback(error, message)) : callback(error, message);
    const subscribe = (subject, { callback }) => replica.connection.subscribe(subject, { callback: read(callback) });
    inHand = new InHand({ subscribe, flush: () => replica.connection.flush() }, 'billing');
    const handle = async (message) => {
      handled.push(message.string());
      if (message.string() === 'slow') await slow.opened;
      if (message.string() !== 'lost') message.respond('done');
    };
    subscribe('retinue.op.billing.slow', { callback: (_, message) => inHand.take(message, () => handle(message)) });
    await replica.connection.flush();
  });
  beforeEach(() => void handled.splice(0));
  afterAll(() => inHand.finish().then(() => Promise.all([asker.close(), replica.close()])));

  const silence = { code: 'SERVICE_UNAVAILABLE', cause: { message: expect.stringContaining('No replica has shown') } };

  it('fails if no replica has it in hand, and outlasts the limit if one has', async () => {
    const answer = ask('slow');
    await expect(ask('lost')).rejects.toMatchObject(silence);
    slow.open();
    expect((await answer).string()).toBe('done');
  });

  it('is dropped by a replica that wakes to find it given up on, while a later one is carried out', async () => {
    unread = [];
    await expect(ask('stale')).rejects.toMatchObject(silence);
    const before = unread.length;
    const answer = ask('fresh');
    await eventually(() => expect(unread.length).toBeGreaterThan(before + 1));
    const clock = jest.spyOn(performance, 'now').mockReturnValue(performance.now() + 5000);
    for (const read of unread) read();
    clock.mockRestore();
    unread = undefined;
    await answer;
    expect(handled).toEqual(['fresh']);
  });
});

it("tells a watcher of its own resource alone, whatever the id's case", async () => {
  const heard = [];
  watchResource(gateway, 'identity', 'AB-1', (notice) => heard.push(notice.kind));
  await gateway.connection.flush();
  notifyWatchers(identity, 'other', { kind: 'passing' });
  notifyWatchers(identity, 'ab-1', { kind: 'stored' });
  await eventually(() => expect(heard).toEqual(['stored']));
  for (const id of ['*', '>', 'a.b', 'a b', ''])
    expect(() => watchResource(gateway, 'identity', id)).toThrow('not the id');
});

it('reports announcements made before and after watching and after a restart, and skips an unreadable one', async () => {
  const announcement = (id) => ({ routes: [{ id, method: 'GET', path: '/a', access: 'public', openapi: {} }] });
  const seen = new Set();
  const stopping = new AbortController();
  await announce(identity, announcement('a.before'));
  const note = (service, announced) => seen.add(`${service} ${announced?.routes[0].id}`);
  const watching = watchAnnouncements(gateway, note, stopping.signal);
  await eventually(() => expect(seen.size).toBe(1));

  await identity.jetstream.publish(routeSubject('identity'), '{"routes":[{}]}');
  await announce(identity, announcement('a.after'));
  await eventually(() => expect(seen.size).toBe(2));
  await restart();
  await announce(identity, announcement('a.restarted'));
  await eventually(() => expect([...seen]).toEqual(['identity a.before', 'identity a.after', 'identity a.restarted']));
  stopping.abort();
  await watching;
});

describe('principals', () => {
  const known = { ada: somePrincipal(), bob: somePrincipal(), ending: somePrincipal() };
  let principals;
  let asked;
  let beforeAnswering;

  // The test answers in identity's place, to choose the moment of each answer.
  beforeAll(async () => {
    const callback = async (_error, message) => {
      const { token } = message.json();
      asked.push(token);
      await beforeAnswering?.();
      const outcome = known[token]
        ? { case: 'principal', value: principalMessage(known[token], token === 'ending' ? new Date() : undefined) }
        : { case: 'refusal', value: { reason: 'It is unknown.' } };
      message.respond(encode(VerifyTokenResponseSchema, { outcome }));
    };
    identity.connection.subscribe('retinue.identity.v1.VerifyToken', { callback });
    await identity.connection.flush();
  });
  beforeEach(async () => {
    [principals, asked, beforeAnswering] = [new Principals(new Rpc(gateway), gateway), [], undefined];
    await gateway.connection.flush();
  });

  async function verify(...tokens) {
    for (const token of tokens) expect(await principals.ofToken(token)).toEqual(known[token]);
  }
  const change = (accountId) =>
    new Promise((resolve) => {
      principals.onChange(resolve);
      identity.notify(eventSubject(AuthorityChangedSchema), encode(AuthorityChangedSchema, { accountId }));
    });

  it('are remembered until their own account changes, or all do', async () => {
    await verify('ada', 'bob', 'ada');
    await change(known.ada.account_id);
    await verify('ada', 'bob');
    await change('');
    await verify('bob');
    expect(asked).toEqual(['ada', 'bob', 'ada', 'bob']);
  });

  it('are not remembered past their expiry, and neither is a refusal', async () => {
    await verify('ending', 'ending');
    for (const token of ['eve', 'eve'])
      await expect(principals.ofToken(token)).rejects.toMatchObject({
        code: 'UNAUTHENTICATED',
        message: 'It is unknown.',
      });
    expect(asked).toHaveLength(4);
  });

  it('are not remembered from an answer that crossed a change', async () => {
    beforeAnswering = () => change(known.ada.account_id);
    await verify('ada', 'ada');
    expect(asked).toHaveLength(2);
  });

  it('are forgotten when the connection breaks', async () => {
    await verify('ada');
    await restart();
    await verify('ada');
    expect(asked).toHaveLength(2);
  });
});
