import { ACTIONS } from '#lib/authz';
import { announcementOf, catalogue, fields, operation, roles } from '#lib/contracts';
import { sql } from '#lib/database';
import { announce, routeSubject } from '#lib/messaging';
import { eventually, TEST_ADMIN } from '#lib/testing';
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { add, assign, create, heirOf, lacks, permissionsOf, replace } from '../../test/granting.js';
import { outcome, People } from '../../test/people.js';
import { SYSTEM_ROLES } from '../roles/system-roles.js';
import { Catalogue } from './catalogue.service.js';

let people, admin, owner;
beforeAll(async () => {
  people = await People.start();
  admin = await people.login(TEST_ADMIN.email, TEST_ADMIN.password);
  owner = await people.register();
});
afterAll(() => people.services.stop());

const known = () => people.services.get('identity', Catalogue);
const register = (name, actions) => admin.call(catalogue.putResource, { name, actions });

async function listed(filter = {}, page = 1) {
  const { items } = await owner.call(catalogue.list, { ...filter, page, per_page: 100 });
  return items.length < 100 ? items : [...items, ...(await listed(filter, page + 1))];
}

async function announceAsBilling(...rules) {
  const routes = rules.map((access) => ({ id: 'a.b', method: 'GET', path: '/a', access, openapi: {} }));
  await announce(await people.services.connectAs('billing'), { routes });
}

async function restart(meanwhile) {
  await people.services.stopService('identity');
  await meanwhile?.();
  await people.services.startService('identity');
}

describe('the catalogue', () => {
  it("has the core's permissions in three tiers, though their services have never run", async () => {
    const entry = { permission: 'agent:read:*', resource: 'agent', action: 'read', service: 'orchestrator' };
    expect(await listed({ tier: 'account' })).toContainEqual({ ...entry, tier: 'account' });
    for (const tier of ['admin', 'system']) {
      const prefixes = (await listed({ tier })).map(({ resource }) => resource.split('.')[0]);
      expect([...new Set(prefixes)]).toEqual([tier]);
    }
  });

  it('has every permission that a handler of the core checks for itself', async () => {
    const root = new URL('../../../', import.meta.url);
    // Any literal, since `scopeFor` is also given constants.
    const SPELT_OUT = new RegExp(`'([a-z_.]+:(?:${ACTIONS.join('|')}))(?::\\*)?'`, 'g');
    const checked = [];
    for (const service of await readdir(root)) {
      if (existsSync(new URL(`${service}/extension.json`, root))) continue;
      const folder = new URL(`${service}/src/`, root);
      const sources = (await readdir(folder, { recursive: true })).filter((file) => /(?<!\.spec)\.ts$/.test(file));
      for (const file of sources) {
        const text = await readFile(new URL(file, folder), 'utf8');
        checked.push(...[...text.matchAll(SPELT_OUT)].map((match) => `${match[1]}:*`));
      }
    }
    expect(checked).toContain('task:create:*');
    expect(await outcome(known().requireKnown(checked, 'checked'))).toBe('accepted');
  });

  it.each([
    ['agnet:read', 'agent:read:*'],
    ['workforces:*:own', 'workforce:*:own'],
    ['admin.credits:create', 'admin.credit:create:*'],
    ['secret:create', 'secret:'],
    ['agents:manage', 'agent:create:*'],
  ])('refuses %s, and suggests %s', async (spelling, nearest) => {
    const role = await create(admin, []);
    for (const attempt of [create(admin, [spelling]), add(admin, role, spelling), replace(admin, role, [spelling])].map(
      outcome,
    )) {
      expect(await attempt).toMatch(/^422 .*not in the catalogue/);
      expect(await attempt).toContain(`the nearest match is ${nearest}`);
    }
    await admin.call(roles.remove, { id: role.id });
  });

  it('takes manage for a resource that has only some of its four actions', async () => {
    const role = await create(owner, ['secret:read']);
    expect((await add(owner, role, 'secret:manage')).permissions).toHaveLength(4);
  });

  it("lists a wildcard beside all that it covers, in the wildcard's scope", () => {
    expect(known().expand(['provider:*:own', 'plan.pro:*:*', 'task:read:*'])).toEqual([
      'plan.pro:*:*',
      ...['*', 'create', 'delete', 'read', 'update'].map((action) => `provider:${action}:own`),
      'task:read:*',
    ]);
    const owners = known().expand(['account.*:*:*']);
    expect(owners).toEqual(expect.arrayContaining(['account.*:*:*', 'secret:reveal:*']));
    expect(owners.filter((permission) => /^(admin|system)\./.test(permission))).toEqual([]);
  });

  it("follows a service's announcements, whether or not identity is running when they are made", async () => {
    const reports = async () =>
      (await listed()).filter(({ resource }) => resource.includes('report')).map(({ permission }) => permission);
    await announceAsBilling('report:read', 'public', 'report:fly', 'plan.report:read');
    await eventually(async () => expect(await reports()).toEqual(['report:read:*']));
    await restart(() => announceAsBilling('report:update'));
    await eventually(async () => expect(await reports()).toEqual(['report:update:*']));
  });

  it('has what an operation declares that its handler checks', async () => {
    const seal = operation({
      method: 'GET',
      path: '/a',
      summary: '',
      access: 'signed-in',
      checks: ['seal:admin'],
      output: fields.removed,
    });
    await announce(
      await people.services.connectAs('billing'),
      announcementOf([{ ...seal, id: 'a.b', service: 'billing' }]),
    );
    await eventually(() => known().requireKnown(['seal:admin:*'], 'permissions'));
  });

  it("keeps a service's permissions when the service is down and the broker's copy is lost", async () => {
    await announceAsBilling('invoice:read');
    await eventually(() => known().requireKnown(['invoice:read:*'], 'permissions'));
    const billing = await people.services.connectAs('billing');
    await restart(() => billing.jetstream.publish(routeSubject('billing'), ''));
    expect(await outcome(create(owner, ['invoice:read']))).toBe('accepted');
  });
});

describe("an operator's resource", () => {
  it('can be granted once registered, and stays in a role after it is removed', async () => {
    expect(await outcome(create(owner, ['ticket:read']))).toMatch(/^422/);
    await register('ticket', ['update', 'read', 'read']);
    expect((await admin.call(catalogue.listResources)).items).toEqual([
      { name: 'ticket', description: '', actions: ['read', 'update'] },
    ]);
    const role = await create(owner, ['ticket.read']);
    await admin.call(catalogue.removeResource, { name: 'ticket' });
    expect(await outcome(create(owner, ['ticket:read']))).toMatch(/^422/);
    expect((await add(owner, role, 'agent:read')).permissions).toEqual(['agent:read:*', 'ticket:read:*']);
    expect(await outcome(admin.call(catalogue.removeResource, { name: 'ticket' }))).toMatch(/^404/);
  });

  it('is in the tier that its name says, on every replica', async () => {
    const replica = await people.services.startService('identity');
    await register('admin.queue', ['read']);
    for (const each of [known(), replica.app.get(Catalogue)])
      await eventually(() => expect(each.expand(['admin.*:read:*'])).toContain('admin.queue:read:*'));
    expect(await outcome(create(owner, ['admin.queue:read']))).toEqual(lacks('admin.queue:read:*'));
  });

  it("cannot take a service's name or pose as an entitlement", async () => {
    expect(await outcome(register('agent', ['reveal']))).toBe('409 agent is a resource of the orchestrator service.');
    for (const name of ['plan.pro', 'a:b', 'Ticket']) expect(await outcome(register(name, ['read']))).toMatch(/^422/);
  });
});

describe('system roles', () => {
  const systemRoles = async (person) =>
    (await person.call(roles.list, { per_page: 100 })).items.filter(({ kind }) => kind === 'system');
  const namesFor = async (person) => (await systemRoles(person)).map(({ name }) => name).sort();
  const EVERYWHERE = ['billing_admin', 'content_manager', 'developer', 'manager', 'member', 'owner', 'task_worker'];

  it('that reach beyond one account are in the first account alone', async () => {
    expect(await namesFor(owner)).toEqual(EVERYWHERE);
    expect(await namesFor(admin)).toEqual([...EVERYWHERE, 'admin', 'super_admin', 'system_worker'].sort());
  });

  it.each(SYSTEM_ROLES)('name only what is in the catalogue: $name', async ({ permissions }) => {
    expect(await outcome(known().requireKnown(permissions, 'permissions'))).toBe('accepted');
  });

  it('are brought up to date at start-up, for their holders and heirs too', async () => {
    const old = await people.register();
    const [member, colleague] = [await old.roleNamed('member'), await people.colleagueOf(old)];
    const custom = await create(old, ['task:read']);
    const { database } = people;
    await database.execute(sql`UPDATE roles SET permissions = '{secret:reveal:*}' WHERE id = ${member.id}`);
    await database.execute(sql`DELETE FROM roles WHERE account_id = ${old.account_id} AND name = 'manager'`);
    await database.execute(sql`UPDATE roles SET name = 'Manager' WHERE id = ${custom.id}`);
    await assign(old, colleague, await heirOf(old, [member]));
    expect(await permissionsOf(colleague)).toEqual(['secret:reveal:*']);
    const untouched = await systemRoles(owner);

    await restart();
    expect(await namesFor(old)).toEqual(EVERYWHERE);
    expect(await permissionsOf(colleague)).toEqual(member.permissions);
    expect(await old.call(roles.get, { id: custom.id })).toMatchObject({
      name: `Manager (${custom.id})`,
      kind: 'custom',
      permissions: ['task:read:*'],
    });
    expect(await systemRoles(owner)).toEqual(untouched);
  });
});
