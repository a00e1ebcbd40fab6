import { api } from '#lib/contracts';
import { newId, sql } from '#lib/database';
import { Presence, Rpc } from '#lib/messaging';
import { NoticeSchema, SecretsService } from '#lib/protocol';
import { Outbox } from '#lib/events';
import { Metrics } from '#lib/runtime';
import { eventually, Gate, inFull, LoopbackApi } from '#lib/testing';
import { jest } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { MAX_ENDPOINTS, webhookDeliveries, webhookEndpoints } from '../src/api/webhooks.js';
import { Backlog } from '../src/webhooks/backlog.js';
import { Deliveries } from '../src/webhooks/deliveries.service.js';
import { channels } from './webhook-rig.js';

const EVER = { since: '2020-01-01T00:00:00Z' };
const answering =
  (status, headers = {}, body = '') =>
  (response) =>
    response.writeHead(status, headers).end(body);
const held = (gate) => (response) => gate.opened.then(() => response.end());
const idsOf = (endpoint) => endpoint.requests().map(({ headers }) => headers['webhook-id']);

export function deliveryCases(rig) {
  let owner;
  const made = [];
  const endpointOf = async (answer = undefined) =>
    made[made.push(await rig.endpoint(owner, ['execution.*'], answer)) - 1];
  const detailOf = (endpoint, { id }) => owner.call(webhookDeliveries.get, { id: endpoint.id, delivery_id: id });
  const wake = () => rig.services.get('channels', Backlog).loop.wake();
  const arrivals = (endpoint, count) => eventually(() => (wake(), expect(endpoint.requests()).toHaveLength(count)));
  const reaches = (endpoint, ...statuses) => {
    const waking = setInterval(wake, 25);
    return endpoint.reaches(...statuses).finally(() => clearInterval(waking));
  };
  beforeAll(async () => void (owner = await rig.owner()));
  afterEach(() => Promise.all(made.splice(0).map((endpoint) => endpoint.do('remove'))));

  it('is signed as the library expects, and recorded with its attempt', async () => {
    const endpoint = await endpointOf();
    const id = await rig.execution(owner, 'waiting', { waitingFor: 'approval' });
    const [delivery] = await reaches(endpoint, 'succeeded');
    const data = { id, workforce_id: expect.any(String), created_by: owner.user_id, seq: 7, waiting_for: 'approval' };
    expect(endpoint.told()).toEqual([{ type: 'execution.waiting', timestamp: expect.stringMatching(/Z$/), data }]);
    expect(idsOf(endpoint)).toEqual([delivery.id]);
    expect(await detailOf(endpoint, delivery)).toMatchObject({
      payload: endpoint.requests()[0].body,
      attempts: [{ number: 1, response_status: 200, response_body: 'ok', error: null }],
    });
    expect(endpoint.secret).toMatch(/^whsec_[A-Za-z\d+/]{43}=$/);
    expect(await endpoint.do('get')).not.toHaveProperty('secret');
  });

  it('is tried again with one id until the schedule ends, and a replay has that id and a fresh timestamp', async () => {
    const endpoint = await endpointOf(answering(500, {}, Buffer.from(`a\0b${'é'.repeat(5000)}`)));
    await rig.execution(owner);
    const [delivery] = await reaches(endpoint, 'failed');
    const { attempts } = await detailOf(endpoint, delivery);
    expect(attempts.map(({ number }) => number)).toEqual([3, 2, 1]);
    expect(attempts[0].response_body).toBe(`a\uFFFDb${'é'.repeat(1022)}`);
    expect((await endpoint.do('get')).failing_since).not.toBeNull();

    endpoint.answer();
    await rig.database.execute(
      sql`UPDATE webhook_deliveries SET created_at = created_at - interval '1 day' WHERE id = ${delivery.id}`,
    );
    expect(await endpoint.do('replayFailed', { since: new Date().toISOString() })).toEqual({ replayed: 0, left: 0 });
    expect(await endpoint.do('replayFailed', EVER)).toEqual({ replayed: 1, left: 0 });
    await reaches(endpoint, 'succeeded');
    await endpoint.do('replay', { delivery_id: delivery.id });
    await arrivals(endpoint, 5);
    expect(idsOf(endpoint)).toEqual(Array(5).fill(delivery.id));
    // The library refuses a timestamp that is five minutes old.
    expect(new Set(endpoint.told().map((told) => JSON.stringify(told))).size).toBe(1);
    expect((await endpoint.do('get')).failing_since).toBeNull();
  });

  it('waits out Retry-After with the whole endpoint, whose backlog has a limit', async () => {
    const endpoint = await endpointOf(answering(429, { 'retry-after': '600' }));
    await rig.execution(owner);
    const [first] = await eventually(async () => {
      const items = await endpoint.deliveries();
      expect(items).toMatchObject([{ attempt_count: 1 }]);
      return items;
    });
    expect(Date.parse(first.next_attempt_at) - Date.now()).toBeGreaterThan(500_000);
    for (let count = 0; count < 4; count++) await rig.execution(owner);
    const all = await reaches(endpoint, 'pending', 'pending', 'pending', 'pending', 'failed');
    expect(all[4].error).toMatch(/too many deliveries/);
    expect(endpoint.requests()).toHaveLength(1);

    endpoint.answer();
    expect(await endpoint.do('replayFailed', EVER)).toEqual({ replayed: 0, left: 1 });
    await reaches(endpoint, 'pending', 'succeeded', 'succeeded', 'succeeded', 'failed');
  });

  it('follows no redirect, and a test is tried once', async () => {
    const target = await endpointOf();
    const endpoint = await endpointOf(answering(307, { location: target.url }));
    await endpoint.do('test');
    expect(await reaches(endpoint, 'failed')).toMatchObject([
      { attempt_count: 1, error: expect.stringMatching(/307, a redirect/) },
    ]);
    expect(endpoint.told()).toMatchObject([{ type: 'webhook.test', data: { endpoint_id: endpoint.id } }]);
    expect(target.requests()).toEqual([]);
    expect((await endpoint.do('get')).failing_since).toBeNull();
  });

  it('reaches no private address that the operator has not allowed, by number or by name', async () => {
    const closed = new LoopbackApi();
    await closed.start();
    try {
      const endpoint = await endpointOf();
      const refusal = (url) =>
        endpoint.do('update', { url }).then(
          () => 'accepted',
          ({ fields }) => fields[0].message,
        );
      expect(await refusal(closed.url)).toMatch(/private address/);
      expect(await refusal(`http://localhost:${closed.port}`)).toMatch(/must start with https/);
      expect(await refusal(`http://me:secret@${rig.receiver.host}`)).toMatch(/user name/);
      expect(await refusal(`${rig.receiver.url}/#part`)).toMatch(/never sent/);
      expect(await refusal(`${rig.receiver.url}/${'é'.repeat(400)}`)).toMatch(/at most 2000/);
      expect(await refusal(`ftp://${rig.receiver.host}`)).toMatch(/https/);
      await endpoint.do('update', { url: `https://localhost:${closed.port}` });
      await endpoint.do('test');
      expect((await reaches(endpoint, 'failed'))[0].error).toMatch(/localhost is a private address/);
    } finally {
      await closed.stop();
    }
  });

  it('has two signatures while secrets overlap, and the old secret then leaves the vault', async () => {
    const endpoint = await endpointOf();
    async function signers(...secrets) {
      const count = endpoint.requests().length;
      await endpoint.do('test');
      await arrivals(endpoint, count + 1);
      const { body, headers } = endpoint.requests().at(-1);
      expect(headers['webhook-signature'].split(' ')).toHaveLength(secrets.length);
      for (const secret of secrets) new Webhook(secret).verify(body, headers);
    }
    const [{ id }] = await rig.database.rows(sql`SELECT id FROM webhook_secrets WHERE endpoint_id = ${endpoint.id}`);
    const place = { accountId: owner.account_id, name: `webhook/${id}` };
    const inVault = () => rig.services.get('channels', Rpc).call(SecretsService.method.readServiceSecret, place);
    expect((await inVault()).value).toBe(endpoint.secret);

    const second = await endpoint.do('rotate');
    expect(Date.parse(second.old_secret_expires_at) - Date.now()).toBeGreaterThan(23 * 3_600_000);
    await signers(endpoint.secret, second.secret);
    const third = await endpoint.do('rotate');
    await signers(second.secret, third.secret);
    await signers((await endpoint.do('rotate', { overlap_hours: 0 })).secret);
    await eventually(() => expect(inVault()).rejects.toMatchObject({ code: 'NOT_FOUND' }));
  });

  it.each([
    ['gone', 410, '1 second'],
    ['failing', 500, '73 hours'],
  ])(
    'switches off an endpoint that is %s, and tells its owner and the audit log',
    async (cause, status, failingFor) => {
      const emit = jest.spyOn(rig.services.get('channels', Outbox), 'emit');
      const endpoint = await endpointOf(answering(status));
      const { id } = endpoint;
      await rig.database.execute(
        sql`UPDATE webhook_endpoints SET failing_since = now() - ${failingFor}::interval WHERE id = ${id}`,
      );
      await rig.execution(owner);
      const [delivery] = await reaches(endpoint, 'failed');
      expect(await endpoint.do('get')).toMatchObject({ enabled: false, off_cause: cause });
      expect(emit.mock.calls.filter(([schema]) => schema === NoticeSchema).map(([, notice]) => notice)).toMatchObject([
        { userId: owner.user_id, path: `/channels/webhooks/${id}`, text: expect.not.stringContaining(endpoint.url) },
      ]);
      emit.mockRestore();
      await eventually(async () => {
        const { items } = await owner.call(api.audit.list, { action: 'webhookEndpoints.switchOff', target_id: id });
        expect(items).toMatchObject([{ actor_id: null, details: { cause } }]);
      });

      await rig.execution(owner);
      await expect(endpoint.do('replay', { delivery_id: delivery.id })).rejects.toMatchObject({ status: 409 });
      expect(endpoint.requests()).toHaveLength(1);
      endpoint.answer();
      expect(await endpoint.do('update', { enabled: true })).toMatchObject({ off_cause: null, failing_since: null });
      await endpoint.do('replayFailed', EVER);
      await reaches(endpoint, 'succeeded');
    },
  );

  it('goes on for others while one endpoint does not answer, whose deliveries fail if it is switched off', async () => {
    const gate = new Gate();
    const [slow, quick] = [await endpointOf(held(gate)), await endpointOf()];
    await rig.execution(owner);
    await arrivals(slow, 1);
    await rig.execution(owner);
    await reaches(quick, 'succeeded', 'succeeded');
    expect(await rig.services.get('channels', Presence).queues.read()).toEqual(
      expect.arrayContaining([
        { name: 'webhook events', kind: 'jobs', waiting: 0, active: null, oldest_at: null },
        { name: 'webhook endpoints', kind: 'jobs', waiting: 0, active: 1, oldest_at: null },
      ]),
    );
    expect(await rig.services.get('channels', Metrics).text()).toMatch(
      /webhook_attempts_total\{outcome="succeeded".*\} [1-9]/,
    );
    await slow.do('update', { enabled: false });
    await reaches(slow, 'failed', 'failed');
    gate.open();
    await reaches(slow, 'succeeded', 'failed');
  });

  it('is made again once a lease has run out, and the late outcome is not stored', async () => {
    const gate = new Gate();
    const endpoint = await endpointOf((response) => gate.opened.then(() => answering(410)(response)));
    await rig.execution(owner);
    await arrivals(endpoint, 1);
    endpoint.answer();
    await rig.database.execute(sql`UPDATE webhook_endpoints SET lease_until = now() WHERE id = ${endpoint.id}`);
    const [{ id }] = await reaches(endpoint, 'succeeded');
    gate.open();
    await rig.execution(owner);
    expect((await reaches(endpoint, 'succeeded', 'succeeded'))[0].attempt_count).toBe(1);
    expect(idsOf(endpoint).slice(0, 2)).toEqual([id, id]);
  });

  it('is pruned once it is old, unless it still waits', async () => {
    const gate = new Gate();
    const endpoint = await endpointOf();
    for (let count = 0; count < 2; count++) await rig.execution(owner);
    const [, young] = await reaches(endpoint, 'succeeded', 'succeeded');
    endpoint.answer(held(gate));
    await rig.execution(owner);
    await rig.database.execute(sql`
      UPDATE webhook_deliveries SET created_at = now() - interval '31 days' WHERE endpoint_id = ${endpoint.id} AND id <> ${young.id}`);
    await rig.services.get('channels', Deliveries).prune();
    expect((await endpoint.reaches('succeeded', 'pending'))[0].id).toBe(young.id);
    gate.open();
  });

  inFull('stops at the most endpoints that an account may have, even when they are made together', async () => {
    const other = await rig.owner();
    const input = () => ({ url: `${rig.receiver.url}/${newId()}`, event_types: ['*'] });
    const tries = Array.from({ length: MAX_ENDPOINTS + 3 }, () => other.call(webhookEndpoints.create, input()));
    const refused = (await Promise.allSettled(tries)).flatMap(({ reason }) => reason?.status ?? []);
    expect(refused).toEqual([409, 409, 409]);
  });

  inFull('loses nothing to a restart or to an outage of the vault, and counts neither as an attempt', async () => {
    const endpoint = await endpointOf(held(new Gate()));
    await rig.execution(owner);
    await arrivals(endpoint, 1);
    await rig.services.stopService('channels');
    await rig.services.stopService('secrets');
    endpoint.answer();
    await rig.services.startService(channels);
    const resting = sql`SELECT FROM webhook_endpoints WHERE id = ${endpoint.id} AND resting_until > now()`;
    await eventually(async () => expect(await rig.database.rows(resting)).toHaveLength(1));
    await rig.services.startService('secrets');
    expect(await reaches(endpoint, 'succeeded')).toMatchObject([{ attempt_count: 1 }]);
  });

  inFull('gives up on an answer at the time limit, and keeps a status whose body never ends', async () => {
    await rig.services.stopService('channels');
    await rig.services.startService(channels, { RETINUE_CHANNELS_WEBHOOK_TIMEOUT: '1s' });
    const [silent, endless] = [
      await endpointOf(held(new Gate())),
      await endpointOf((response) => response.write('so')),
    ];
    await Promise.all([silent.do('test'), endless.do('test')]);
    expect((await reaches(silent, 'failed'))[0].error).toBe('The endpoint did not answer in 1 s.');
    const [delivery] = await reaches(endless, 'succeeded');
    expect((await detailOf(endless, delivery)).attempts).toMatchObject([{ response_body: 'so' }]);
    await rig.services.stopService('channels');
    await rig.services.startService(channels);
  });

  inFull('is made once for each event and endpoint by three replicas', async () => {
    await rig.services.stopService('channels');
    for (let count = 0; count < 3; count++)
      await rig.services.startService(channels, { RETINUE_CHANNELS_WEBHOOK_BACKLOG: '5000' });
    const endpoints = [await endpointOf(), await endpointOf(), await endpointOf()];
    const ids = await Promise.all(Array.from({ length: 60 }, () => rig.execution(owner)));
    for (const endpoint of endpoints) {
      await eventually(async () => expect((await endpoint.do('get')).pending).toBe(0));
      expect(
        endpoint
          .told()
          .map(({ data }) => data.id)
          .sort(),
      ).toEqual(ids.toSorted());
    }
    await rig.services.stopService('channels');
    await rig.services.startService(channels);
  });
}
