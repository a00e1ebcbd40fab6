import { wholeAccount } from '#lib/authz';
import { adminAccounts, apiKeys, invitations, recovery, tokens, totp, users } from '#lib/contracts';
import { newId, sql } from '#lib/database';
import { eventually, TEST_ADMIN } from '#lib/testing';
import { TOTP } from 'otpauth';
import { linked, serviceOf } from '../../test/acting.js';
import { create } from '../../test/granting.js';
import { outcome, PASSWORD, People, someEmail } from '../../test/people.js';
import { User } from './user.entity.js';

const NEW_PASSWORD = 'another long passphrase';

let people, admin, owner;
beforeAll(async () => {
  people = await People.start();
  admin = await people.login(TEST_ADMIN.email, TEST_ADMIN.password);
});
beforeEach(async () => (owner = await people.register()));
afterAll(() => people?.services.stop());

const accept = ({ link: { token } }, name = 'Member') =>
  people.anonymously(invitations.accept, { token, name, password: PASSWORD });
const invite = () => owner.call(invitations.create, { email: someEmail() });
const newMember = async (name?) => people.signedIn(await accept(await invite(), name));
const reset = ({ link: { token } }) => people.anonymously(recovery.resetPassword, { token, password: NEW_PASSWORD });
const standings = (...bearers) => Promise.all(bearers.map(({ token }) => people.standing(token)));

describe('users', () => {
  it('are found by part of a name or an address, taken as text, and by status', async () => {
    const [zoe, other] = [await newMember("Zoe 100%_'"), await newMember()];
    await owner.call(users.suspend, { id: other.id });
    const found = async (filter) => (await owner.call(users.list, filter)).items.map(({ id }) => id);
    for (const q of ['zOE', '%', "_'", zoe.email.toUpperCase()]) expect(await found({ q })).toEqual([zoe.id]);
    expect(await found({ q: admin.email })).toEqual([]);
    expect(await found({ status: 'suspended' })).toEqual([other.id]);
  });

  it('do not include machines', async () => {
    const fields = { email: someEmail(), name: 'A key', kind: 'machine', password_hash: null, status: 'active' };
    const { id } = await people.database.scoped(User, wholeAccount(owner.account_id)).insert(fields);
    expect((await owner.call(users.list)).items).toHaveLength(1);
    for (const operation of [users.get, users.suspend, recovery.issueReset])
      expect(await outcome(owner.call(operation, { id }))).toMatch(/^404/);
  });

  it('lose the use of every credential and link while they are suspended', async () => {
    const member = await newMember();
    const [token, link] = [await member.mint(['agent:read']), await owner.call(recovery.issueReset, { id: member.id })];
    expect((await owner.call(users.suspend, { id: member.id })).status).toBe('suspended');
    expect(await standings(member, token)).toEqual(['suspended', 'suspended']);
    expect(await outcome(people.login(member.email))).toMatch(/^401/);
    expect(await outcome(reset(link))).toMatch(/^401/);
    expect(await outcome(owner.call(users.suspend, { id: member.id }))).toMatch(/^409/);
    await owner.call(users.activate, { id: member.id });
    expect(await standings(member, token)).toEqual(['valid', 'valid']);
  });

  it('are administered only by another who holds all that they do', async () => {
    const clerk = await people.colleagueOf(owner, ['user:update', 'user:admin']);
    const greater = await people.colleagueOf(owner, ['secret:reveal']);
    const { suspend, activate, unlock, removeSecondFactor } = users;
    for (const operation of [suspend, activate, unlock, removeSecondFactor, recovery.issueReset]) {
      expect(await outcome(clerk.call(operation, { id: greater.id }))).toMatch(/^403 .*secret:reveal/);
      expect(await outcome(clerk.call(operation, { id: clerk.id }))).toMatch(/^409 .*yourself/);
    }
  });

  it('sign in again once they are unlocked', async () => {
    const { id, email } = await newMember();
    for (let tries = 0; tries < 5; tries++) await outcome(people.login(email, 'a wrong password'));
    expect(await outcome(people.login(email))).toMatch(/^429/);
    await owner.call(users.unlock, { id });
    expect(await outcome(people.login(email))).toBe('accepted');
  });
});

describe('a password', () => {
  const change = (user, current_password) =>
    outcome(user.call(recovery.changePassword, { current_password, new_password: NEW_PASSWORD }));

  it('is changed with the present one, which ends the other sign-ins and any reset link', async () => {
    const here = await newMember();
    const [there, link] = [await people.login(here.email), await owner.call(recovery.issueReset, { id: here.id })];
    expect(await change(here, 'a wrong password')).toMatch(/^422 .*current_password: is wrong/);
    expect(await change(here, PASSWORD)).toBe('accepted');
    expect(await standings(here, there)).toEqual(['valid', 'revoked']);
    expect(await outcome(reset(link))).toMatch(/^422/);
    expect(await outcome(people.login(here.email))).toMatch(/^401/);
    expect(await outcome(people.login(here.email, NEW_PASSWORD))).toBe('accepted');
  });

  it('is not changed through a token that was made for a program', async () => {
    expect(await change(await owner.mint(['agent:read']), PASSWORD)).toMatch(/^403/);
  });

  it('cannot be guessed by trying to change it', async () => {
    for (let tries = 0; tries < 5; tries++) expect(await change(owner, 'a wrong password')).toMatch(/^422/);
    expect(await change(owner, PASSWORD)).toMatch(/^429/);
  });

  it('is changed ten times an hour at most, since each change is mailed', async () => {
    const again = () =>
      outcome(owner.call(recovery.changePassword, { current_password: PASSWORD, new_password: PASSWORD }));
    for (let changes = 0; changes < 10; changes++) expect(await again()).toBe('accepted');
    expect(await again()).toMatch(/^429 A password can be changed/);
  });

  it("takes the user's tokens and what they made with it when it is reset, and not when it is changed", async () => {
    const member = await newMember();
    await owner.call(users.assignRole, { id: member.id, role_id: (await owner.roleNamed('owner')).id });
    const [token, others] = [await member.mint(['api_key:create']), await owner.mint(['agent:read'])];
    const key = await token.call(apiKeys.create, { name: 'Kept', scopes: ['api_key:create'] });
    await change(member, PASSWORD);
    expect(await standings(token, key)).toEqual(['valid', 'valid']);
    await people.cache.ofToken(token.token);

    await reset(await owner.call(recovery.issueReset, { id: member.id }));
    expect(await standings(token, key, others)).toEqual(['revoked', 'revoked', 'valid']);
    await eventually(async () => expect(await outcome(people.cache.ofToken(token.token))).toMatch(/revoked/));
  });

  it("takes the user's chat links with it when it is reset", async () => {
    const channel = await serviceOf(people, admin, [await create(admin, ['system.chat_link:execute'])]);
    const member = await newMember();
    const [theirs, others] = [await linked(people, channel, member), await linked(people, channel, owner)];
    await reset(await owner.call(recovery.issueReset, { id: member.id }));
    expect(await standings(theirs, others)).toEqual(['unknown', 'valid']);
  });

  it('is not reset by a link that was made with a token which has been revoked', async () => {
    const [member, token] = [await newMember(), await owner.mint(['account.*'])];
    const link = await token.call(recovery.issueReset, { id: member.id });
    await owner.call(tokens.revoke, { id: token.id });
    expect(await outcome(reset(link))).toMatch(/^403 Whoever made this link/);
  });

  it('is not reset by a link whose user has since come to hold more than its maker', async () => {
    const [clerk, user] = [await people.colleagueOf(owner, ['user:admin']), await people.colleagueOf(owner)];
    const link = await clerk.call(recovery.issueReset, { id: user.id });
    await owner.call(users.assignRole, { id: user.id, role_id: (await owner.roleNamed('owner')).id });
    expect(await outcome(reset(link))).toMatch(/^403 Whoever made this link/);
    expect(await outcome(people.login(user.email, NEW_PASSWORD))).toMatch(/^401/);
  });

  it('is reset without getting round the second factor, which an administrator can remove', async () => {
    const member = await newMember();
    const { id, email } = member;
    const { secret } = await member.call(totp.enrol, { password: PASSWORD });
    await member.call(totp.confirm, { code: new TOTP({ secret }).generate() });
    expect(await reset(await owner.call(recovery.issueReset, { id }))).toEqual({ changed: true });
    expect(await outcome(people.login(email, NEW_PASSWORD))).toMatch(/^401 .*code/);
    expect(await owner.call(users.secondFactor, { id })).toEqual({ enabled: true });
    await owner.call(users.removeSecondFactor, { id });
    expect(await owner.call(users.secondFactor, { id })).toEqual({ enabled: false });
    expect(await outcome(people.login(email, NEW_PASSWORD))).toBe('accepted');
    expect(await outcome(owner.call(users.removeSecondFactor, { id }))).toMatch(/^404/);
  });

  it('is reset by nobody who only asks, where there is no SMTP', async () => {
    expect(await people.anonymously(recovery.requestReset, { email: owner.email })).toEqual({ sends_mail: false });
    expect(await people.database.rows(sql`SELECT id FROM links WHERE subject_id = ${owner.id}`)).toEqual([]);
  });
});

describe('an account', () => {
  it("is found by the operator by its name or a user's address", async () => {
    const name = `Lab ${newId()}`;
    const { account_id: id, email } = await people.register({ name });
    const page = { items: [{ id, name, founder_email: email, user_count: 1, status: 'active' }] };
    for (const q of [name.toUpperCase(), email])
      expect(await admin.call(adminAccounts.list, { q })).toMatchObject(page);
    expect((await admin.call(adminAccounts.list, { q: name, status: 'suspended' })).items).toHaveLength(0);
    expect((await admin.call(adminAccounts.list, { per_page: 1, page: 2 })).items[0].id).toBe(owner.account_id);
  });

  it('stops its users and invitations while suspended, and comes back as it was', async () => {
    const { account_id: id } = owner;
    const [stopped, token, invitation] = [await newMember(), await owner.mint(['agent:read']), await invite()];
    await owner.call(users.suspend, { id: stopped.id });
    const underWay = await owner.asOfNow();

    expect((await admin.call(adminAccounts.suspend, { id })).status).toBe('suspended');
    expect(await standings(owner, token, admin)).toEqual(['suspended', 'suspended', 'valid']);
    expect(await outcome(people.login(owner.email))).toMatch(/^401/);
    expect(await outcome(accept(invitation))).toMatch(/^403/);
    expect(await outcome(underWay.call(users.activate, { id: stopped.id }))).toMatch(/^401/);

    await admin.call(adminAccounts.activate, { id });
    expect(await standings(owner, token, stopped)).toEqual(['valid', 'valid', 'suspended']);
    expect(await outcome(accept(invitation))).toBe('accepted');
  });

  it('is never suspended if it is the first', async () => {
    expect(await outcome(admin.call(adminAccounts.suspend, { id: admin.account_id }))).toMatch(/^409 The first/);
  });
});

describe("an administrator's reset", () => {
  it("is not for a peer, whose own resources it would reach, but for one who holds the same on everyone's", async () => {
    const held = ['user:admin', 'agent:read:own'];
    const [helper, peer] = [await people.colleagueOf(owner, held), await people.colleagueOf(owner, held)];
    expect(await outcome(helper.call(recovery.issueReset, { id: peer.id }))).toMatch(/^403 .*agent:read:\*/);
    expect(await outcome(owner.call(recovery.issueReset, { id: peer.id }))).toBe('accepted');

    const plain = await people.colleagueOf(owner);
    const { link } = await helper.call(recovery.issueReset, { id: plain.id });
    await owner.call(users.assignRole, { id: plain.id, role_id: peer.role.id });
    const reset = people.anonymously(recovery.resetPassword, { token: link.token, password: PASSWORD });
    expect(await outcome(reset)).toMatch(/^403 Whoever made this link/);
  });

  it('leaves no token to a request that was already past the gateway', async () => {
    const victim = await people.colleagueOf(owner, ['agent:read']);
    const underWay = await victim.asOfNow();
    const { link } = await owner.call(recovery.issueReset, { id: victim.id });
    await people.anonymously(recovery.resetPassword, { token: link.token, password: PASSWORD });
    expect(await outcome(underWay.call(tokens.create, { name: 'Late', scopes: ['agent:read'] }))).toMatch(/^401/);
  });
});

it("does not let a manager take a greater user's custom role", async () => {
  const [manager, greater] = [await people.colleagueOf(owner), await people.colleagueOf(owner, ['secret:reveal'])];
  await owner.call(users.assignRole, { id: manager.id, role_id: (await owner.roleNamed('manager')).id });
  const taking = manager.call(users.unassignRole, { id: greater.id, role_id: greater.role.id });
  expect(await outcome(taking)).toMatch(/^403 .*secret:reveal/);
});
