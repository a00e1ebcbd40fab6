import { api, group, operation } from '#lib/contracts';
import { Consumes, Outbox } from '#lib/events';
import { announcers, eventSubject, grantsOf, storedAnnouncement, withdrawExtensions } from '#lib/messaging';
import { HappenedSchema, IdentityService } from '#lib/protocol';
import { eventually, somePrincipal, TEST_ADMIN, TestServices } from '#lib/testing';
import { Controller, Module } from '@nestjs/common';
import { z } from 'zod';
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
  close: operation({ ...about, method: 'POST', access: 'ticket:update' }),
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

function extensionOf(manifest, groups, controller) {
  @Module({ controllers: [controller] })
  class Only {}
  return { name: manifest.name, extension: { manifest }, api: groups, ...partsOf([{ modules: [Only] }]) };
}

const sender = extensionOf(manifestOf('tickets'), { tickets }, TicketHandlers);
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

it('cannot ask for what is kept from extensions', () => {
  expect(() => grantsOf(manifestOf('tickets', { calls: ['retinue.billing.v1.Hold'] }))).toThrow(
    /has retinue.billing.v1.Hold in "calls". An extension may have only these there: .*GetAccount/,
  );
});

it('can be withdrawn, while the core and the other extensions stay', async () => {
  await withdrawExtensions(services.broker.url('admin'), ['relay']);
  const broker = await services.connectAs('orchestrator');
  const standing = [];
  for (const name of await announcers(broker)) if (await storedAnnouncement(broker, name)) standing.push(name);
  expect(standing.sort()).toEqual(['identity', 'relay', 'secrets']);
});
