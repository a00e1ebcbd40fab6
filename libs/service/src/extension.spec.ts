import { announcementOf, api, group, operation } from '#lib/contracts';
import { Consumes, Outbox } from '#lib/events';
import {
  announce,
  announcers,
  eventSubject,
  grantsOf,
  routeSubject,
  storedAnnouncement,
  withdrawExtensions,
} from '#lib/messaging';
import { HappenedSchema, IdentityService } from '#lib/protocol';
import { eventually, somePrincipal, TEST_ADMIN, TestServices } from '#lib/testing';
import { Controller, Module } from '@nestjs/common';
import { headers } from 'nats';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { z } from 'zod';
import { consoleFiles } from './console-files.js';
import { Handles, partsOf } from './index.js';

const manifestOf = (name, more = {}) => ({
  name,
  description: 'Some.',
  folder: '/x',
  calls: [],
  consumes: [],
  hears: [],
  ...more,
});

const about = { summary: 'A ticket', path: '/tickets', output: z.string() };
const tickets = group('tickets', 'tickets', {
  who: operation({ ...about, method: 'GET', access: 'ticket:read', guests: true }),
  close: operation({
    ...about,
    method: 'POST',
    access: 'ticket:update',
    checks: ['secret:publish', 'admin.ticket:read'],
  }),
});

@Controller()
class TicketHandlers {
  constructor(private readonly outbox: Outbox) {}

  @Handles(tickets.who)
  who({ principal }) {
    return principal?.email ?? 'a guest';
  }

  @Handles(tickets.close)
  async close() {
    await this.outbox.emit(HappenedSchema, { sender: 'billing', type: 'ticket.closed' });
    return 'closed';
  }
}

const heard = [];

@Controller()
class Listener {
  @Consumes(HappenedSchema)
  async take(event) {
    heard.push(event);
  }
}

function extensionOf(manifest, groups, controller, offer = {}) {
  @Module({ controllers: [controller] })
  class Only {}
  return { name: manifest.name, extension: { manifest, ...offer }, api: groups, ...partsOf([{ modules: [Only] }]) };
}

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true })));

const SECTION = { name: 'desk', label: 'Desk', heading: 'Work', icon: ['M4 12h16'] };
const PAGE = { path: '/tickets', section: 'desk', needs: ['tickets.who'] };
const OUTLINE = { host: 1, sections: [SECTION], pages: [PAGE] };
const MODULE = 'export const pages = {};';

function pagesIn(outline = {}, files = { 'pages.js': MODULE }) {
  const folder = mkdtempSync(join(tmpdir(), 'pages-'));
  folders.push(folder);
  const text = typeof outline === 'string' ? outline : JSON.stringify({ ...OUTLINE, ...outline });
  for (const [name, content] of Object.entries({ 'pages.json': text, ...files }))
    writeFileSync(join(folder, name), content);
  return folder;
}

const OVERREACH = ['secret:reveal', 'secret:publish', 'admin.ticket:read', 'ticket:fly', 'note:read'];
const sender = extensionOf(manifestOf('tickets'), { tickets }, TicketHandlers, {
  console: pagesIn(),
  roles: {
    member: ['ticket:read', 'ticket:update:own', ...OVERREACH],
    manager: ['ticket:*'],
    system_worker: ['ticket:read'],
  },
});
const listener = extensionOf(manifestOf('relay', { consumes: [HappenedSchema.typeName] }), {}, Listener);

let services, admin;
beforeAll(async () => {
  services = await TestServices.start([sender, listener], { RETINUE_BILLING: 'off' });
  // Identity comes last, and so has to find the announcements that are stored.
  await Promise.all(['secrets', 'identity'].map((name) => services.startService(name)));
  const { user } = await services.call(undefined, api.auth.login, TEST_ADMIN);
  admin = somePrincipal({ user_id: user.id, account_id: user.account_id });
});
afterAll(() => services.stop());

it("puts an extension's permissions in the catalogue", () =>
  eventually(async () => {
    const { items } = await services.call(admin, api.catalogue.list, { per_page: 100, tier: 'account' });
    const { items: more } = await services.call(admin, api.catalogue.list, {
      per_page: 100,
      page: 2,
      tier: 'account',
    });
    expect([...items, ...more]).toContainEqual(expect.objectContaining({ resource: 'ticket', service: 'tickets' }));
  }));

async function permissionsOf(principal, name, field = 'permissions') {
  const { items } = await services.call(principal, api.roles.list, { per_page: 100 });
  return items.find((role) => role.name === name)[field];
}
const gainsOf = async (...role) =>
  (await permissionsOf(...role)).filter((each) => /ticket|note|reveal|publish/.test(each));
const MEMBERS = ['ticket:read:*', 'ticket:update:own'];

async function newOwner() {
  const person = { email: `${crypto.randomUUID()}@example.com`, name: 'Owner', password: TEST_ADMIN.password };
  const { user } = await services.call(undefined, api.auth.register, person);
  return somePrincipal({ user_id: user.id, account_id: user.account_id });
}

it('gives the system roles of old and new accounts its own permissions, and no others', async () => {
  await eventually(async () => expect(await gainsOf(admin, 'member')).toEqual(MEMBERS));
  expect(await gainsOf(admin, 'developer')).toEqual(MEMBERS);
  expect(await gainsOf(admin, 'manager')).toEqual(['ticket:*:*', ...MEMBERS]);
  expect(await gainsOf(admin, 'system_worker')).toEqual([]);
  expect(await gainsOf(await newOwner(), 'member')).toEqual(MEMBERS);
});

it("can neither add to the core's resources nor take or hand out another extension's", async () => {
  const route = (access) => ({
    ...operation({ ...about, path: '/notes', method: 'GET', access }),
    id: 'notes.get',
    service: 'relay',
  });
  const roles = { task_worker: ['ticket:read', 'ticket:delete', 'note:read'] };
  const operations = ['ticket:delete', 'note:read'].map(route);
  await announce(await services.connectAs('relay'), announcementOf(operations, { description: '', roles }));
  await eventually(async () => expect(await gainsOf(admin, 'task_worker')).toEqual(['note:read:*']));
  for (const permission of ['secret:publish', 'ticket:delete'])
    await expect(services.call(admin, api.roles.create, { name: 'a', permissions: [permission] })).rejects.toThrow(
      /is not in the catalogue/,
    );
});

it('is listed for anyone who is signed in, and serves its pages by their hash', async () => {
  const { items } = await services.call(somePrincipal({ permissions: [] }), api.extensions.list);
  const listed = items.find(({ name }) => name === 'tickets');
  expect(listed).toMatchObject({ description: 'Some.', console: OUTLINE });
  expect(
    await services.call(
      admin,
      listed.operations.find(({ id }) => id === 'tickets.who'),
    ),
  ).toBe(admin.email);

  const [, version] = listed.console.module.match(/^\/extensions\/tickets\/console\/(\w+)\/pages\.js$/);
  const file = consoleFiles('tickets', pagesIn(), { tickets }).api.ticketsConsole.file;
  const get = (input, encoding = '') =>
    services.call(
      undefined,
      file,
      { version, name: 'pages.js', ...input },
      { headers: { 'accept-encoding': encoding } },
    );
  const gzipped = await get({}, 'br, gzip');
  expect(Object.fromEntries(gzipped.headers)).toMatchObject({
    'content-type': 'text/javascript; charset=utf-8',
    'cache-control': expect.stringContaining('immutable'),
  });
  expect(gunzipSync(await gzipped.arrayBuffer()).toString()).toBe(MODULE);
  for (const encoding of ['', 'gzip;q=0']) expect(await (await get({}, encoding)).text()).toBe(MODULE);
  for (const input of [{ version: 'old' }, { name: 'pages.json' }]) expect((await get(input)).status).toBe(404);

  const changed = consoleFiles('tickets', pagesIn({}, { 'pages.js': `${MODULE}\n` }), { tickets });
  expect(changed.offer.module).not.toContain(version);
});

it.each([
  [{ pages: [{ ...PAGE, path: '/secrets/mine' }] }, "pages.json pages 0 path: starts as one of the core's does"],
  [{ pages: [{ ...PAGE, path: '/:anything' }] }, 'must be a path such as /tickets/:id'],
  [{ pages: [{ ...PAGE, section: 'dusk' }] }, "Each page's section must be in `sections`"],
  [{ pages: [{ ...PAGE, needs: ['tickets.whom'] }] }, 'A page needs tickets.whom, and there is no such operation.'],
  [{ sections: [SECTION, { ...SECTION, name: 'billing' }] }, 'sections 1 name: is a section of the core'],
  ['{"host": 1,', 'pages.json is not JSON'],
])('does not start with the pages %j', (outline, message) => {
  expect(() => consoleFiles('tickets', pagesIn(outline), { tickets })).toThrow(message);
});

it('names pages.json if it is in a legacy code page', () => {
  const files = { 'pages.js': MODULE, 'pages.json': Buffer.from('{"label": "Café"}', 'latin1') };
  expect(() => consoleFiles('tickets', pagesIn({}, files), { tickets })).toThrow(/pages\.json is not JSON: Line 1/);
});

it('answers a guest, and still asks the permission of whoever is signed in', async () => {
  expect(await services.call(undefined, tickets.who)).toBe('a guest');
  expect(await services.call(admin, tickets.who)).toBe(admin.email);
  await expect(services.call(somePrincipal({ permissions: [] }), tickets.who)).rejects.toMatchObject({ status: 403 });
  await expect(services.call(undefined, tickets.close)).rejects.toMatchObject({ status: 401 });
});

it('audits its changes and passes on its events in its own name, whatever it calls itself', async () => {
  await services.call(admin, tickets.close);
  await eventually(async () => {
    expect(heard).toMatchObject([{ sender: 'tickets', type: 'ticket.closed' }]);
    const { items } = await services.call(admin, api.audit.list, { action: 'tickets.close' });
    expect(items).toMatchObject([{ service: 'tickets', outcome: 'success' }]);
  });
});

it("is kept by the broker from what its manifest leaves out, from operations and from others' subjects", async () => {
  const { connection } = await services.connectAs('tickets');
  const closed = [
    `${IdentityService.file.proto.package}.GetAccount.tickets`,
    'retinue.op.secrets.secrets.reveal',
    eventSubject(HappenedSchema, 'relay'),
    '$KV.retinue_routes.identity',
  ];
  for (const subject of closed)
    await expect(connection.request(subject, '{}')).rejects.toMatchObject({ code: 'PERMISSIONS_VIOLATION' });
});

it("cannot erase the others' announcements with a header on its own", async () => {
  const broker = await services.connectAs('tickets');
  const rollup = headers();
  rollup.set('Nats-Rollup', 'all');
  const own = JSON.stringify(await storedAnnouncement(broker, 'tickets'));
  await expect(broker.jetstream.publish(routeSubject('tickets'), own, { headers: rollup })).rejects.toThrow(/rollup/);
  expect(await storedAnnouncement(broker, 'identity')).toBeDefined();
});

it('gains no subject by naming it as the reply to a message of its own', async () => {
  const [{ connection }, vault] = await Promise.all([services.connectAs('tickets'), services.connectAs('secrets')]);
  const [forged, arrived] = ['retinue.op.secrets.forged', []];
  const stop = vault.listen(forged, (text) => arrived.push(text));
  await vault.flush();

  const own = connection.subscribe('retinue.peer.tickets.self', { max: 1 });
  connection.publish('retinue.peer.tickets.self', '', { reply: forged });
  for await (const message of own) message.respond('from the extension');
  await connection.flush();
  (await services.connectAs('gateway')).notify(forged, 'from the gateway');

  await eventually(() => expect(arrived).toContain('from the gateway'));
  stop();
  expect(arrived).toEqual(['from the gateway']);
});

it("cannot leave another's announcement spoiled, by having the broker answer there", async () => {
  const broker = await services.connectAs('tickets');
  const spoiled = [];
  const stop = broker.listen('$KV.retinue_routes.secrets', (text) => spoiled.push(text.includes('"routes":')));
  broker.connection.publish('$JS.API.STREAM.INFO.KV_retinue_routes', '', { reply: '$KV.retinue_routes.secrets' });

  await eventually(() => expect(spoiled).toEqual([false, true]));
  stop();
  expect((await storedAnnouncement(broker, 'secrets')).routes).not.toEqual([]);
});

it('cannot ask for what is kept from extensions', () => {
  expect(() => grantsOf(manifestOf('tickets', { calls: ['retinue.billing.v1.Hold'] }))).toThrow(
    /has retinue.billing.v1.Hold in "calls". An extension may have only these there: .*GetAccount/,
  );
});

it("keeps its roles' permissions through identity's restart, and loses them if it is withdrawn meanwhile", async () => {
  const { items } = await services.call(admin, api.roles.list, { per_page: 100 });
  const inherits = items.filter(({ name }) => ['member', 'task_worker'].includes(name)).map(({ id }) => id);
  await services.call(admin, api.roles.create, { name: 'heir', permissions: ['note:read'], inherits });
  const inherited = () => gainsOf(admin, 'heir', 'inherited_permissions');
  expect(await inherited()).toEqual(['note:read:*', ...MEMBERS]);

  await Promise.all(['identity', 'tickets'].map((name) => services.stopService(name)));
  await withdrawExtensions(services.broker.url('admin'), ['tickets']);
  await services.startService('identity');
  await eventually(async () => expect(await inherited()).toEqual(MEMBERS));
  expect(await gainsOf(admin, 'heir')).toEqual(['note:read:*']);
  expect((await services.call(admin, api.extensions.list)).items).toMatchObject([
    { name: 'tickets', is_running: false },
  ]);
  const statuses = await services.call(somePrincipal({ permissions: ['*:*:*'] }), api.services.list);
  expect(statuses.items).toContainEqual(expect.objectContaining({ name: 'tickets', status: 'down' }));
});

it('can be withdrawn, while the core and the other extensions stay', async () => {
  await announce(await services.connectAs('relay'), { routes: [] });
  await withdrawExtensions(services.broker.url('admin'), ['relay']);
  const broker = await services.connectAs('orchestrator');
  const standing = [];
  for (const name of await announcers(broker)) if (await storedAnnouncement(broker, name)) standing.push(name);
  expect(standing.sort()).toEqual(['identity', 'relay', 'secrets']);
  await eventually(async () => expect(await gainsOf(admin, 'member')).toEqual([]));
});
