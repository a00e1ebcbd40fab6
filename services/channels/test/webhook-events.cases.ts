import { announcementOf, api } from '#lib/contracts';
import { newId, sql } from '#lib/database';
import { announce } from '#lib/messaging';
import {
  DataSourceHealthChangedSchema,
  HappenedSchema,
  LowBalanceSchema,
  PlanChangedSchema,
  SecretExpiringSchema,
  SecretRotationFailedSchema,
} from '#lib/protocol';
import { eventually, Gate } from '#lib/testing';
import { timestampFromMs } from '@bufbuild/protobuf/wkt';
import { webhookDeliveries, webhookEndpoints } from '../src/api/webhooks.js';
import { FanOut } from '../src/webhooks/fan-out.js';

const typesOf = async (endpoint) => (await endpoint.deliveries()).map(({ type }) => type).reverse();

export function eventCases(rig) {
  let owner, accountId;
  beforeEach(async () => {
    owner = await rig.owner();
    accountId = owner.account_id;
  });
  const lowBalance = (options = undefined) =>
    rig.emit(LowBalanceSchema, { accountId, balance: 5n, threshold: 100n }, options);
  const expiring = (name, workforceId = '') =>
    rig.emit(SecretExpiringSchema, {
      accountId,
      workforceId,
      name,
      secretId: newId(),
      version: 2,
      expiresAt: timestampFromMs(0),
    });

  it("tells of the core's events by ids and states, to those who asked, in their account, from then on", async () => {
    const [earlyId, early] = [newId(), timestampFromMs(Date.now() - 1)];
    const [all, some] = [await rig.endpoint(owner), await rig.endpoint(owner, ['secret.*', 'billing.low_balance'])];
    await lowBalance({ id: earlyId });
    await rig.execution(owner, 'failed', { occurredAt: early });
    await rig.execution({ ...owner, account_id: newId() });

    const id = newId();
    await lowBalance();
    await rig.emit(PlanChangedSchema, { accountId, plan: 'pro', role: 'plan-pro', version: 3n });
    await expiring('KEY');
    const failure = { name: 'KEY', kind: 'postgres', step: 'test', failures: 2 };
    await rig.emit(SecretRotationFailedSchema, { accountId, ...failure, rotationId: id, cause: 'A sentence.' });
    const health = { slug: 'crm', previous: 'healthy', health: 'critical', version: 4 };
    await rig.emit(DataSourceHealthChangedSchema, { accountId, dataSourceId: id, ...health });

    await all.reaches(...Array(5).fill('succeeded'));
    expect(Object.fromEntries(all.told().map(({ type, data }) => [type, data]))).toEqual({
      'billing.low_balance': { balance: 5, threshold: 100 },
      'billing.plan_changed': { plan: 'pro', version: 3 },
      'secret.expiring': {
        id: expect.any(String),
        name: 'KEY',
        workforce_id: null,
        version: 2,
        expires_at: new Date(0).toISOString(),
      },
      'secret.rotation_failed': { ...failure, workforce_id: null, rotation_id: id },
      'data_source.health_changed': { id, ...health },
    });
    expect(await typesOf(some)).toEqual(['billing.low_balance', 'secret.expiring', 'secret.rotation_failed']);
    await expect(rig.endpoint(owner, ['execution.finished'])).rejects.toThrow(/execution.finished, which is no type/);
  });

  it('tells only what the owner may read, by `own`, by workforce and by policy, and the history keeps to that too', async () => {
    const person = await rig.colleague(owner, ['webhook:*', 'execution:read:own', 'secret:read']);
    const deny = { effect: 'deny', subjects: { everyone: true }, actions: ['read'], resources: ['secret'] };
    const conditions = [
      { attribute: 'resource.name', operator: 'contains', value: 'PAYROLL' },
      { attribute: 'subject.id', operator: 'neq', value: owner.user_id },
    ];
    await owner.call(api.policies.create, { name: 'Not payroll', ...deny, conditions });
    const [theirs, owners] = [await rig.endpoint(person), await rig.endpoint(owner, ['execution.*', 'billing.*'])];
    await rig.execution(owner);
    await lowBalance();
    await expiring('PAYROLL_KEY');
    await expiring('OF_A_WORKFORCE', newId());
    await expiring('OPEN');
    const id = await rig.execution(person);
    await theirs.reaches('succeeded', 'succeeded');
    expect(
      theirs
        .told()
        .map(({ data }) => data.name ?? data.id)
        .sort(),
    ).toEqual([id, 'OPEN']);

    await owners.reaches('succeeded', 'succeeded', 'succeeded');
    const { items } = await person.call(webhookDeliveries.list, { id: owners.id });
    const read = ({ id: delivery_id }) => person.call(webhookDeliveries.get, { id: owners.id, delivery_id });
    expect(await Promise.all(items.map(read))).toMatchObject([
      { payload: expect.stringContaining(id), attempts: [{ response_body: 'ok' }] },
      { type: 'execution.completed', payload: null, attempts: [{ response_body: null }] },
    ]);
  });

  it('withholds what the owner may no longer read, and switches off when their credential ends', async () => {
    const gate = new Gate();
    const person = await rig.colleague(owner, ['webhook:*', 'billing:read', 'execution:read']);
    const endpoint = await rig.endpoint(person, ['*'], (response) => gate.opened.then(() => response.end()));
    await rig.execution(owner);
    await eventually(() => expect(endpoint.requests()).toHaveLength(1));
    await lowBalance();
    await rig.changingAuthority(() =>
      owner.call(api.roles.removePermission, { id: person.role.id, permission: 'billing:read' }),
    );
    gate.open();
    await endpoint.reaches('succeeded', 'withheld');

    await rig.changingAuthority(() => owner.call(api.users.suspend, { id: person.user_id }));
    await rig.execution(owner);
    expect(await endpoint.do('get')).toMatchObject({ enabled: false, off_cause: 'owner' });
    expect(endpoint.requests()).toHaveLength(1);
  });

  it("gives another's endpoint to whoever redirects it, with their narrower view", async () => {
    const person = await rig.colleague(owner, ['webhook:*', 'execution:read:own']);
    const endpoint = await rig.endpoint(owner, ['billing.*']);
    const change = async (who, operation, input) =>
      (await who.call(operation, { id: endpoint.id, ...input })).created_by;
    const { update, rotate } = webhookEndpoints;
    expect(await change(person, update, { description: 'Mine', url: endpoint.url, enabled: false })).toBe(
      owner.user_id,
    );
    for (const [operation, input] of [
      [update, { enabled: true }],
      [update, { event_types: ['*'] }],
      [update, { url: `${endpoint.url}?mine` }],
      [rotate, {}],
    ]) {
      expect(await change(owner, rotate, {})).toBe(owner.user_id);
      expect(await change(person, operation, input)).toBe(person.user_id);
    }
    await lowBalance();
    await rig.execution(person);
    expect(await typesOf(endpoint)).toEqual(['execution.completed']);
  });

  it("passes on an extension's events of the types that it was first to announce, and none that poses as the core's", async () => {
    const offer = async (name, ...types) => {
      const events = types.map((type) => ({ type, description: 'Some.', permission: 'task:read' }));
      await announce(await rig.services.connectAs(name), announcementOf([], { description: 'Some.', events }));
    };
    const offered = (wanted) =>
      eventually(async () => {
        const { items } = await owner.call(webhookEndpoints.eventTypes, { per_page: 100 });
        expect(items.flatMap(({ type, extension }) => (extension ? `${extension} ${type}` : []))).toEqual(wanted);
      });
    await offer('tickets', 'task.closed', 'execution.completed', 'execution.audited');
    await offered(['tickets task.closed']);
    await offer('rival', 'task.closed', 'rival.ready');
    await offered(['rival rival.ready', 'tickets task.closed']);

    const person = await rig.colleague(owner, ['webhook:*', 'task:read:own']);
    const [endpoint, narrow] = [await rig.endpoint(owner), await rig.endpoint(person, ['task.*', 'rival.*'])];
    const happened = (sender, type, data, more = {}) =>
      rig.emit(HappenedSchema, { accountId, type, data, ...more }, { sender });
    await happened('rival', 'task.closed', { n: 1 }, { sender: 'tickets' });
    await happened('tickets', 'execution.completed', { n: 2 });
    await happened('tickets', 'ticket.opened', { n: 3 });
    await happened('tickets', 'task.closed', { n: 4, text: 'x'.repeat(20_000) });
    await happened('tickets', 'task.closed', { n: 5 }, { accountId: 'nobody' });
    await happened('tickets', 'task.closed', { n: 6, id: 'a\0b' });
    await happened('tickets', 'task.closed', { n: 7, created_by: person.user_id });
    await happened('rival', 'rival.ready', { n: 8, created_by: person.user_id });
    await endpoint.reaches('succeeded', 'succeeded', 'succeeded');
    await narrow.reaches('succeeded');
    expect(
      [endpoint, narrow].map(({ told }) =>
        told()
          .map(({ data }) => data.n)
          .sort(),
      ),
    ).toEqual([[6, 7, 8], [7]]);

    await rig.database.execute(
      sql`UPDATE webhook_events SET created_at = now() - interval '2 minutes', due_at = now()`,
    );
    rig.services.get('channels', FanOut).loop.wake();
    await eventually(async () => expect(await rig.database.rows(sql`SELECT FROM webhook_events`)).toEqual([]));
    expect([await typesOf(endpoint), await typesOf(narrow)].map(({ length }) => length)).toEqual([3, 1]);
  });
}
