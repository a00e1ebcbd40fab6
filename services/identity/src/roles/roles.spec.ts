import { roles } from '#lib/contracts';
import { newId } from '#lib/database';
import { TEST_ADMIN } from '#lib/testing';
import {
  add,
  assign,
  create,
  drop,
  duplicate,
  heirOf,
  inherit,
  lacks,
  permissionsOf,
  removeRole,
  replace,
  unassign,
} from '../../test/granting.js';
import { outcome, People } from '../../test/people.js';

let people, owner;
beforeAll(async () => {
  people = await People.start();
});
beforeEach(async () => {
  owner = await people.register();
});
afterAll(() => people.services.stop());

describe("a role's permissions", () => {
  it('are stored canonical, sorted and once, whatever their spelling', async () => {
    const { id } = await create(owner, ['workforce.read', ' Agent:Read ', 'agent:read:*', 'secret:manage:own']);
    expect((await owner.call(roles.get, { id })).permissions).toEqual([
      'agent:read:*',
      'secret:create:own',
      'secret:delete:own',
      'secret:read:own',
      'secret:update:own',
      'workforce:read:*',
    ]);
  });

  it.each(['agent:read', 'agent.read', 'AGENT:READ:*'])('lose agent:read:* when %s is removed', async (spelling) => {
    const role = await create(owner, ['agent:read:*', 'agent:update:*']);
    expect((await drop(owner, role, spelling)).permissions).toEqual(['agent:update:*']);
  });

  it('say so when a change would change nothing', async () => {
    const role = await create(owner, ['agent:*', 'secret:read']);
    expect(await outcome(drop(owner, role, 'agent:read'))).toBe('404 The role does not list agent:read:*.');
    expect(await outcome(add(owner, role, 'secret.read'))).toBe('409 The role lists secret:read:* already.');
  });

  it('are refused by name when unreadable, and when there are too many', async () => {
    expect(await outcome(create(owner, ['agent:fly']))).toMatch(/^422 .*"agent:fly" is not a permission/);
    const many = Array.from({ length: 51 }, () => `agent:manage:${newId()}`);
    expect(await outcome(create(owner, many))).toMatch(/^422 .*at most 200/);
    expect((await create(owner, many.slice(1))).permissions).toHaveLength(200);
  });

  it('keep every one of the additions that are made at once', async () => {
    const role = await create(owner, []);
    const added = ['agent:read:*', 'role:read:*', 'secret:read:*', 'task:read:*'];
    await Promise.all(added.map((permission) => add(owner, role, permission)));
    expect((await owner.call(roles.get, { id: role.id })).permissions).toEqual(added);
  });

  it('are replaced by only one of those who read the same version', async () => {
    const { id, updated_at: if_updated_at } = await create(owner, []);
    const sets = [['agent:read:*'], ['role:read:*'], ['task:read:*']];
    const outcomes = await Promise.all(
      sets.map((permissions) => outcome(owner.call(roles.update, { id, permissions, if_updated_at }))),
    );
    expect(outcomes.toSorted()).toEqual([...Array(2).fill('409 The role has changed since you read it.'), 'accepted']);
    expect((await owner.call(roles.get, { id })).permissions).toEqual(sets[outcomes.indexOf('accepted')]);
  });

  it('reach a holder who is signed in by the next request, through a cache too', async () => {
    const colleague = await people.colleagueOf(owner, ['agent:read']);
    const cached = async () => (await people.cache.ofToken(colleague.token)).permissions;
    expect(await cached()).toEqual(['agent:read:*']);
    await add(owner, colleague.role, 'secret:read');
    expect(await cached()).toEqual(['agent:read:*', 'secret:read:*']);
    await drop(owner, colleague.role, 'agent:read');
    expect(await cached()).toEqual(['secret:read:*']);
    await owner.call(roles.remove, { id: colleague.role.id });
    expect(await cached()).toEqual([]);
  });
});

describe('a role', () => {
  it('has a name of its own within the account, in any case', async () => {
    await create(owner, [], 'Reader');
    expect(await outcome(create(owner, [], 'READER'))).toBe('409 A role with this name exists already.');
    expect(await outcome(create(await people.register(), [], 'Reader'))).toBe('accepted');
  });

  it.each(['super_admin', 'Owner', '\uff4fwner', 'Plan-pro'])('cannot be made or renamed as %s', async (name) => {
    const { id } = await create(owner, []);
    expect(await outcome(create(owner, [], name))).toMatch(/^422 .*name/);
    expect(await outcome(owner.call(roles.update, { id, name }))).toMatch(/^422 .*name/);
  });

  it('is locked if it is a system role', async () => {
    const member = await owner.roleNamed('member');
    expect(await outcome(add(owner, member, 'secret:reveal'))).toMatch(/^409 .*locked/);
    expect(await outcome(owner.call(roles.remove, { id: member.id }))).toMatch(/^409 .*locked/);
  });

  it('cannot be read, changed or given across accounts', async () => {
    const [role, stranger] = [await create(owner, ['agent:read']), await people.register()];
    const attempts = [
      () => stranger.call(roles.get, { id: role.id }),
      () => drop(stranger, role, 'agent:read'),
      () => assign(stranger, stranger, role),
      () => assign(owner, stranger, role),
    ];
    for (const attempt of attempts) expect(await outcome(attempt())).toMatch(/^404/);
  });

  it('is changed only by its maker under role:update:own', async () => {
    const colleague = await people.colleagueOf(owner, ['role:create', 'role:update:own', 'agent:read']);
    expect(await outcome(add(colleague, await create(colleague, []), 'agent:read'))).toBe('accepted');
    expect(await outcome(add(colleague, await create(owner, []), 'agent:read'))).toMatch(/^404/);
  });
});

describe('inheritance', () => {
  it('brings a change in any ancestor to the holders of its heirs', async () => {
    const [top, colleague] = [await create(owner, ['agent:read']), await people.colleagueOf(owner, ['task:read'])];
    const middle = await heirOf(owner, [top]);
    const cached = async () => (await people.cache.ofToken(colleague.token)).permissions;
    expect(await inherit(owner, colleague.role, [middle])).toMatchObject({
      permissions: ['task:read:*'],
      inherits: [middle.id],
      inherited_permissions: ['agent:read:*'],
    });
    expect(await cached()).toEqual(['agent:read:*', 'task:read:*']);
    await replace(owner, top, ['secret:read']);
    expect(await cached()).toEqual(['secret:read:*', 'task:read:*']);
    await inherit(owner, middle, []);
    expect(await cached()).toEqual(['task:read:*']);
  });

  it('refuses a cycle by its names, even one that two requests make at once', async () => {
    const [a, b] = [await create(owner, [], 'a'), await create(owner, [], 'b')];
    expect(await outcome(inherit(owner, a, [a]))).toMatch(/^422 .*cycle: a → a/);
    const outcomes = await Promise.all([inherit(owner, a, [b]), inherit(owner, b, [a])].map(outcome));
    expect(outcomes.sort()).toEqual([expect.stringMatching(/^422 .*cycle: a → b → a/), 'accepted']);
  });

  it('goes five levels deep, from whichever end the chain grows', async () => {
    const chain = [await create(owner, ['agent:read'])];
    while (chain.length < 6) chain.push(await heirOf(owner, chain.slice(-1)));
    expect(chain[5].inherited_permissions).toEqual(['agent:read:*']);
    expect(await outcome(heirOf(owner, [chain[5]]))).toMatch(/^422 .*more than 5 levels/);
    expect(await outcome(inherit(owner, chain[0], [await create(owner, [])]))).toMatch(/^422 .*more than 5 levels/);
  });

  it("counts towards a role's 200 permissions", async () => {
    const parent = await create(
      owner,
      Array.from({ length: 199 }, () => `agent:read:${newId()}`),
    );
    const heir = await add(owner, await heirOf(owner, [parent], 'Heir'), 'task:read');
    expect(await outcome(add(owner, heir, 'user:read'))).toMatch(/^409 Heir would have more than 200/);
    expect(await outcome(add(owner, parent, 'user:read'))).toMatch(/^409 Heir would have more than 200/);
  });

  it("keeps a parent from being removed, and takes no other account's role", async () => {
    const parent = await create(owner, []);
    await heirOf(owner, [parent], 'Heir');
    expect(await outcome(removeRole(owner, parent))).toMatch(/^409 Heir inherits this role/);
    expect(await outcome(heirOf(await people.register(), [parent]))).toBe('404 There is no such role.');
  });
});

describe('a duplicate', () => {
  it('is a custom role that goes its own way', async () => {
    const member = await owner.roleNamed('member');
    const copy = await duplicate(owner, member);
    expect(copy).toMatchObject({ kind: 'custom', permissions: member.permissions, description: member.description });
    await replace(owner, copy, []);
    expect(await owner.roleNamed('member')).toEqual(member);
    expect((await duplicate(owner, await heirOf(owner, [member]))).inherits).toEqual([member.id]);
  });

  it('needs the right to read the original', async () => {
    const colleague = await people.colleagueOf(owner, ['role:create']);
    expect(await outcome(duplicate(colleague, colleague.role))).toEqual(lacks('role:read:*'));
  });
});

describe('nobody grants what they do not hold', () => {
  it.each(['*:*:*', '*:read:*', 'admin.credit:create:*', 'system.*:*:*'])('an owner lacks %s', async (permission) => {
    expect(await outcome(create(owner, [permission]))).toEqual(lacks(permission));
  });

  it.each(['secret:reveal:*', 'agent:read:*', 'agent:*:own', 'account.*:read:own'])(
    'by making, editing, inheriting, copying or giving a role with %s',
    async (wider) => {
      const colleague = await people.colleagueOf(owner, ['role:*', 'agent:read:own']);
      const [{ role }, wide] = [colleague, await create(owner, [wider])];
      const attempts = [
        () => create(colleague, [wider]),
        () => add(colleague, role, wider),
        () => colleague.call(roles.update, { id: role.id, permissions: [...role.permissions, wider] }),
        () => assign(colleague, colleague, wide),
        () => heirOf(colleague, [wide]),
        async () => inherit(colleague, role, [await heirOf(owner, [wide])]),
        async () => duplicate(colleague, await heirOf(owner, [wide])),
      ];
      for (const attempt of attempts) expect(await outcome(attempt())).toEqual(lacks(wider));
      expect(await permissionsOf(colleague)).toEqual(role.permissions);
    },
  );

  it("through a token, whose user's other permissions do not count", async () => {
    const token = await owner.mint(['role:*']);
    const colleague = await people.colleagueOf(owner);
    expect(await outcome(create(token, ['agent:read']))).toEqual(lacks('agent:read:*'));
    expect(await outcome(assign(token, colleague, await owner.roleNamed('owner')))).toEqual(lacks('account.*:*:*'));
  });

  it('with a request that was under way when they lost it', async () => {
    const colleague = await people.colleagueOf(owner, ['role:*']);
    const revealing = await create(owner, ['secret:reveal']);
    await assign(owner, colleague, revealing);
    const late = await colleague.asOfNow();
    await unassign(owner, colleague, revealing);

    const attempts = [
      () => assign(late, colleague, revealing),
      () => add(late, colleague.role, 'secret:reveal'),
      () => create(late, ['secret:reveal']),
    ];
    for (const attempt of attempts) expect(await outcome(attempt())).toEqual(lacks('secret:reveal:*'));
  });

  it('but they may edit a role that already lists more than they hold', async () => {
    const colleague = await people.colleagueOf(owner, ['role:update', 'agent:read']);
    const role = await create(owner, ['secret:reveal']);
    expect((await add(colleague, role, 'agent:read')).permissions).toEqual(['agent:read:*', 'secret:reveal:*']);
  });

  it("and the administrator's other owners cannot take up or take away super_admin", async () => {
    const admin = await people.login(TEST_ADMIN.email, TEST_ADMIN.password);
    const [second, superAdmin] = [await people.colleagueOf(admin), await admin.roleNamed('super_admin')];
    await assign(admin, second, await admin.roleNamed('owner'));
    expect(await outcome(assign(second, second, superAdmin))).toEqual(lacks('*:*:*'));
    expect(await outcome(unassign(second, admin, superAdmin))).toEqual(lacks('*:*:*'));
    expect(await owner.roleNamed('super_admin')).toBeUndefined();
  });
});

describe('giving and taking roles', () => {
  it('shows in the user, and says when there is nothing to do', async () => {
    const [colleague, member] = [await people.colleagueOf(owner), await owner.roleNamed('member')];
    expect((await assign(owner, colleague, member)).roles).toEqual([
      { id: member.id, name: 'member', kind: 'system', direct: true },
    ]);
    expect(await outcome(assign(owner, colleague, member))).toMatch(/^409/);
    expect((await unassign(owner, colleague, member)).roles).toEqual([]);
    expect(await outcome(unassign(owner, colleague, member))).toMatch(/^404/);
  });

  it('stops at 20 roles for a user', async () => {
    for (let held = 1; held < 20; held++) await assign(owner, owner, await create(owner, []));
    expect(await outcome(assign(owner, owner, await create(owner, [])))).toMatch(/^409 .*at most 20/);
  });

  it('never leaves the account without an owner', async () => {
    const role = await owner.roleNamed('owner');
    const equal = await people.colleagueOf(owner, ['account.*']);
    expect(await outcome(unassign(owner, owner, role))).toMatch(/^409 .*from yourself/);
    expect(await outcome(unassign(equal, owner, role))).toMatch(/^409 .*no active owner/);
  });

  it('leaves one of two owners who demote each other at once', async () => {
    const [second, role] = [await people.colleagueOf(owner), await owner.roleNamed('owner')];
    await assign(owner, second, role);
    const [a, b] = [await owner.asOfNow(), await second.asOfNow()];
    await Promise.allSettled([unassign(a, second, role), unassign(b, owner, role)]);
    expect([...(await owner.me()).roles, ...(await second.me()).roles]).toEqual(['owner']);
  });
});
