import { api } from '#lib/contracts';
import { Rig } from '../../test/rig.js';
import { soloCases } from '../../test/solo.cases.js';
import { outcome } from '../../test/tenant.js';
import { boardOf, colleagueWith, QUICK_TICK, triggerOf } from '../../test/unattended.js';

const rig = Rig.forFile(QUICK_TICK);

const RUNNER = [
  ...['agent:read', 'agent:create', 'agent:update', 'agent:delete', 'provider:read'],
  ...['workforce:*', 'execution:*', 'task:*', 'trigger:*'],
];
const MANUAL = { approval: 'manual' };

const runnerOf = ({ owner }) => colleagueWith(rig, owner, RUNNER);
const namesIn = async (who, list) => (await who.call(list)).items.map(({ name }) => name);

const restrict = ({ owner, agents }, ...assigned) =>
  owner.call(api.agents.setAccess, {
    id: agents.Lead.id,
    restricted: true,
    assigned_user_ids: assigned.map(({ user }) => user.id),
  });

/** Resolves to the user as the gateway would present them afterwards. */
async function denied(owner, who, permission, attribute, value) {
  const [resource, action] = permission.split(':');
  const conditions = [{ attribute: `resource.${attribute}`, operator: 'eq', value }];
  const policy = { effect: 'deny', subjects: { users: [who.user.id] }, resources: [resource], actions: [action] };
  await rig.changingAuthority(() => owner.call(api.policies.create, { name: permission, ...policy, conditions }));
  return rig.signedIn({ access_token: who.token, user: who.user });
}

async function waitingRun(team, starter) {
  const run = await starter.start(team.id);
  await run.reaches({ waiting_for: 'approval' });
  return run;
}

describe('a restricted agent', () => {
  it('is there only for its users and for holders of agent:admin', async () => {
    const team = await rig.team(undefined, { agents: ['Lead', 'Helper'] });
    const [insider, outsider] = [await runnerOf(team), await runnerOf(team)];
    const { id } = await restrict(team, insider);
    for (const who of [insider, team.owner]) expect(await namesIn(who, api.agents.list)).toEqual(['Helper', 'Lead']);
    expect(await namesIn(outsider, api.agents.list)).toEqual(['Helper']);

    for (const operation of [api.agents.get, api.agents.update, api.agents.remove])
      expect(await outcome(outsider.call(operation, { id }))).toMatch(/^404/);
    expect(await outcome(outsider.call(api.workforces.create, { name: 'Mine', leader_id: id }))).toMatch(/^404/);
    expect(await outcome(outsider.call(api.templates.export, { id: team.id }))).toMatch(/^403/);
    expect(await outcome(insider.call(api.agents.setAccess, { id, restricted: false }))).toMatch(/^403/);
  });

  it('keeps others from starting its workforce: by hand, by a trigger or from the board', async () => {
    const board = await boardOf(rig);
    const [insider, outsider] = [await runnerOf(board), await runnerOf(board)];
    const queuedBefore = await board.add('Theirs', { status: 'todo' }, outsider);
    await restrict(board, insider);
    const attempts = [
      () => outsider.start(board.id),
      () => board.owner.start(board.id),
      () => triggerOf({ ...board, owner: outsider }, { kind: 'generic' }),
      () => outsider.call(api.tasks.run, { id: queuedBefore.id }),
    ];
    for (const attempt of attempts) expect(await outcome(attempt())).toMatch(/^403 .*restricted agent/);

    const own = await board.add('Ours', { status: 'todo' }, insider);
    await board.set({ autonomous: true }, insider);
    await board.reaches(queuedBefore, { status: 'blocked', reason: expect.stringMatching(/restricted agent/) });
    await board.reaches(own, { status: 'done' });
  });

  it('halts an execution whose starter is no longer assigned', async () => {
    const team = await rig.team(undefined, MANUAL);
    const run = await waitingRun(team, await runnerOf(team));
    await restrict(team);
    await run.do('approve');
    expect((await run.reaches({ status: 'halted' })).error).toMatch(/restricted agent/);
  });
});

describe('a deny', () => {
  it("halts a running execution if the workforce's attributes match, and only then", async () => {
    const team = await rig.team(undefined, MANUAL);
    const runner = await denied(team.owner, await runnerOf(team), 'workforce:execute', 'name', 'Payroll');
    const [first, second] = [await waitingRun(team, runner), await waitingRun(team, runner)];
    await first.do('approve');
    await first.completes();
    await team.owner.call(api.workforces.update, { id: team.id, name: 'Payroll' });
    await second.do('approve');
    expect((await second.reaches({ status: 'halted' })).error).toMatch(/no longer has the permission/);
    expect(await outcome(runner.start(team.id))).toMatch(/^404/);
    const renaming = runner.call(api.workforces.update, { id: team.id, name: 'Mine' });
    expect(await outcome(renaming)).toMatch(/^403 .*give you workforce:execute/);
  });

  it('binds the list of providers, and the agents that a template makes', async () => {
    const team = await rig.team();
    const other = await team.owner.provider();
    await team.owner.call(api.providers.update, { id: other.id, name: 'Hidden' });
    let runner = await denied(team.owner, await runnerOf(team), 'provider:read', 'name', 'Hidden');
    expect(await namesIn(runner, api.providers.list)).toEqual(['Scripted']);

    runner = await denied(team.owner, runner, 'agent:create', 'provider_id', other.id);
    const [{ slug }] = (await runner.call(api.templates.list)).items;
    const use = ({ id }) => outcome(runner.call(api.templates.use, { slug, provider_id: id, model: 'small' }));
    expect([await use(other), await use(team.provider)]).toEqual([expect.stringMatching(/^403 A policy/), 'accepted']);
  });
});

describe('an agent that works alone', () => soloCases(rig, denied));
