import { api } from '#lib/contracts';
import {
  createTestFolder,
  eventually,
  inFull,
  LoopbackApi,
  somePrincipal,
  TEST_ADMIN,
  TestServices,
} from '#lib/testing';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extension, fields, list, operation, OWNED_COLUMNS, setting, sql, z } from './index.js';

const [HAPPENED, NOTICE] = ['Happened', 'Notice'].map((name) => `retinue.extension.v1.${name}`);
const [FIND_USERS, AUTHORITY] = ['FindUsers', 'AuthorityChanged'].map((name) => `retinue.identity.v1.${name}`);

const folder = await createTestFolder();
const manifest = { calls: [FIND_USERS], consumes: [HAPPENED, NOTICE], hears: [AUTHORITY] };
writeFileSync(
  join(folder, 'extension.json'),
  JSON.stringify({ name: 'pins', description: 'Pins.', main: 'a.js', ...manifest }),
);

const about = { summary: 'Pins', path: '/pins', narrowable: true };
const Pin = z.object({ ...fields.stored, label: z.string(), note: z.string().nullable() });

describe('a slip in an extension', () => {
  const read = operation({ ...about, method: 'GET', access: 'pin:read', output: Pin });
  it.each([
    ['must start with RETINUE_PINS_', () => new Extension(folder, { settings: { PORT: setting.port() } })],
    ['needs an "at"', () => new Extension(folder, { migrations: [{ name: 'A', at: '2026-01-31T12:00', sql: '' }] })],
    ['has no option "migration"', () => new Extension(folder, { migration: [] })],
    ['pins.label must be one of text, uuid', (pins) => pins.table('pins', 'pin', { note: 'text?', label: 'string' })],
    ['must be declared with operation(', (pins) => pins.handle('pins.read', about, () => ({}))],
    ['lacks "method", "output"', (pins) => pins.handle('pins.list', list({ ...about, access: 'pin:read' }), () => [])],
    ['must be a schema', (pins) => pins.handle('pins.read', { ...read, output: Pin.shape }, () => ({}))],
    ['needs an id such as', (pins) => pins.handle('read', read, () => ({}))],
    ['pins.read is declared twice', (pins) => [1, 2].map(() => pins.handle('pins.read', read, () => ({})))],
    ['is not in "consumes" of', (pins) => pins.consume(AUTHORITY, () => undefined)],
    ['is not in "calls" of', (pins) => pins.call('retinue.identity.v1.GetAccount', {})],
    ['is not among the extension\'s "events"', (pins) => pins.emit('', 'pin.lost', {})],
    ['The notice is not valid', (pins) => pins.notify({ subject: 'Two\nlines' })],
    ['has not started yet', (pins) => pins.settings],
  ])('says "%s"', (words, slip) => expect(async () => slip(new Extension(folder))).rejects.toThrow(words));
});

describe('a running extension', () => {
  const pins = new Extension(folder, {
    migrations: [
      {
        name: 'Pins',
        at: '2026-12-20T10:00Z',
        sql: `CREATE TABLE pins (${OWNED_COLUMNS}, label text NOT NULL, note text, CONSTRAINT one_label UNIQUE (account_id, label))`,
      },
    ],
    conflicts: { one_label: 'That label is taken.' },
    settings: { RETINUE_PINS_SIZE: setting.integer(1, 9).default(1) },
    events: [{ type: 'pin.made', description: 'A pin was made.', permission: 'pin:read' }],
  });
  const table = pins.table('pins', 'pin', { label: 'text', note: 'text?' });
  const input = { label: fields.name, note: fields.name.nullable().default(null) };
  const create = operation({ ...about, method: 'POST', access: 'pin:create', idempotent: true, input, output: Pin });
  pins.handle('pins.create', create, async (call) => {
    const id = await pins.once(call, async () => {
      const { id, account_id } = await table(call.scope).insert(call.input);
      await pins.emit(account_id, 'pin.made', { id, label: call.input.label });
      if (call.input.note === 'fails') throw new Error('It fails.');
      return id;
    });
    return table(call.scope).get(id);
  });
  pins.handle('pins.list', list({ ...about, method: 'GET', access: 'pin:read', output: Pin }), ({ input, scope }) =>
    table(scope).page(input, { note: null, label: undefined }),
  );
  const seen = { events: [], notices: [], heard: [], rounds: 0 };
  pins.consume(HAPPENED, (event) => seen.events.push(event));
  pins.consume(NOTICE, (event) => seen.notices.push(event));
  pins.hear(AUTHORITY, (event) => seen.heard.push(event));
  pins.every('counting', 20, () => ++seen.rounds);

  const { definition } = pins;
  const operations = definition.api.pins;
  const owner = somePrincipal();
  let services;
  beforeAll(async () => {
    const environment = { RETINUE_PINS_SIZE: '7', RETINUE_BILLING: 'off', RETINUE_EGRESS_ALLOW: '' };
    services = await TestServices.start([definition], environment);
  });
  afterAll(() => services.stop());

  it('writes once for a key, and sends the event of what was committed, and of nothing else', async () => {
    const make = (input, idempotencyKey) => services.call(owner, operations.create, input, { idempotencyKey });
    await expect(make({ label: 'Lost', note: 'fails' })).rejects.toMatchObject({ status: 500 });
    const pin = await make({ label: 'One' }, 'key');
    expect(await make({ label: 'One' }, 'key')).toEqual(pin);
    await expect(make({ label: 'One' })).rejects.toMatchObject({ status: 409, message: 'That label is taken.' });

    const { account_id } = owner;
    expect(await pins.query(sql`SELECT label FROM pins WHERE account_id = ${account_id}`)).toEqual([{ label: 'One' }]);
    await eventually(() =>
      expect(seen.events).toMatchObject([{ sender: 'pins', account_id, type: 'pin.made', data: { id: pin.id } }]),
    );
  });

  it("keeps a table's rows to their account, and to their maker under a permission for one's own", async () => {
    const member = somePrincipal({ permissions: ['pin:read:own', 'pin:create:own'] });
    const { account_id, user_id } = member;
    const boss = somePrincipal({ account_id });
    const { id } = await services.call(member, operations.create, { label: 'Mine' });
    await services.call(boss, operations.create, { label: 'Theirs' });
    await services.call(boss, operations.create, { label: 'Noted', note: 'Not null' });
    const labels = async (who) => (await services.call(who, operations.list)).items.map(({ label }) => label);
    expect([await labels(member), await labels(boss)]).toEqual([['Mine'], ['Theirs', 'Mine']]);

    const rowsOf = (account) => table({ account_id: account, user_id: null, reach: 'all' });
    await expect(rowsOf(owner.account_id).remove(id)).rejects.toThrow('There is no such pin.');
    const moved = await rowsOf(account_id).update(id, { note: 'Kept', account_id: owner.account_id, created_by: null });
    expect(moved).toMatchObject({ label: 'Mine', note: 'Kept', account_id, created_by: user_id });
  });

  it('has its settings, works in the background and sends a notice', async () => {
    expect(pins.settings.RETINUE_PINS_SIZE).toBe(7);
    const notice = { account_id: owner.account_id, user_id: owner.user_id, subject: 'Look', text: 'Here.' };
    await pins.notify(notice);
    await eventually(() => expect([seen.notices, seen.rounds > 1]).toMatchObject([[notice], true]));
  });

  it('calls no private address that the operator has not allowed', async () => {
    const server = new LoopbackApi();
    await server.start();
    await expect(pins.fetch(server.url).finally(() => server.stop())).rejects.toThrow('is a private address');
  });

  inFull("calls the core's RPC and hears its events, as JSON", async () => {
    await Promise.all(['secrets', 'identity'].map((name) => services.startService(name)));
    const { user } = await services.call(undefined, api.auth.login, TEST_ADMIN);
    const { account_id, id: user_id } = user;
    expect(await pins.call(FIND_USERS, { account_id, user_ids: [user_id] })).toEqual({
      users: [{ user_id, name: user.name, active: true, person: true }],
    });

    const admin = somePrincipal({ account_id, user_id, permissions: ['*:*:*'] });
    const role = await services.call(admin, api.roles.create, { name: 'Some', permissions: ['agent:read'] });
    await services.call(admin, api.users.assignRole, { id: user_id, role_id: role.id });
    await eventually(() => expect(JSON.stringify(seen.heard)).toMatch(new RegExp(`${user_id}|${account_id}`)));
  });
});
