import { group, operation } from '#lib/contracts';
import { Database, isOutage, migration, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { eventSubject, publishEvent, sendOperation, watchAnnouncements } from '#lib/messaging';
import { AccountCreatedSchema, BillingService, CreditsAvailableSchema } from '#lib/protocol';
import { currentRequestId } from '#lib/runtime';
import { eventually, somePrincipal, TestServices } from '#lib/testing';
import { jest } from '@jest/globals';
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { definition, hooks, notes, parked, StickyNote } from '../test/notes.js';

let services;
let database;
beforeAll(async () => {
  services = await TestServices.start([definition]);
  database = services.get('billing', Database);
});
afterAll(() => services.stop());

const refusal = (promise) =>
  promise.then(
    () => 'accepted',
    ({ status, message }) => `${status} ${message}`,
  );

async function post(body, content_type = 'application/json') {
  const request = { request_id: 'r-1', principal: somePrincipal(), params: {}, query: {}, content_type };
  const answer = await sendOperation(await services.connectAs('gateway'), notes.create, request, body);
  return { status: answer.status, ...JSON.parse(answer.body) };
}

describe('operations', () => {
  it('sends only the declared fields, and pages lists', async () => {
    const owner = somePrincipal();
    for (const title of ['a', 'b', 'c']) await services.call(owner, notes.create, { title });
    const { items, pagination } = await services.call(owner, notes.list, { page: 2, per_page: 2 });
    expect(items).toEqual([
      { id: expect.any(String), title: 'a', created_at: expect.stringMatching(/Z$/), updated_at: expect.any(String) },
    ]);
    expect(pagination).toEqual({ current_page: 2, total_pages: 2, total_count: 3, per_page: 2 });
  });

  it('answers 503 if the database is away when the audit record is opened', async () => {
    const outage = Object.assign(new Error('the database system is starting up'), { code: '57P03' });
    const hold = jest.spyOn(services.get('billing', Outbox), 'hold').mockRejectedValue(outage);
    const { status, error } = await post('{"title":"a"}').finally(() => hold.mockRestore());
    expect([status, error]).toEqual([503, expect.stringContaining('The database is unavailable')]);
  });

  it('takes a connection that is cut between two statements of a transaction for an outage', async () => {
    const cutShort = (next) =>
      database.transaction(async () => {
        await database.execute(sql`SELECT pg_terminate_backend(pg_backend_pid())`).catch(() => undefined);
        await database.execute(sql`SELECT 1`).catch(() => undefined);
        await next();
      });
    for (const next of [() => database.unscoped(StickyNote).count(), () => database.execute(sql`SELECT 1`), () => {}])
      expect(await cutShort(next).catch((error) => isOutage(error) || error)).toBe(true);
  });

  it('outlives a new connection that breaks before anybody listens to it', async () => {
    const { pool } = database;
    // The pool has no idle one left after this, so the next is new.
    for (const idle of await Promise.all(Array.from({ length: pool.idleCount }, () => pool.connect())))
      idle.release(true);
    const client = await pool.connect();
    try {
      expect(() => client.emit('error', new Error('terminating connection'))).not.toThrow();
    } finally {
      client.release();
    }
  });

  it("does not show one account another's rows", async () => {
    const { id } = await services.call(somePrincipal(), notes.create, { title: 'mine' });
    expect(await refusal(services.call(somePrincipal(), notes.get, { id }))).toBe('404 There is no such sticky note.');
    expect(await refusal(services.call(somePrincipal(), notes.remove, { id }))).toMatch(/^404/);
  });

  it('keeps a narrow permission to its rows, and off operations that cannot narrow', async () => {
    const owner = somePrincipal();
    const shared = await services.call(owner, notes.create, { title: 'shared' });
    const hidden = await services.call(owner, notes.create, { title: 'hidden' });
    const member = somePrincipal({
      account_id: owner.account_id,
      permissions: ['note:*:own', `note:read:${shared.id}`],
    });
    const own = await services.call(member, notes.create, { title: 'own' });

    expect((await services.call(member, notes.list)).items.map(({ title }) => title)).toEqual(['own', 'shared']);
    expect(await refusal(services.call(member, notes.get, { id: hidden.id }))).toMatch(/^404/);
    expect(await refusal(services.call(member, notes.remove, { id: own.id }))).toBe(
      '403 This needs the permission note:delete:*.',
    );
    const visitor = { ...member, permissions: [`note:*:${shared.id}`] };
    expect(await refusal(services.call(visitor, notes.create, { title: 'x' }))).toMatch(/^403/);
  });

  it.each([
    ['{"title": "a', undefined, 400, /not valid JSON/],
    ['[]', undefined, 400, /JSON object/],
    [Buffer.from('{"title":"caf\xe9"}', 'latin1'), undefined, 400, /not UTF-8/],
    [`{"title":${'['.repeat(100_000)}${']'.repeat(100_000)}}`, undefined, 400, /nested more than 64/],
    ['title=a', 'application/x-www-form-urlencoded', 415, /application\/json/],
    ['{}', undefined, 422, /title: is required/],
    ['{"title":"a","titel":"b"}', undefined, 422, /titel: is not a known field/],
    ['{"title":"a\\u0000"}', undefined, 422, /title: must be one line/],
  ])('names what is wrong with body %#', async (body, type, status, cause) => {
    expect(await post(body, type)).toMatchObject({
      status,
      success: false,
      error: expect.stringMatching(cause),
      meta: { request_id: 'r-1' },
    });
  });

  it('reads a body that starts with a byte-order mark', async () => {
    expect(await post('\uFEFF{"title":"né"}', 'application/json; charset=utf-8')).toMatchObject({
      status: 201,
      data: { title: 'né' },
    });
  });

  it('explains a violated constraint, and keeps other failures private', async () => {
    const owner = somePrincipal();
    await services.call(owner, notes.create, { title: 'a' });
    expect(await refusal(services.call(owner, notes.create, { title: 'a' }))).toBe('409 That title is taken.');
    hooks.onRun = () => Promise.reject(new Error('a private detail'));
    expect(await refusal(services.call(undefined, notes.run))).toMatch(/^500 Something went wrong/);
  });

  it('does the work of one Idempotency-Key once, even at the same moment', async () => {
    const owner = somePrincipal();
    const create = (title) => services.call(owner, notes.create, { title }, { idempotencyKey: 'k' });
    const made = await Promise.all([create('a'), create('a'), create('a')]);
    expect(new Set(made.map(({ id }) => id)).size).toBe(1);
    expect(await refusal(create('b'))).toMatch(/^409 This Idempotency-Key/);
  });

  it("refuses a message over the broker's limit at once, in either direction", async () => {
    hooks.onRun = () => 'x'.repeat(9_000_000);
    expect(await refusal(services.call(undefined, notes.run))).toMatch(/^413 .* over the broker's limit/);
    await expect(post('x'.repeat(9_000_000))).rejects.toThrow(/over the broker's limit/);
  });

  it('announces its routes', async () => {
    const watching = new AbortController();
    const seen = {};
    const watch = watchAnnouncements(
      await services.connectAs('gateway'),
      (name, { routes }) => (seen[name] = routes),
      watching.signal,
    );
    await eventually(() =>
      expect(seen.billing).toContainEqual(expect.objectContaining({ id: 'notes.get', path: '/api/v1/notes/{id}' })),
    );
    watching.abort();
    await watch;
  });
});

describe('RPC', () => {
  it('knows its caller, and keeps a failure private', async () => {
    const rpc = services.rpcAs('orchestrator');
    expect(await rpc.call(BillingService.method.hold, { amount: 7n })).toMatchObject({ granted: true, amount: 7n });
    await expect(rpc.call(BillingService.method.settle, {})).rejects.toMatchObject({
      code: 'INTERNAL_ERROR',
      message: expect.not.stringContaining('private'),
    });
  });
});

describe('the database', () => {
  it('reads a bigint exactly or not at all', async () => {
    expect(await database.row(sql`SELECT 9007199254740991::bigint AS n`)).toEqual({ n: 9007199254740991 });
    await expect(database.row(sql`SELECT 9007199254740993::bigint AS n`)).rejects.toThrow(/safe integers/);
  });

  it.each([undefined, null])('throws on a condition that is %s', async (title) => {
    await expect(database.unscoped(StickyNote).findOneBy({ title })).rejects.toThrow();
    await expect(database.scoped(StickyNote, { account_id: randomUUID(), reach: 'all' }).get(title)).rejects.toThrow(
      /no value/,
    );
  });
});

describe('events', () => {
  const marks = async (name) => (await database.rows(sql`SELECT name FROM marks WHERE name = ${name}`)).length;
  const mark = (name) => database.execute(sql`INSERT INTO marks VALUES (${name})`);
  const publish = async (account_id, id = randomUUID()) =>
    publishEvent(await services.connectAs('identity'), {
      id,
      subject: eventSubject(AccountCreatedSchema),
      payload: JSON.stringify({ account_id }),
      request_id: 'r-2',
    });
  const outboxSize = async () => (await database.rows(sql`SELECT id FROM outbox`)).length;

  it('stores an event only if its transaction commits', async () => {
    const work = async () => {
      await mark('undone');
      await services.get('billing', Outbox).emit(CreditsAvailableSchema, { accountId: 'a' });
      expect(await outboxSize()).toBe(1);
      throw new Error('undo');
    };
    await expect(database.transaction(work)).rejects.toThrow('undo');
    expect([await marks('undone'), await outboxSize()]).toEqual([0, 0]);
  });

  it('carries the request id, and undoes the writes of a failed attempt', async () => {
    const requestIds = [];
    hooks.onEvent = async ({ accountId }) => {
      await mark(accountId);
      if (requestIds.push(currentRequestId()) < 3) throw new Error('not yet');
    };
    await publish('retried');
    await eventually(async () => expect(await marks('retried')).toBe(1));
    expect(requestIds).toEqual(['r-2', 'r-2', 'r-2']);
  });

  it('parks an event that keeps failing, lets others pass, and handles it when an operator says', async () => {
    const operator = somePrincipal({ permissions: ['system.*:*:*'] });
    hooks.onEvent = ({ accountId }) => (accountId === 'poison' ? Promise.reject(new Error('cannot')) : mark(accountId));
    await publish('poison');
    await publish('fine');
    const [event] = await eventually(async () => {
      const { items } = await services.call(operator, parked.list);
      expect(items).toMatchObject([{ type: AccountCreatedSchema.typeName, error: 'cannot' }]);
      return items;
    });
    expect(await marks('fine')).toBe(1);
    expect(await refusal(services.call(operator, parked.retry, { id: event.id }))).toMatch(/^409 .*cannot/);

    hooks.onEvent = ({ accountId }) => mark(accountId);
    await services.call(operator, parked.retry, { id: event.id });
    expect([await marks('poison'), (await services.call(operator, parked.list)).items]).toEqual([1, []]);
  });

  it('goes on sending and consuming after the broker restarts', async () => {
    hooks.onEvent = ({ accountId }) => mark(accountId);
    await services.broker.restart();
    await services.get('billing', Outbox).emit(CreditsAvailableSchema, { accountId: 'a' });
    await eventually(() => publish('restarted', 'one-id'));
    await eventually(async () => expect([await marks('restarted'), await outboxSize()]).toEqual([1, 0]));
  });
});

describe('starting and stopping', () => {
  it('refuses to start with an operation that has no handler or no access rule', async () => {
    const extra = group('billing', 'extra', {
      lonely: operation({ method: 'GET', path: '/x', summary: '', output: z.null() }),
      odd: operation({ method: 'GET', path: '/y', summary: '', access: 'note:write', output: z.null() }),
    });
    await expect(services.startService({ ...definition, api: { ...definition.api, extra } })).rejects.toThrow(
      /^billing cannot start: extra.lonely has no valid access rule; extra.odd .*the action must be read, .*; extra.lonely has no handler/,
    );
  });

  it('names a wrong setting and does not repeat its value', async () => {
    await expect(services.startService(definition, { DATABASE_URL: 'mysql://a:hunter2@x' })).rejects.toThrow(
      /^The setting DATABASE_URL must be a URL that starts with postgres:\/\/ or postgresql:\/\/\.$/,
    );
  });

  it('migrates once when replicas start together', async () => {
    const later = migration(
      'Later',
      '2026-12-20T00:00Z',
      `SELECT pg_sleep(0.3); INSERT INTO marks VALUES ('migrated')`,
    );
    await Promise.all(
      [1, 2, 3].map(() => services.startService({ ...definition, migrations: [...definition.migrations, later] })),
    );
    expect(await database.rows(sql`SELECT name FROM marks WHERE name = 'migrated'`)).toHaveLength(1);
  });

  it('finishes the requests that it has taken, and is then unavailable at once', async () => {
    let finish;
    hooks.onRun = () => new Promise((resolve) => (finish = resolve));
    const inFlight = services.call(undefined, notes.run);
    await eventually(() => expect(finish).toBeDefined());
    const stopped = services.stopService('billing');
    hooks.onRun = () => 'late';
    await eventually(() =>
      expect(services.call(undefined, notes.run)).rejects.toMatchObject({ code: 'SERVICE_UNAVAILABLE' }),
    );
    finish('finished');
    expect(await inFlight).toBe('finished');
    await stopped;
  });
});
