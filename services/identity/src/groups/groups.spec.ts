import { wholeAccount } from '#lib/authz';
import { groups, users } from '#lib/contracts';
import {
  assign,
  create,
  drop,
  grant,
  groupOf,
  heirOf,
  inherit,
  join,
  lacks,
  leave,
  permissionsOf,
  removeGroup,
  removeRole,
  replace,
  unassign,
  withdraw,
} from '../../test/granting.js';
import { outcome, People } from '../../test/people.js';
import { Grants } from '../authority/grants.service.js';
import { User } from '../users/user.entity.js';

let people, owner;
beforeAll(async () => {
  people = await People.start();
});
beforeEach(async () => {
  owner = await people.register();
});
afterAll(() => people.services.stop());

const makeMachine = ({ id, account_id }) =>
  people.database.scoped(User, wholeAccount(account_id)).update(id, { kind: 'machine' });

describe('a group', () => {
  it('gives its roles to its members, and takes them back, by the next request', async () => {
    const [colleague, role] = [await people.colleagueOf(owner), await create(owner, ['agent:read'])];
    const group = await groupOf(owner, [role]);
    const steps = [
      [() => join(owner, group, colleague), ['agent:read:*']],
      [() => withdraw(owner, group, role), []],
      [() => grant(owner, group, role), ['agent:read:*']],
      [() => leave(owner, group, colleague), []],
      [() => join(owner, group, colleague), ['agent:read:*']],
      [() => removeGroup(owner, group), []],
    ];
    for (const [step, permissions] of steps) {
      await step();
      expect((await people.cache.ofToken(colleague.token)).permissions).toEqual(permissions);
    }
  });

  it('shows its roles and members, and says when there is nothing to do', async () => {
    const [colleague, role] = [await people.colleagueOf(owner), await create(owner, [])];
    const group = await groupOf(owner, [role], [colleague]);
    expect((await owner.call(groups.list)).items).toMatchObject([
      { id: group.id, roles: [{ id: role.id, name: role.name }], member_count: 1 },
    ]);
    expect((await owner.call(groups.listMembers, { id: group.id })).items).toEqual([
      { id: colleague.id, email: colleague.email, name: 'Colleague' },
    ]);
    expect(await outcome(owner.call(groups.create, { name: group.name.toUpperCase() }))).toMatch(/^409 A group with/);
    expect(await outcome(grant(owner, group, role))).toMatch(/^409/);
    expect(await outcome(join(owner, group, colleague))).toMatch(/^409/);
    expect(await outcome(leave(owner, group, owner))).toMatch(/^404/);
    expect(await outcome(withdraw(owner, group, await create(owner, [])))).toMatch(/^404/);
  });

  it('is found by a member and by a role, and its members by that role', async () => {
    const [colleague, role] = [await people.colleagueOf(owner, ['agent:read']), await create(owner, [])];
    const [both, empty] = [await groupOf(owner, [role], [colleague]), await groupOf(owner, [role])];
    const bare = await groupOf(owner, [], [colleague]);
    const found = async (who, list, filter) => (await who.call(list, filter)).items.map(({ id }) => id);
    expect(await found(owner, groups.list, { user_id: colleague.id })).toEqual([bare.id, both.id]);
    expect(await found(owner, groups.list, { role_id: role.id })).toEqual([empty.id, both.id]);
    expect(await found(owner, groups.list, { user_id: colleague.id, role_id: role.id })).toEqual([both.id]);
    const narrow = await people.colleagueOf(owner, [`group:read:${empty.id}`]);
    expect(await found(narrow, groups.list, { role_id: role.id })).toEqual([empty.id]);

    const { items } = await owner.call(users.list, { role_id: role.id });
    expect(items).toHaveLength(1);
    expect(items[0].roles).toContainEqual({ id: role.id, name: role.name, kind: 'custom', direct: false });
    expect(items[0].roles).toContainEqual(expect.objectContaining({ id: colleague.role.id, direct: true }));
  });

  it('is a way to hold a role apart from being given it', async () => {
    const colleague = await people.colleagueOf(owner, ['agent:read']);
    await groupOf(owner, [colleague.role], [colleague]);
    expect((await colleague.principal()).roles).toEqual([colleague.role.name]);
    await unassign(owner, colleague, colleague.role);
    expect(await permissionsOf(colleague)).toEqual(['agent:read:*']);
    expect(await outcome(unassign(owner, colleague, colleague.role))).toMatch(/^404 .*only through a group/);
  });

  it('takes no machine', async () => {
    const machine = await people.colleagueOf(owner);
    await makeMachine(machine);
    expect(await outcome(join(owner, await groupOf(owner), machine))).toMatch(/^404/);
  });

  it("counts towards a user's 20 roles", async () => {
    const many = await Promise.all(Array.from({ length: 20 }, () => create(owner, [])));
    const group = await groupOf(owner, many.slice(1), [owner]);
    expect(await outcome(grant(owner, group, many[0]))).toMatch(/^409 .*at most 20/);
    expect(await outcome(join(owner, await groupOf(owner, [many[0]]), owner))).toMatch(/^409 .*at most 20/);
  });

  it('lets nobody give what they lack, by adding a role or a member', async () => {
    const colleague = await people.colleagueOf(owner, ['group:*', 'role:admin']);
    const wide = await heirOf(owner, [await create(owner, ['secret:reveal'])]);
    expect(await outcome(grant(colleague, await groupOf(colleague), wide))).toEqual(lacks('secret:reveal:*'));
    expect(await outcome(join(colleague, await groupOf(owner, [wide]), colleague))).toEqual(lacks('secret:reveal:*'));
  });
});

describe('nobody demotes themselves', () => {
  const refusal = '409 You cannot take secret:reveal:* from yourself.';

  it('by changing a role that they hold or inherit', async () => {
    const colleague = await people.colleagueOf(owner, ['role:*']);
    const parent = await create(owner, ['secret:reveal']);
    const heir = await heirOf(owner, [parent]);
    await assign(owner, colleague, heir);
    const attempts = [
      () => drop(colleague, parent, 'secret:reveal'),
      () => replace(colleague, parent, []),
      () => inherit(colleague, heir, []),
      () => removeRole(colleague, heir),
      () => unassign(colleague, colleague, heir),
    ];
    for (const attempt of attempts) expect(await outcome(attempt())).toBe(refusal);
    expect(await permissionsOf(colleague)).toContain('secret:reveal:*');
  });

  it('by changing their group, unless they hold the same another way', async () => {
    const colleague = await people.colleagueOf(owner, ['role:*', 'group:*']);
    const role = await create(owner, ['secret:reveal']);
    const group = await groupOf(owner, [role], [colleague]);
    expect(await outcome(leave(colleague, group, colleague))).toBe(refusal);
    expect(await outcome(withdraw(colleague, group, role))).toBe(refusal);
    expect(await outcome(removeGroup(colleague, group))).toBe(refusal);
    await assign(owner, colleague, await create(owner, ['secret:*']));
    expect(await outcome(leave(colleague, group, colleague))).toBe('accepted');
  });
});

describe('the last owner', () => {
  it('keeps the role by every route when a group gives it', async () => {
    const [role, equal] = [await owner.roleNamed('owner'), await people.colleagueOf(owner, ['account.*'])];
    const lesser = await people.colleagueOf(owner, ['role:*', 'group:*']);
    const group = await groupOf(owner, [role], [owner]);
    await unassign(owner, owner, role);
    const routes = [(by) => leave(by, group, owner), (by) => withdraw(by, group, role), (by) => removeGroup(by, group)];
    for (const route of routes) {
      expect(await outcome(route(equal))).toBe('409 The account would have no active owner left.');
      expect(await outcome(route(lesser))).toEqual(lacks('account.*:*:*'));
      expect(await outcome(route(owner))).toBe('409 You cannot take the owner role from yourself.');
    }
  });

  it('is stopped by nobody, and neither a machine nor a suspended user succeeds them', async () => {
    const grants = people.services.get('identity', Grants);
    const stop = async (actor, { id }) => outcome(grants.requireMayStop(await actor.principal(), id));
    const [role, equal] = [await owner.roleNamed('owner'), await people.colleagueOf(owner, ['account.*'])];
    const [machine, suspended] = [await people.colleagueOf(owner), await people.colleagueOf(owner)];
    await groupOf(owner, [role], [machine, suspended]);
    await makeMachine(machine);
    expect(await stop(equal, owner)).toBe('accepted');
    await people.suspend(suspended);
    expect(await stop(equal, owner)).toMatch(/CONFLICT .*no active owner/);
    expect(await stop(owner, owner)).toMatch(/CONFLICT .*yourself/);
    expect(await stop(await people.colleagueOf(owner, ['user:*']), equal)).toMatch(/FORBIDDEN .*account/);
    expect(await stop(await people.register(), equal)).toMatch(/NOT_FOUND/);
  });
});
