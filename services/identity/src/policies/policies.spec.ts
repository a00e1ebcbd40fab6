import { apiKeys, catalogue, groups, invitations, policies, secrets, serviceAccounts, users } from '#lib/contracts';
import { eventually, TEST_ADMIN } from '#lib/testing';
import { authenticate, may, rpcVerifier } from '#lib/verifier';
import { assign, create, grant, groupOf, heirOf, join, lacks, leave, permissionsOf } from '../../test/granting.js';
import { removeGroup, removeRole, unassign, withdraw } from '../../test/granting.js';
import { outcome, PASSWORD, People, someEmail } from '../../test/people.js';
import { allow, deny, when } from '../../test/policies.js';

let people, owner;
beforeAll(async () => {
  people = await People.start();
});
beforeEach(async () => {
  owner = await people.register();
});
afterAll(() => people.services.stop());

const EVERYONE = { everyone: true };
const just = ({ id }) => ({ users: [id] });
const put = (who, name, more) => who.call(secrets.put, { name, value: 'the value', ...more });
const names = async (who) => (await who.call(secrets.list)).items.map(({ name }) => name);
const setAttributes = (actor, { id }, attributes) => actor.call(policies.setAttributes, { id, attributes });
const explain = (who, permission, resource) => who.call(policies.explain, { permission, resource });
const keyOf = async (maker, scopes) => {
  const made = await maker.call(apiKeys.create, { name: 'Key', scopes });
  return people.bearing(made.token, made);
};

describe('a policy', () => {
  it("binds another service's lists, reads, changes and creations", async () => {
    const colleague = await people.colleagueOf(owner, ['secret:*']);
    for (const name of ['PROD_KEY', 'TEST_KEY']) await put(owner, name);
    const { id } = await deny(owner, just(colleague), 'secret:*', [when('resource.name', 'contains', 'PROD')]);

    expect(await colleague.call(secrets.list)).toMatchObject({
      items: [{ name: 'TEST_KEY' }],
      pagination: { total_count: 1 },
    });
    for (const operation of [secrets.get, secrets.reveal, secrets.remove])
      expect(await outcome(colleague.call(operation, { name: 'PROD_KEY' }))).toMatch(/^404/);
    for (const name of ['PROD_KEY', 'PROD_NEW']) expect(await outcome(put(colleague, name))).toMatch(/^403/);
    expect(await outcome(put(colleague, 'TEST_KEY'))).toBe('accepted');
    // It is not narrowable, and so closed to one who reaches only some.
    expect(await outcome(colleague.call(secrets.reads, { name: 'TEST_KEY' }))).toMatch(/^403/);

    await owner.call(policies.update, { id, enabled: false });
    expect(await names(colleague)).toEqual(['PROD_KEY', 'TEST_KEY']);
  });

  it("shows in the list of a user's permissions", async () => {
    const colleague = await people.colleagueOf(owner, ['secret:read', 'agent:read', 'user:read']);
    await deny(owner, just(colleague), 'agent:read');
    await deny(owner, just(colleague), 'secret:read', [when('resource.name', 'contains', 'PROD')]);
    await allow(owner, just(colleague), 'task:read');
    expect(await owner.call(policies.permissionsOf, { id: colleague.id })).toEqual({
      permissions: ['task:read:*', 'user:read:*'],
      conditional_permissions: ['secret:read:*'],
    });
  });

  it('compares a resource with its subject, within the scopes of a token', async () => {
    const colleague = await people.colleagueOf(owner, ['user:read']);
    for (const name of ['FINANCE_KEY', 'SALES_KEY']) await put(owner, name);
    const own = { attribute: 'resource.name', operator: 'contains', value_from: 'subject.custom.prefix' };
    await allow(owner, EVERYONE, 'secret:read', [own]);
    expect(await names(colleague)).toEqual([]);

    await setAttributes(owner, colleague, { prefix: 'SALES' });
    expect(await names(colleague)).toEqual(['SALES_KEY']);
    expect(await names(await colleague.mint(['secret:read']))).toEqual(['SALES_KEY']);
    expect(await outcome(names(await colleague.mint(['user:read'])))).toEqual(lacks('secret:read'));
    expect(await colleague.me()).toMatchObject({
      permissions: ['user:read:*'],
      conditional_permissions: ['secret:read:*'],
    });
  });

  it("drops the gateway's cached principal, and leaves nothing denied in `permissions`", async () => {
    const second = await people.colleagueOf(owner, ['account.*']);
    expect((await people.cache.ofToken(second.token)).permissions).toEqual(['account.*:*:*']);
    await deny(owner, just(second), 'secret:reveal');
    await eventually(async () => expect((await people.cache.ofToken(second.token)).rules).toBeDefined());

    const { permissions, conditional_permissions } = await second.me();
    expect(permissions).toEqual(expect.arrayContaining(['agent:*:*', 'secret:read:*']));
    expect(permissions.filter((each) => /^(account\.|secret:(\*|reveal))/.test(each))).toEqual([]);
    expect(conditional_permissions).toEqual([]);
  });

  it('lets a user hand on what it allows them outright', async () => {
    const colleague = await people.colleagueOf(owner, ['role:create']);
    await allow(owner, just(colleague), 'agent:read');
    expect(await outcome(create(colleague, ['agent:read']))).toBe('accepted');
  });

  const REFUSED = [
    [{ resources: ['agnet'] }, /resources: .*nearest match is agent:read/],
    [{ resources: ['agent:mine'] }, /must be a kind, kind:own/],
    [{ resources: ['plan.sso'] }, /only a plan/],
    [{ actions: ['read', 'reveal'] }, /actions: agent:reveal/],
    [{ subjects: {} }, /subjects: must be either/],
    [{ conditions: [when('resource.modle', 'eq', 'a')] }, /nearest match is resource.model/],
    [{ conditions: [when('subject.emial', 'eq', 'a')] }, /nearest match is subject.email/],
    [{ conditions: [when('name', 'eq', 'a')] }, /must start with/],
    [{ conditions: [when('resource.name', 'in', 'a')] }, /must be a list/],
    [{ conditions: [when('resource.name', 'eq')] }, /either value or value_from/],
    [{ conditions: [when('resource.tools', 'eq', 'a')] }, /must be contains/],
    [{ conditions: [when('resource.restricted', 'eq', 'true')] }, /true or false/],
    [{ conditions: [when('subject.kind', 'eq', 'human')] }, /one of person/],
    [{ resources: ['*'], conditions: [when('resource.name', 'eq', 'a')] }, /not an attribute of every resource/],
  ];

  it('is refused with the cause, and the nearest match for a misspelling', async () => {
    const usual = { name: 'A', effect: 'allow', subjects: EVERYONE, actions: ['read'], resources: ['agent'] };
    for (const [fields, cause] of REFUSED)
      expect(await outcome(owner.call(policies.create, { ...usual, ...fields }))).toMatch(cause);
  });

  it("names no other account's subjects, and reaches no other tier", async () => {
    expect(await outcome(allow(owner, just(await people.register()), 'agent:read'))).toMatch(/^404 .*user/);
    for (const permission of ['admin.account:read', 'system.*:*'])
      expect(await outcome(allow(owner, just(owner), permission))).toMatch(/^403/);
    expect((await allow(owner, EVERYONE, '*:*')).permissions).toEqual(['account.*:*:*']);
  });
});

describe('nobody gains by a policy', () => {
  it('by writing an allow, or by joining what one names', async () => {
    const colleague = await people.colleagueOf(owner, ['policy:*', 'role:*', 'group:*', 'service_account:*']);
    const [role, group] = [await create(owner, []), await groupOf(owner)];
    await allow(owner, { roles: [role.id], groups: [group.id] }, 'secret:reveal');
    const service = await owner.call(serviceAccounts.create, { name: 'reader', role_ids: [colleague.role.id] });
    await allow(owner, { keys: [service.id] }, 'secret:reveal');
    const attempts = [
      () => allow(colleague, just(colleague), 'secret:reveal'),
      () => assign(colleague, colleague, role),
      () => join(colleague, group, colleague),
      () => colleague.call(serviceAccounts.create, { name: 'puppet', role_ids: [role.id] }),
      () => colleague.call(serviceAccounts.regenerate, { id: service.id }),
    ];
    for (const attempt of attempts) expect(await outcome(attempt())).toEqual(lacks('secret:reveal:*'));
  });

  it('by lifting a deny that binds them, leaving what it names, or making a key', async () => {
    const colleague = await people.colleagueOf(owner, ['account.*']);
    const role = await create(owner, []);
    const group = await groupOf(owner, [role], [colleague]);
    const late = await colleague.asOfNow();
    const condition = when('resource.name', 'eq', 'ROOT');
    const { id } = await deny(owner, { roles: [role.id] }, 'secret:reveal', [condition]);
    for (const actor of [colleague, late]) {
      const attempts = [
        () => actor.call(policies.remove, { id }),
        () => actor.call(policies.update, { id, enabled: false }),
        () => actor.call(policies.update, { id, actions: ['delete'] }),
        () => leave(actor, group, colleague),
        () => withdraw(actor, group, role),
        () => removeGroup(actor, group),
        () => keyOf(actor, ['secret:reveal']),
      ];
      for (const attempt of attempts) expect(await outcome(attempt())).toEqual(lacks('secret:reveal:*'));
    }
    expect(await outcome(removeRole(colleague, role))).toMatch(/^409 The policy/);
    expect((await explain(await colleague.mint(['secret:reveal']), 'secret:reveal', { name: 'ROOT' })).allowed).toBe(
      false,
    );
  });

  it('through a key, which an allow for everyone leaves out and a deny for everyone does not', async () => {
    const key = await keyOf(owner, ['agent:read', 'task:read']);
    await allow(owner, EVERYONE, 'secret:reveal');
    await deny(owner, EVERYONE, 'agent:read', [when('subject.kind', 'neq', 'person')]);
    expect(await permissionsOf(key)).toEqual(['task:read:*']);
    expect(await outcome(allow(owner, { keys: [key.id] }, 'task:create'))).toMatch(/^422 .*never exceeds/);
  });

  it('by inviting someone, who would get what everyone is allowed', async () => {
    const colleague = await people.colleagueOf(owner, ['user:create']);
    const invite = () => outcome(colleague.call(invitations.create, { email: someEmail(), role_ids: [] }));
    await allow(owner, EVERYONE, 'secret:read', [when('resource.name', 'contains', 'TEAM')]);
    expect(await invite()).toBe('accepted');
    await deny(owner, just(colleague), 'secret:read');
    expect(await invite()).toEqual(lacks('secret:read:*'));
  });

  it('by choosing the address that an allow for everyone goes by', async () => {
    const colleague = await people.colleagueOf(owner, ['user:create']);
    const ofDomain = { attribute: 'resource.name', operator: 'contains', value_from: 'subject.email_domain' };
    await allow(owner, EVERYONE, 'agent:read', [ofDomain]);
    const invitation = colleague.call(invitations.create, { email: 'me@payroll', role_ids: [] });
    expect(await outcome(invitation)).toEqual(lacks('agent:read:*'));
  });

  it('by a grant or an invitation that was under way when the deny was written', async () => {
    const [colleague, other] = [await people.colleagueOf(owner, ['account.*']), await people.colleagueOf(owner)];
    const role = await create(owner, ['secret:reveal']);
    const { link } = await colleague.call(invitations.create, { email: someEmail(), role_ids: [role.id] });
    const late = await colleague.asOfNow();
    await deny(owner, just(colleague), 'secret:reveal', [when('resource.name', 'eq', 'ROOT')]);
    for (const attempt of [() => assign(late, other, role), () => create(late, ['secret:reveal'])])
      expect(await outcome(attempt())).toEqual(lacks('secret:reveal:*'));
    const acceptance = people.anonymously(invitations.accept, { token: link.token, name: 'New', password: PASSWORD });
    expect(await outcome(acceptance)).toMatch(/^403 .*no longer grant/);
  });

  it('by changing a resource out of a deny or under an allow, with a narrow token either', async () => {
    const colleague = await people.colleagueOf(owner, ['secret:*', 'group:update']);
    const hosts = (...allowed_hosts) => ({ allowed_hosts });
    await put(owner, 'BANK', hosts('bank.example.com'));
    const atBank = when('resource.allowed_hosts', 'contains', 'bank.example.com');
    await deny(owner, just(colleague), 'secret:reveal', [atBank]);
    for (const actor of [colleague, await colleague.mint(['secret:update'])])
      expect(await outcome(put(actor, 'BANK', hosts()))).toEqual(lacks('secret:reveal'));
    expect(await outcome(put(colleague, 'BANK', hosts('bank.example.com', 'a.example.com')))).toBe('accepted');

    const { id } = await groupOf(owner);
    await allow(owner, just(colleague), 'group:delete', [when('resource.name', 'contains', 'Old')]);
    const rename = (name) => outcome(colleague.call(groups.update, { id, name }));
    expect([await rename('Old'), await rename('New')]).toEqual([lacks('group:delete'), 'accepted']);
  });

  it('by setting attributes', async () => {
    const [clerk, other] = [await people.colleagueOf(owner, ['policy:admin']), await people.colleagueOf(owner)];
    await allow(owner, EVERYONE, 'secret:reveal', [when('subject.custom.level', 'in', [2, 3])]);
    expect(await outcome(setAttributes(clerk, clerk, { floor: 1 }))).toMatch(/^409 .*your own/);
    expect(await outcome(setAttributes(clerk, other, { level: 2 }))).toEqual(lacks('secret:reveal:*'));
    await setAttributes(owner, other, { level: 2 });
    await setAttributes(clerk, other, { level: 2, floor: 1 });
    expect(await permissionsOf(other)).toEqual(['secret:reveal:*']);
  });
});

describe('nobody is locked out', () => {
  it('by their own deny, and the last owner by none', async () => {
    const equal = await people.colleagueOf(owner, ['account.*']);
    expect(await outcome(deny(owner, EVERYONE, 'agent:read'))).toMatch(/^409 .*from yourself/);
    expect(await outcome(deny(equal, just(owner), 'agent:read'))).toMatch(/^409 .*no active owner/);
    const [group, role] = [await groupOf(owner), await create(owner, [])];
    await deny(owner, { groups: [group.id], roles: [role.id] }, 'agent:read');
    await deny(owner, EVERYONE, 'task:read', [when('subject.custom.is_barred', 'eq', true)]);
    const attempts = [
      () => join(equal, group, owner),
      () => assign(equal, owner, role),
      async () => grant(equal, await groupOf(equal, [], [owner]), role),
      () => setAttributes(equal, owner, { is_barred: true }),
    ];
    for (const attempt of attempts) expect(await outcome(attempt())).toMatch(/^409 .*no active owner/);
    expect(await permissionsOf(owner)).toEqual(['account.*:*:*']);
  });

  it('by a weaker user who takes their role', async () => {
    const weak = await people.colleagueOf(owner, ['role:admin', 'group:*', 'agent:read']);
    const [strong, peer] = [
      await people.colleagueOf(owner, ['secret:reveal']),
      await people.colleagueOf(owner, ['agent:read']),
    ];
    const group = await groupOf(owner, [peer.role], [strong]);
    const attempts = [
      () => unassign(weak, strong, strong.role),
      () => withdraw(weak, group, peer.role),
      () => leave(weak, group, strong),
      () => removeGroup(weak, group),
    ];
    for (const attempt of attempts) expect(await outcome(attempt())).toEqual(lacks('secret:reveal:*'));
    expect(await outcome(unassign(weak, peer, peer.role))).toBe('accepted');
  });
});

describe('an explanation', () => {
  it('names the role with its group and ancestor, the scope, or the policy', async () => {
    const colleague = await people.colleagueOf(owner);
    const role = await heirOf(owner, [await create(owner, ['agent:read', 'task:read'], 'Reader')], 'Heir');
    const group = await groupOf(owner, [role], [colleague]);
    const denial = await deny(owner, just(colleague), 'agent:read', [when('resource.model', 'eq', 'large')]);
    const gift = await allow(owner, { groups: [group.id] }, 'secret:read');
    const of = (permission, resource) => owner.call(policies.explainFor, { id: colleague.id, permission, resource });

    expect(await of('agent:read', { model: 'small' })).toMatchObject({
      allowed: true,
      decided_by: { kind: 'role', id: role.id, name: 'Heir', group: group.name, inherited_from: 'Reader' },
    });
    expect(await of('agent:read')).toMatchObject({
      allowed: false,
      decided_by: { kind: 'policy', name: denial.name },
      missing_attributes: ['model'],
    });
    expect(await of('secret.read')).toMatchObject({ allowed: true, decided_by: { kind: 'policy', id: gift.id } });
    expect(await of('secret:reveal')).toMatchObject({ allowed: false, decided_by: { kind: 'default' } });
    const token = await colleague.mint(['secret:read']);
    expect(await explain(token, 'task:read')).toMatchObject({ allowed: false, decided_by: { kind: 'scope' } });
    expect(await outcome(of('agent:*'))).toMatch(/^422 .*one resource:action/);
    await owner.call(users.suspend, { id: colleague.id });
    expect(await of('secret:read')).toMatchObject({ allowed: false, reason: expect.stringMatching(/suspended/) });
  });

  it("is the same by RPC, and in a verifier, for an operator's resource with any attribute", async () => {
    const admin = await people.login(TEST_ADMIN.email, TEST_ADMIN.password);
    await admin.call(catalogue.putResource, { name: 'ticket', actions: ['read'] });
    const colleague = await people.colleagueOf(owner, ['ticket:read']);
    const { id, name } = await deny(owner, just(colleague), 'ticket:read', [when('resource.tier', 'not_in', [1, 2])]);

    const verifier = await rpcVerifier(people.services.broker.url('verifier'));
    try {
      const caller = await verifier.verify(colleague.token);
      for (const [resource, allowed] of [
        [{ tier: 1 }, true],
        [{ tier: 3 }, false],
        [{ tier: '1' }, false],
        [{ tier: null }, false],
        [{}, false],
      ]) {
        const decision = await verifier.decide(colleague.token, 'ticket:read', resource);
        expect(decision).toMatchObject({ ...(await explain(colleague, 'ticket:read', resource)), allowed });
        expect(may(caller, 'ticket:read', resource)).toBe(allowed);
      }
      expect((await verifier.decide(colleague.token, 'ticket:read')).decided_by).toEqual({ kind: 'policy', id, name });
      const headers = { 'x-api-key': colleague.token };
      expect(await outcome(authenticate(verifier, headers, { permissions: ['ticket:read'] }))).toMatch(/^403/);
      expect(await outcome(verifier.decide('nonsense', 'ticket:read'))).toMatch(/^401/);
      await expect(verifier.decide(colleague.token, 'tickt:read')).rejects.toThrow(/nearest match is ticket:read/);
    } finally {
      await verifier.close();
    }
  });
});
