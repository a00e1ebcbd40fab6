import { apiKeys, auth, invitations, users } from '#lib/contracts';
import { newId, sql } from '#lib/database';
import { eventSubject, publishEvent } from '#lib/messaging';
import { encode, PlanChangedSchema } from '#lib/protocol';
import { eventually, TEST_ADMIN } from '#lib/testing';
import { outcome, PASSWORD, someEmail } from '../../test/people.js';
import { SingleSignOn, someone, verdict } from '../../test/single-sign-on.js';

const FULL = /^402 The small plan allows \d seats? \(seats\)/;

let world, people, owner;
beforeAll(async () => ({ people } = world = await SingleSignOn.start()));
beforeEach(async () => (owner = await people.register()));
afterAll(() => world.stop());

const seats = (count, of = owner) => people.limit(of, { plan: 'small', seats: count });
const invite = (email = someEmail()) => owner.call(invitations.create, { email });
const importing = (count, more) =>
  owner.call(invitations.import, { file: ['email', ...Array.from({ length: count }, someEmail)].join('\n'), ...more });
const accept = ({ link: { token } }) =>
  people.anonymously(invitations.accept, { token, name: 'Colleague', password: PASSWORD });
const limitsOf = async ({ token }) => (await people.cache.ofToken(token)).limits;
const active = async () => (await owner.call(users.list, { status: 'active' })).items.length;

async function suspendedColleague() {
  const { id } = await people.colleagueOf(owner);
  return owner.call(users.suspend, { id });
}

describe('a principal', () => {
  it("has the free plan's limits until billing names a plan, and the first account's has none", async () => {
    const input = { email: someEmail(), password: PASSWORD, name: 'Owner' };
    const fresh = people.signedIn(await people.anonymously(auth.register, input));
    expect(await limitsOf(fresh)).toEqual({ concurrent_executions: 10, seats: 5, requests_per_minute: 3000 });
    expect(await limitsOf(await people.login(TEST_ADMIN.email, TEST_ADMIN.password))).toEqual({});
  });

  it("carries the plan's limits, whatever its credential, and drops one that the next plan lacks", async () => {
    const key = await owner.call(apiKeys.create, { name: 'A key', scopes: ['agent:read'] });
    const change = async (version, plan, limits) => {
      const event = { accountId: owner.account_id, version, plan, role: `plan-${plan}`, limits };
      const stored = { id: newId(), subject: eventSubject(PlanChangedSchema), request_id: null };
      await publishEvent(await people.services.connectAs('billing'), {
        ...stored,
        payload: encode(PlanChangedSchema, event),
      });
    };
    const reach = (limits) =>
      eventually(async () => expect([await limitsOf(owner), await limitsOf(key)]).toEqual([limits, limits]));

    await reach({});
    await change(1n, 'small', { concurrentExecutions: 0, seats: 2, requestsPerMinute: 60 });
    await reach({ plan: 'small', concurrent_executions: 0, seats: 2, requests_per_minute: 60 });
    await change(2n, 'large', { seats: 9 });
    await reach({ plan: 'large', seats: 9 });
  });
});

describe('seats', () => {
  it('go to exactly as many as there is room for, when every way in is tried at once', async () => {
    const connection = await world.connect(owner);
    const landings = [await world.visit(connection, someone()), await world.visit(connection, someone())];
    const suspended = [await suspendedColleague(), await suspendedColleague()];
    await seats(3);
    const tries = [
      ...[invite(), invite(), importing(1), importing(1)],
      ...landings.map((landed) => world.exchange(landed)),
      ...suspended.map(({ id }) => owner.call(users.activate, { id })),
    ];
    const answers = await Promise.all(tries.map(outcome));
    expect(answers.map((answer) => answer.split(' ')[0]).sort()).toEqual([
      ...Array(6).fill('402'),
      'accepted',
      'accepted',
    ]);
    expect((await active()) + (await owner.call(invitations.list)).items.length).toBe(3);
  });

  it('are refused at each way in with the same details, and a file is taken whole or not at all', async () => {
    const [connection, { id }] = [await world.connect(owner), await suspendedColleague()];
    await seats(3);
    expect(await outcome(importing(3, { dry_run: 'true' }))).toMatch(/^402 .* is at 1. This needs 3 more/);
    expect(await outcome(importing(3))).toMatch(FULL);
    await importing(2);

    const refusal = { status: 402, details: { limit: 'seats', value: 3, used: 3, plan: 'small' } };
    await expect(invite()).rejects.toMatchObject(refusal);
    await expect(owner.call(users.activate, { id })).rejects.toMatchObject(refusal);
    await expect(world.signIn(connection, someone())).rejects.toMatchObject(refusal);
  });

  it('are kept by a pending invitation, for its own address, and not by one that has expired', async () => {
    const [connection, claims] = [await world.connect(owner), someone()];
    await seats(2);
    const { id } = await invite();
    await people.database.execute(sql`UPDATE invitations SET expires_at = now() WHERE id = ${id}`);
    await invite(claims.email);
    expect(await outcome(owner.call(invitations.resend, { id }))).toMatch(FULL);
    expect(await verdict(world.signIn(connection, someone()))).toBe('no_seat');
    expect(await verdict(world.signIn(connection, claims))).toBe('admitted');
    await seats(3);
    expect(await outcome(invite())).toBe('accepted');
  });

  it('are not taken by a key, or by an invitation to found another account', async () => {
    const admin = await people.login(TEST_ADMIN.email, TEST_ADMIN.password);
    await seats(2, admin);
    await admin.call(apiKeys.create, { name: 'A key', scopes: ['agent:read'] });
    const founder = () => admin.call(invitations.inviteFounder, { email: someEmail(), account_name: 'Research' });
    await founder();
    await admin.call(invitations.create, { email: someEmail() });
    expect(await outcome(accept(await founder()))).toBe('accepted');
  });

  it('stay with their people after a downgrade, and a refused invitation works once one is free', async () => {
    const colleague = await people.colleagueOf(owner);
    const invited = [await invite(), await invite()];
    await seats(3);
    const answers = await Promise.all(invited.map((each) => outcome(accept(each))));
    expect(answers.toSorted()).toEqual([expect.stringMatching(/^402 .*Ask whoever invited you/), 'accepted']);

    await seats(1);
    expect([await active(), await people.standing(colleague.token)]).toEqual([3, 'valid']);
    await seats(3);
    await owner.call(users.suspend, { id: colleague.id });
    expect(await outcome(accept(invited.find((_, index) => answers[index] !== 'accepted')))).toBe('accepted');
  });
});

it('applies no limit once billing is off, though the account had some', async () => {
  await seats(1);
  expect(await outcome(invite())).toMatch(FULL);
  await people.services.stopService('identity');
  await people.services.startService('identity', { RETINUE_BILLING: 'off' });
  expect(await owner.principal()).not.toHaveProperty('limits');
  expect(await outcome(invite())).toBe('accepted');
  expect(await people.anonymously(auth.options)).toMatchObject({
    billing: false,
    services: expect.not.arrayContaining(['billing']),
  });
});
