import { api, parseWorkforceFile } from '#lib/contracts';
import { sized } from '#lib/testing';
import fc from 'fast-check';
import { readdir, readFile } from 'node:fs/promises';
import { anyWorkforce } from '../../../../libs/contracts/test/workforces.js';
import { Rig } from '../../test/rig.js';
import { API_KEY, outcome } from '../../test/tenant.js';
import { WorkforcesService } from '../workforces/workforces.service.js';

const rig = Rig.forFile();
const EXAMPLES = new URL('../../../../examples/', import.meta.url);

const fileOf = (...agents) => `version: 1\nname: Team\nagents:\n${agents.map((agent) => `  - ${agent}\n`).join('')}`;
const importing = (who, file, options = {}) => who.call(api.templates.import, { file, ...options });
const exported = async (who, id) => new TextDecoder().decode((await who.call(api.templates.export, { id })).content);
const agentsOf = (who, { agent_ids }) => Promise.all(agent_ids.map((id) => who.call(api.agents.get, { id })));
const counts = async (who) =>
  Promise.all([api.workforces.list, api.agents.list].map(async (list) => (await who.call(list)).items.length));

function provider(owner, name, ...models) {
  const input = { name, type: 'openai-compatible', base_url: rig.model.endpoint().url };
  return owner.call(api.providers.create, { ...input, models: models.map((id) => (id.id ? id : { id })) });
}

async function ownerWithModel() {
  const owner = await rig.tenant();
  await provider(owner, 'Local', 'small');
  return owner;
}

const colleague = async (owner, ...permissions) =>
  rig.colleagueOf(owner, await owner.call(api.roles.create, { name: permissions.join().slice(-100), permissions }));

describe('export', () => {
  test('then import, in another account, gives the same workforce', async () => {
    const [owner, other] = [await rig.tenant(), await rig.tenant()];
    const names = new Map();
    const ids = {};
    for (const name of ['no', '1.0: 🙂']) {
      ids[name] = (await provider(owner, name, '4.10', 'null')).id;
      names.set(ids[name], name).set((await provider(other, name, '4.10', 'null')).id, name);
    }
    const choice = ({ provider, model }) => ({ provider_id: ids[provider], model });
    const essence = async (who, { name, description, approval, secrets, limits, ...workforce }) => ({
      ...{ name, description, approval, secrets, limits },
      leader: workforce.agent_ids.indexOf(workforce.leader_id),
      agents: (await agentsOf(who, workforce)).map(
        ({ id, created_at, updated_at, provider_id, fallback, ...agent }) => ({
          ...agent,
          provider: names.get(provider_id),
          fallback: fallback && [names.get(fallback.provider_id), fallback.model],
        }),
      ),
    });

    const models = fc.record({
      provider: fc.constantFrom(...Object.keys(ids)),
      model: fc.constantFrom('4.10', 'null'),
    });
    const roundTrip = fc.asyncProperty(
      anyWorkforce(models),
      async ({ agents, leader, sample_objective, ...fields }) => {
        const agent_ids = [];
        for (const { provider, model, fallback, ...agent } of agents) {
          const input = { ...agent, ...choice({ provider, model }), fallback: fallback ? choice(fallback) : null };
          agent_ids.push((await owner.call(api.agents.create, input)).id);
        }
        const leader_id = agent_ids[agents.findIndex(({ name }) => name === leader)];
        const original = await owner.call(api.workforces.create, { ...fields, leader_id, agent_ids });
        const file = await exported(owner, original.id);
        const copy = await importing(other, file);
        expect(await essence(other, copy)).toEqual(await essence(owner, original));
        expect(await exported(other, copy.id)).toBe(file);
      },
    );
    await fc.assert(roundTrip, { seed: 1, numRuns: sized(8, 25), endOnFailure: true });
  }, 120_000);

  test('holds the names of secrets, and no value, key, address or id', async () => {
    const { owner, id, provider } = await rig.team(undefined, { name: 'Night/Day: "Ünit"', secrets: ['DEPLOY_TOKEN'] });
    await owner.call(api.secrets.put, { name: 'DEPLOY_TOKEN', value: 'the-value' });
    const file = await exported(owner, id);
    expect(file).toContain('secrets: [DEPLOY_TOKEN]\n');
    expect(file).toContain('    provider: Scripted\n    model: small\n');
    for (const unwanted of ['the-value', API_KEY, new URL(provider.base_url).host])
      expect(file).not.toContain(unwanted);
    expect(file).not.toMatch(/[\da-f]{8}-[\da-f]{4}/);
    expect((await owner.call(api.templates.export, { id })).filename).toBe('night-day-ünit.yaml');
  });

  test('needs leave to read each agent', async () => {
    const { owner, id, agents } = await rig.team();
    const refusal = async (...held) => outcome(exported(await colleague(owner, 'workforce:read', ...held), id));
    expect(await refusal()).toBe('403 This needs the permission agent:read:*.');
    expect(await refusal('agent:read:own')).toBe(`403 This needs the permission agent:read:${agents.Lead.id}.`);
    expect(await refusal('agent:read')).toBe('accepted');
  });

  test('gives no file that is too large to import', async () => {
    const agents = Array.from({ length: 15 }, (_, at) => ({ name: `A${at}`, instructions: '語'.repeat(50_000) }));
    const { owner, id } = await rig.team(undefined, { agents });
    expect(await outcome(exported(owner, id))).toMatch(/^409 .*could not be imported again.*at most 2097152 bytes/);
  });
});

describe('the models of an import', () => {
  let owner, local, cloud;
  beforeAll(async () => {
    owner = await rig.tenant();
    local = await provider(owner, 'Local', 'small', 'both', { id: 'vectors', kind: 'embedding' });
    cloud = await provider(owner, 'Cloud', 'large', 'both');
  });

  test('are found by provider and model, by the model alone, or are the default', async () => {
    const file = fileOf(
      '{name: A, provider: cloud, model: both, fallback: {model: small}}',
      '{name: B, model: large}',
      '{name: C, model: both}',
      '{name: D}',
    );
    expect(await agentsOf(owner, await importing(owner, file, { model: 'small' }))).toMatchObject([
      { provider_id: cloud.id, model: 'both', fallback: { provider_id: local.id, model: 'small' } },
      { provider_id: cloud.id, model: 'large', fallback: null },
      { provider_id: local.id, model: 'both' },
      { provider_id: local.id, model: 'small' },
    ]);
  });

  test('that do not resolve are each told with their place and the choices', async () => {
    const file = fileOf(
      'name: A',
      '{name: B, model: both}',
      '{name: C, model: small, fallback: {model: vectors}}',
      'name: D',
    );
    const all = `"small", "both" on "Local" (${local.id}); "large", "both" on "Cloud" (${cloud.id})`;
    const { status, details } = await importing(owner, file).catch((error) => error);
    expect(status).toBe(422);
    expect(details).toEqual([
      {
        field: 'agents.0.model',
        line: 4,
        column: 5,
        message: expect.stringContaining(`no default. The choices are ${all}`),
      },
      { field: 'agents.1.model', line: 5, column: 22, message: expect.stringContaining('on several providers') },
      { field: 'agents.2.fallback.model', line: 6, column: 47, message: expect.stringContaining(all) },
    ]);
  });

  test('are never taken from another provider than the one named', async () => {
    const file = fileOf('{name: A, provider: Elsewhere, model: small}');
    expect(await outcome(importing(owner, file, { model: 'small' }))).toMatch(/^422 .*a provider named "Elsewhere"/);
    const wrongDefault = { provider_id: cloud.id, model: 'small' };
    expect(await outcome(importing(owner, fileOf('name: A'), wrongDefault))).toMatch(/^422 .*on that provider/);
  });

  test('cannot fall back on a model of another kind', async () => {
    const artist = await ownerWithModel();
    await provider(artist, 'Studio', { id: 'brush', kind: 'image' });
    const refusal = await outcome(importing(artist, fileOf('{name: A, model: brush, fallback: {model: small}}')));
    expect(refusal).toMatch(/^422 .*line 4, column 47: agents.0.fallback.model: is of the kind text/);
  });

  test('can all be overridden, which drops fallbacks', async () => {
    const file = fileOf('{name: A, provider: Elsewhere, model: gone, fallback: {model: gone}}');
    const agents = await agentsOf(owner, await importing(owner, file, { model: 'large', models: 'override' }));
    expect(agents).toMatchObject([{ provider_id: cloud.id, model: 'large', fallback: null }]);
    expect(await outcome(importing(owner, file, { models: 'override' }))).toMatch(/^422 .*model: is required/);
  });

  test('are not guessed between two providers of one name', async () => {
    const twice = await ownerWithModel();
    const { id: provider_id } = await provider(twice, 'Local', 'small');
    const file = fileOf('{name: A, provider: Local, model: small}');
    expect(await outcome(importing(twice, file))).toMatch(/^422 .*on several providers/);
    expect(await agentsOf(twice, await importing(twice, file, { provider_id }))).toMatchObject([{ provider_id }]);
  });

  test("are another account's only once it is shared", async () => {
    const { id } = await provider(rig.admin, 'House', 'priced');
    const file = fileOf('{name: A, model: priced}');
    expect(await outcome(importing(owner, file))).toMatch(/^422 (?!.*House)/);
    const share = (shared) => rig.admin.call(api.providers.share, { id, shared, allow_free: true });
    await share(true);
    const made = await importing(owner, file).finally(() => share(false));
    expect(await agentsOf(owner, made)).toMatchObject([{ provider_id: id }]);
  });

  test('are not listed to someone who may not read providers', async () => {
    const maker = await colleague(owner, 'workforce:create', 'agent:create');
    expect(await outcome(importing(maker, fileOf('name: A')))).toMatch(/^422 (?!.*(Local|small)).*no default/);
  });
});

describe('an import', () => {
  const model = 'small';

  test('makes nothing without agent:create, or when its last write fails', async () => {
    const owner = await ownerWithModel();
    const file = fileOf('name: A', 'name: B');
    const refusal = await outcome(importing(await colleague(owner, 'workforce:create'), file, { model }));
    expect(refusal).toBe('403 This needs the permission agent:create:*.');

    const workforces = rig.services.get('orchestrator', WorkforcesService);
    workforces.create = () => Promise.reject(new Error('The last write fails.'));
    const failure = await outcome(importing(owner, file, { model }));
    delete workforces.create;
    expect(failure).toMatch(/^500/);
    expect(await counts(owner)).toEqual([0, 0]);
  });

  test('refuses a tool that the instance does not have, and says where it is', async () => {
    const file = fileOf('{name: A, tools: [read_file, "*", wirte_file]}');
    await expect(importing(await ownerWithModel(), file, { model })).rejects.toMatchObject({
      status: 422,
      details: [{ field: 'agents.0.tools.2', line: 4, column: 39, message: expect.stringContaining('"wirte_file"') }],
    });
  });

  test('with reuse makes one workforce, even when several come together, and changes none', async () => {
    const owner = await ownerWithModel();
    const options = { model, if_exists: 'reuse' };
    const file = fileOf('{name: A, limits: {max_rounds: 5, max_tokens: }}');
    const all = await Promise.all([1, 2, 3].map(() => importing(owner, file, options)));
    expect(all.map((each) => each.outcome).sort()).toEqual(['created', 'unchanged', 'unchanged']);
    expect(await outcome(importing(owner, fileOf('name: B'), options))).toMatch(/^409 .*differs from the file/);
    expect(await counts(owner)).toEqual([1, 1]);
  });

  test('knows a workforce again however an editor saved the accents and spaces of its names', async () => {
    const owner = await ownerWithModel();
    const file = fileOf('name: Zoé B').replace('Team', 'Équipe A');
    const { id } = await importing(owner, file.normalize('NFD'), { model });
    for (const saved of [file, file.replace(/ (?=[AB])/g, '\u00a0')])
      for (const if_exists of ['reuse', 'update'])
        expect(await importing(owner, saved, { model, if_exists })).toMatchObject({ id, outcome: 'unchanged' });
    expect(await counts(owner)).toEqual([1, 1]);
  });

  test('with update keeps the ids, and leaves alone an agent that another workforce has', async () => {
    const owner = await ownerWithModel();
    const before = await importing(owner, fileOf('name: Own', 'name: Shared', 'name: Gone'), { model });
    const [own, shared] = before.agent_ids;
    await owner.call(api.workforces.create, { name: 'Other', leader_id: shared });

    const agents = ['name: New', '{name: Own, instructions: Changed}', '{name: Shared, instructions: Changed}'];
    const file = `${fileOf(...agents)}leader: Own\nsample_objective: Try.\n`;
    const after = await importing(owner, file, { model, if_exists: 'update' });
    expect(after).toMatchObject({ id: before.id, outcome: 'updated', leader_id: own, sample_objective: 'Try.' });
    expect((await agentsOf(owner, after)).map(({ instructions }) => instructions)).toEqual(['', 'Changed', 'Changed']);
    expect(await owner.call(api.agents.get, { id: shared })).toMatchObject({ instructions: '' });
    expect(await importing(owner, file, { model, if_exists: 'update' })).toMatchObject({ outcome: 'unchanged' });
  });

  test('with update needs leave to change what it changes, and does not choose between namesakes', async () => {
    const owner = await ownerWithModel();
    const { id, leader_id } = await importing(owner, fileOf('name: A'), { model });
    const update = (who) =>
      outcome(importing(who, fileOf('name: New', '{name: A, tools: [read_file]}'), { model, if_exists: 'update' }));
    const holding = (...more) =>
      colleague(owner, 'workforce:create', 'workforce:read', 'agent:create', 'agent:read', ...more);
    expect(await update(await holding('workforce:update:own', 'agent:update'))).toContain(`workforce:update:${id}`);
    expect(await update(await holding('workforce:update', 'agent:update:own'))).toContain(`agent:update:${leader_id}`);
    expect(await counts(owner)).toEqual([1, 1]);

    await importing(owner, fileOf('name: A'), { model });
    expect(await update(owner)).toMatch(/^409 2 workforces are named "Team"/);
  });
});

test("the sandbox's hosts are imported, checked and exported", async () => {
  const owner = await rig.tenant();
  const choice = { provider_id: (await provider(owner, 'Local', 'small')).id, model: 'small' };
  const withHosts = (hosts) =>
    importing(owner, `version: 1\nname: Team\nagents: [{name: Lead}]\nsandbox_hosts: ${hosts}\n`, choice);
  expect(await outcome(withHosts('[https://example.com]'))).toContain('must be a host such as');
  const { id, sandbox_hosts } = await withHosts("['*.example.com:443', '[::1]']");
  expect(sandbox_hosts).toEqual(['*.example.com:443', '[::1]']);
  expect(await importing(owner, await exported(owner, id), { if_exists: 'reuse' })).toMatchObject({
    id,
    outcome: 'unchanged',
  });
});

test('the templates are the files in examples/, which name only tools that exist', async () => {
  const owner = await rig.tenant();
  const choice = { provider_id: (await provider(owner, 'Local', 'small')).id, model: 'small' };
  const { items } = await owner.call(api.templates.list);
  expect(items[0]).toMatchObject({ slug: 'example', agents: ['Lead', 'Researcher', 'Writer'] });
  const files = (await readdir(EXAMPLES)).filter((name) => name.endsWith('.yaml'));
  expect(items.map(({ slug }) => `${slug}.yaml`).sort()).toEqual(files.sort());

  for (const { slug, sample_objective } of items) {
    const file = await readFile(new URL(`${slug}.yaml`, EXAMPLES));
    const { id } = await owner.call(api.templates.use, { slug, ...choice });
    const imported = await importing(owner, file, { ...choice, if_exists: 'reuse' });
    expect(imported).toMatchObject({ id, outcome: 'unchanged', warnings: [] });
    expect(sample_objective).toBe((await parseWorkforceFile(file)).workforce.sample_objective);
  }
  expect(await outcome(owner.call(api.templates.use, { slug: '../examples/example', ...choice }))).toMatch(/^404/);
});
