import { api } from '#lib/contracts';
import { SecretsService } from '#lib/protocol';
import { Gate } from '#lib/testing';
import { Rig } from '../../test/rig.js';
import { json, runOn, TappedMock } from '../../test/tapped-mock.js';
import { API_KEY, CALL_COST, MODEL, outcome } from '../../test/tenant.js';

const rig = Rig.forFile();
const mock = TappedMock.forFile();

const share = ({ id }, shared = true, more = {}) => rig.admin.call(api.providers.share, { id, shared, ...more });

async function shared(tap = undefined) {
  const provider = await mock.provider(rig.admin, 'openai-compatible', tap);
  await share(provider);
  return { provider, id: provider.id, guest: await rig.tenant() };
}

test("another account runs on the operator's key, and pays the operator's prices", async () => {
  const { provider, guest } = await shared();
  const [before, operators] = [await guest.balance(), await rig.admin.balance()];
  await (await runOn(guest, provider.choice)).completes();
  expect(provider.requests[0].headers.authorization).toBe(`Bearer ${API_KEY}`);
  expect((await guest.balance()).available).toBe(before.available - provider.requests.length * CALL_COST);
  expect(await rig.admin.balance()).toEqual(operators);
});

test('it sees the models and prices but not the address, and can change nothing', async () => {
  const { provider, id, guest } = await shared();
  const hidden = await mock.provider(rig.admin, 'openai');
  const { items } = await guest.call(api.providers.list);
  const seen = await guest.call(api.providers.get, { id });
  expect(seen).toMatchObject({ own: false, shared: true, base_url: null, has_api_key: null, models: provider.models });
  expect(items).toContainEqual({ ...seen, state: null });
  expect(items.map((item) => item.id)).not.toContain(hidden.id);

  for (const name of ['update', 'remove', 'test', 'sync'])
    expect(await outcome(guest.call(api.providers[name], { id }))).toMatch(/^409 .*shared by the operator/);
  expect(await outcome(guest.call(api.providers.share, { id, shared: false }))).toMatch(/^403 .*admin.provider/);
  expect(provider.requests).toEqual([]);
});

test("the provider's own words reach no execution, and do reach its owner's check", async () => {
  const { provider, id, guest } = await shared(() =>
    json({ error: { message: 'Key sk-of-***der of org-7 at models.internal' } }, 401),
  );
  const run = await runOn(guest, provider.choice);
  expect((await run.ends('failed')).error).toContain('The shared provider answered 401.');
  expect(JSON.stringify([await run.steps(), await run.do('receipt')])).not.toMatch(/sk-of|org-7|internal|127\.0/);
  expect((await rig.admin.call(api.providers.test, { id })).error).toContain('org-7');
});

test('unsharing lets the call in flight end, and stops the next', async () => {
  const [asked, unshared] = [new Gate(), new Gate()];
  const { provider, id, guest } = await shared(async () => {
    asked.open();
    await unshared.opened;
  });
  const run = await runOn(guest, provider.choice);
  await asked.opened;
  expect(await share(provider, false)).toMatchObject({ shared: false, changed: true });
  unshared.open();
  expect(await run.ends('failed')).toMatchObject({ credits_charged: CALL_COST });
  expect(provider.requests).toHaveLength(1);
  expect(await outcome(guest.call(api.providers.get, { id }))).toMatch(/^404/);
  expect(await share(provider, false)).toMatchObject({ changed: false });
});

test("other accounts' agents neither block a removal nor go with it", async () => {
  const { provider, id, guest } = await shared();
  const agent = await guest.call(api.agents.create, { name: 'Lead', ...provider.choice });
  const workforce = await guest.call(api.workforces.create, { name: 'Team', leader_id: agent.id });
  expect(await outcome(rig.admin.call(api.providers.remove, { id }))).toMatch(/^409 .*Stop sharing it first/);
  await share(provider, false);
  await rig.admin.call(api.providers.remove, { id });

  expect(await outcome(rig.admin.call(api.providers.get, { id }))).toMatch(/^404/);
  const key = { accountId: rig.admin.user.account_id, name: `provider/${id}` };
  const reading = rig.services.rpcAs('orchestrator').call(SecretsService.method.readServiceSecret, key);
  await expect(reading).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect((await (await guest.start(workforce.id)).ends('failed')).error).toMatch(/Lead no longer has a model/);
  expect(provider.requests).toEqual([]);

  await guest.call(api.agents.update, { id: agent.id, instructions: 'Still mine.' });
  await guest.call(api.agents.update, { id: agent.id, ...(await mock.provider(guest, 'google')).choice });
  await (await guest.start(workforce.id)).completes();
});

test('a model with no price is shared only on purpose, and a sync adds none', async () => {
  const provider = await mock.provider(rig.admin, 'openai', undefined, { models: [MODEL, { id: 'free' }] });
  expect(await outcome(share(provider))).toMatch(/^409 "free" has no price/);
  await share(provider, true, { allow_free: true });
  const { added, skipped } = await rig.admin.call(api.providers.sync, { id: provider.id });
  expect(added).toEqual([]);
  expect(skipped).toContain('gpt-4o');
});

test("an administrator cannot share another account's provider", async () => {
  expect(await outcome(share(await mock.provider(await rig.tenant(), 'openai')))).toMatch(/^404/);
});

test("in the operator's own account, changing a shared provider takes the administrator's permission", async () => {
  const role = await rig.admin.call(api.roles.create, { name: 'Editor', permissions: ['provider:manage'] });
  const colleague = await rig.colleagueOf(rig.admin, role);
  const provider = await mock.provider(rig.admin, 'openai');
  const renaming = () => outcome(colleague.call(api.providers.update, { id: provider.id, name: 'Mine' }));
  expect(await renaming()).toBe('accepted');
  await share(provider);
  expect(await renaming()).toMatch(/^403 .*admin.provider:update/);
});

test('a permission narrowed to its own providers does not reach the shared ones', async () => {
  const { id, guest } = await shared();
  const role = await guest.call(api.roles.create, { name: 'Own', permissions: ['provider:manage:own'] });
  const colleague = await rig.colleagueOf(guest, role);
  await mock.provider(guest, 'openai');
  const own = await mock.provider(colleague, 'openai');
  expect((await colleague.call(api.providers.list)).items).toMatchObject([{ id: own.id }]);
  expect(await outcome(colleague.call(api.providers.get, { id }))).toMatch(/^404/);
});
