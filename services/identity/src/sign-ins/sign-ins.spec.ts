import { auth } from '#lib/contracts';
import { newId, sql } from '#lib/database';
import { consumeEvents } from '#lib/messaging';
import { AccountCreatedSchema, IdentityService } from '#lib/protocol';
import { eventually } from '#lib/testing';
import { outcome, PASSWORD, People, someEmail } from '../../test/people.js';
import { hashOf } from '../credentials/opaque-token.js';
import { SignIns } from './sign-ins.service.js';

let people;
beforeAll(async () => {
  people = await People.start({ RETINUE_REFRESH_GRACE: '5m' });
});
afterAll(() => people.services.stop());

const refresh = async ({ refresh_token }) => people.signedIn(await people.anonymously(auth.refresh, { refresh_token }));
const logout = ({ refresh_token }) => people.anonymously(auth.logout, { refresh_token });
const restartWith = async (environment) => {
  await people.services.stopService('identity');
  await people.services.startService('identity', environment);
};

describe('registration', () => {
  it('makes an account that the user owns, and tells billing of it', async () => {
    const owner = await people.register({ name: 'Zoë' });
    expect(owner.user).toMatchObject({ name: 'Zoë', roles: ['owner'] });
    expect(owner.user.permissions).toEqual(expect.arrayContaining(['account.*:*:*', 'agent:read:*']));
    expect(owner.expires_in).toBe(900);
    expect(await owner.me()).toEqual(owner.user);
    expect(await owner.call(auth.profile)).toMatchObject({
      email_verified: false,
      has_password: true,
      sends_mail: false,
    });

    const events = [];
    const stop = new AbortController();
    const billing = await people.services.connectAs('billing');
    const note = async ({ payload }) => void events.push(JSON.parse(payload));
    const consuming = consumeEvents(billing, AccountCreatedSchema, note, stop.signal, () => {});
    await eventually(() => expect(events).toContainEqual({ account_id: owner.account_id, first: false, name: 'Zoë' }));
    stop.abort();
    await consuming;
    expect(events.filter(({ first }) => first)).toHaveLength(1);
  });

  it('lets other services look the account up, and says when there is none', async () => {
    const owner = await people.register();
    const get = (value) =>
      people.services.rpcAs('billing').call(IdentityService.method.getAccount, { which: { case: 'accountId', value } });
    expect(await get(owner.account_id)).toMatchObject({ name: 'Owner', first: false, founderId: owner.id });
    for (const id of [newId(), 'not an id']) expect(await outcome(get(id))).toMatch(/^NOT_FOUND/);
  });

  it('takes two spellings of an address for one user', async () => {
    const ada = await people.register({ email: 'Ada@Example.com ' });
    expect((await people.login('ada@example.com')).id).toBe(ada.id);
    expect((await people.login(' ADA@example.COM')).id).toBe(ada.id);
    expect(await outcome(people.register({ email: 'ada@example.com' }))).toMatch(/^409 .*email address/);
  });

  it.each([
    ['email', 'no address'],
    ['email', 'ada@example.com\nbcc@example.com'],
    ['password', 'seven77'],
    ['password', 'x'.repeat(257)],
    ['name', ' '],
  ])('refuses a bad %s by name (%#)', async (field, value) => {
    expect(await outcome(people.register({ [field]: value }))).toMatch(new RegExp(`^422 .*${field}`));
  });

  it('makes one account of registrations that race for an address', async () => {
    const fields = { email: someEmail(), name: newId() };
    const outcomes = await Promise.all([1, 2, 3].map(() => outcome(people.register(fields))));
    expect(outcomes.map((each) => each.split(' ')[0]).sort()).toEqual(['409', '409', 'accepted']);
    expect(await people.database.rows(sql`SELECT id FROM accounts WHERE name = ${fields.name}`)).toHaveLength(1);
  });
});

describe('login', () => {
  it('gives one answer to a wrong password, an unknown address and a user without a password', async () => {
    const owner = await people.register();
    const colleague = await people.colleagueOf(owner);
    for (const email of [owner.email, someEmail(), colleague.email])
      expect(await outcome(people.login(email, 'wrong'))).toBe('401 The email address or the password is wrong.');
  });

  it('takes a password in any Unicode form, and stores it with argon2id', async () => {
    const { email } = await people.register({ password: 'caf\u00e9 \uff11\uff12\uff13' });
    expect((await people.login(email, 'cafe\u0301 123')).email).toBe(email);
    const { password_hash } = await people.database.row(sql`SELECT password_hash FROM users WHERE email = ${email}`);
    expect(password_hash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
  });

  it('keeps a suspended user out, and says why only to the right password', async () => {
    const owner = await people.register();
    await people.suspend(owner);
    expect(await outcome(people.login(owner.email, PASSWORD))).toBe('401 The user is suspended.');
    expect(await outcome(people.login(owner.email, 'wrong'))).toMatch(/password is wrong/);
    expect(await outcome(refresh(owner))).toBe('401 The user is suspended.');
  });
});

describe('refresh tokens', () => {
  it('keeps two tabs signed in that refresh with one token at once', async () => {
    const owner = await people.register();
    const tabs = await Promise.all([refresh(owner), refresh(owner)]);
    expect(new Set([owner, ...tabs].map((each) => each.refresh_token)).size).toBe(3);
    for (const tab of tabs) expect(await people.standing((await refresh(tab)).token)).toBe('valid');
  });

  it('ends the family and its access tokens on reuse after the grace, and no other sign-in', async () => {
    const owner = await people.register();
    const elsewhere = await people.login(owner.email);
    const renewed = await refresh(owner);
    await people.cache.ofToken(renewed.token);
    await people.database.execute(
      sql`UPDATE refresh_tokens SET used_at = used_at - interval '301 seconds' WHERE hash = ${hashOf(owner.refresh_token)}`,
    );

    expect(await outcome(refresh(owner))).toMatch(/^401 The refresh token was used before/);
    expect(await outcome(refresh(renewed))).toMatch(/^401 .*revoked/);
    expect(await outcome(people.cache.ofToken(renewed.token))).toMatch(/revoked/);
    expect(await people.standing(owner.token)).toBe('revoked');
    expect(await people.standing((await refresh(elsewhere)).token)).toBe('valid');
  });

  it('does not let reuse within the grace prolong the grace', async () => {
    const owner = await people.register();
    const firstUse = () =>
      people.database.row(sql`SELECT used_at::text FROM refresh_tokens WHERE hash = ${hashOf(owner.refresh_token)}`);
    await refresh(owner);
    const before = await firstUse();
    await refresh(owner);
    expect(await firstUse()).toEqual(before);
  });

  it('ends the access token on logout, in a cache too', async () => {
    const owner = await people.register();
    await people.cache.ofToken(owner.token);
    expect(await logout(owner)).toEqual({ signed_out: true });
    expect(await outcome(people.cache.ofToken(owner.token))).toMatch(/revoked/);
    expect(await outcome(refresh(owner))).toMatch(/^401/);
    expect(await outcome(logout(owner))).toMatch(/^401 .*revoked/);
  });

  it('refuses what is not a refresh token, or not ours', async () => {
    expect(await outcome(refresh({ refresh_token: 'hello' }))).toBe('401 This is not a refresh token.');
    expect(await outcome(refresh({ refresh_token: `rtr_${'a'.repeat(43)}` }))).toMatch(/^401 .*not one that/);
  });
});

describe('with other settings', () => {
  it('refuses expired tokens, and prunes their rows alone', async () => {
    const lasting = await people.register();
    await restartWith({ RETINUE_ACCESS_TOKEN_TTL: '1s', RETINUE_REFRESH_TOKEN_TTL: '1ms' });
    const brief = await people.login(lasting.email);
    await eventually(async () => expect(await people.standing(brief.token)).toBe('expired'));
    await eventually(async () => expect(await outcome(refresh(brief))).toMatch(/^401 .*expired/));

    await eventually(async () => {
      await people.services.get('identity', SignIns).prune();
      expect(await people.database.rows(sql`SELECT id FROM sign_ins WHERE user_id = ${lasting.id}`)).toHaveLength(1);
    });
    expect(await people.standing(lasting.token)).toBe('valid');
    expect(await outcome(refresh(lasting))).toBe('accepted');
  });

  it('is by invitation unless opened, and says so', async () => {
    expect(await people.anonymously(auth.options)).toEqual({
      registration: 'open',
      billing: true,
      services: ['gateway', 'identity', 'billing', 'secrets', 'orchestrator'],
    });
    await restartWith({ RETINUE_REGISTRATION: undefined });
    expect(await people.anonymously(auth.options)).toMatchObject({ registration: 'invite', billing: true });
    expect(await outcome(people.register())).toMatch(/^403 Registration is by invitation only/);
  });
});
