import { api } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { SecretsService } from '#lib/protocol';
import { Rig } from '../../test/rig.js';
import { API_KEY, MODEL, outcome } from '../../test/tenant.js';

const rig = Rig.forFile();

const keyInVault = ({ owner, provider }) =>
  rig.services
    .rpcAs('orchestrator')
    .call(SecretsService.method.readServiceSecret, {
      accountId: owner.user.account_id,
      name: `provider/${provider.id}`,
    })
    .then(
      ({ value }) => value,
      ({ code }) => code,
    );

test("a provider's key is in the vault, and in no table of the orchestrator", async () => {
  const team = await rig.run();
  await team.run.completes();
  expect(team.asks[0].apiKey).toBe(API_KEY);
  expect(await keyInVault(team)).toBe(API_KEY);
  const { everything } = await rig.services
    .get('orchestrator', Database)
    .row(sql`SELECT schema_to_xml('public', true, false, '')::text AS everything`);
  expect(everything).toContain(team.provider.base_url);
  expect(everything).not.toContain(API_KEY);
});

test('a new key is used by the next call, and the receipt names its version', async () => {
  const { owner, provider, start, asks } = await rig.team();
  await (await start()).completes();
  await owner.call(api.providers.update, { id: provider.id, api_key: ' sk-second\n' });
  const run = await start();
  await run.completes();
  expect(asks.at(-1).apiKey).toBe('sk-second');
  expect((await run.do('receipt')).secrets_used).toEqual([{ name: `provider/${provider.id}`, version: 2 }]);
});

test('a stored key is never sent to a new host', async () => {
  const { owner, provider } = await rig.team();
  const move = { id: provider.id, base_url: 'https://models.example/v1' };
  expect(await outcome(owner.call(api.providers.update, move))).toMatch(/^422 .*api_key/);
  expect(await owner.call(api.providers.update, { ...move, api_key: '' })).toMatchObject({ has_api_key: false });
});

test('a private address that is not allowed is refused, naming the setting', async () => {
  const owner = await rig.tenant();
  const input = { name: 'Inside', type: 'openai-compatible', base_url: 'http://10.0.0.7/v1' };
  expect(await outcome(owner.call(api.providers.create, input))).toMatch(/^422 .*RETINUE_EGRESS_ALLOW/);
});

test('what is in use cannot be removed, and removing a provider destroys its key', async () => {
  const team = await rig.run(undefined, { approval: 'manual' });
  const { owner, provider, agents, id, run } = team;
  const withoutModel = { id: provider.id, models: [{ ...MODEL, id: 'other' }] };
  expect(await outcome(owner.call(api.providers.update, withoutModel))).toMatch(/^409 .*"small"/);
  expect(await outcome(owner.call(api.providers.remove, { id: provider.id }))).toMatch(/^409 An agent uses/);
  expect(await outcome(owner.call(api.agents.remove, { id: agents.Lead.id }))).toMatch(/^409 .*in a workforce/);
  expect(await outcome(owner.call(api.workforces.remove, { id }))).toMatch(/^409 .*under way/);

  await run.do('cancel');
  await run.ends('cancelled');
  await owner.call(api.workforces.remove, { id });
  await owner.call(api.agents.remove, { id: agents.Lead.id });
  await owner.call(api.providers.remove, { id: provider.id });
  expect(await keyInVault(team)).toBe('NOT_FOUND');
  expect((await run.do('receipt')).status).toBe('cancelled');
});

test("another account's provider or agent cannot be named in a body", async () => {
  const [theirs, mine] = [await rig.team(), await rig.team()];
  const borrowed = { provider_id: theirs.provider.id, model: MODEL.id };
  const attempts = [
    [api.agents.create, { name: 'Spy', ...borrowed }],
    [api.agents.update, { id: mine.agents.Lead.id, fallback: borrowed }],
    [api.workforces.create, { name: 'Mixed', leader_id: theirs.agents.Lead.id }],
    [api.workforces.update, { id: mine.id, agent_ids: [theirs.agents.Lead.id] }],
  ];
  for (const [operation, input] of attempts) expect(await outcome(mine.owner.call(operation, input))).toMatch(/^404/);
});

test('agents and workforces are found by a part of their name, in which nothing is a wildcard', async () => {
  const { owner, provider } = await rig.team();
  const agent = await owner.call(api.agents.create, { name: '100% Sure', provider_id: provider.id, model: MODEL.id });
  await owner.call(api.workforces.create, { name: '100% Sure', leader_id: agent.id });
  for (const list of [api.agents.list, api.workforces.list])
    for (const q of ['%', 'sURE']) expect((await owner.call(list, { q })).items).toMatchObject([{ name: agent.name }]);
});
