import { api } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Rig } from '../../test/rig.js';
import { json, runOn, TappedMock } from '../../test/tapped-mock.js';
import { API_KEY, MODEL } from '../../test/tenant.js';
import { Models } from './models.service.js';

const rig = Rig.forFile({ RETINUE_CIRCUIT_FAILURES: '2', RETINUE_CIRCUIT_COOLDOWN: '1h' });
const mock = TappedMock.forFile();

const models = [MODEL, { ...MODEL, id: 'other' }];

/** The kinds of failure that some calls in a row end in. */
async function outcomes(provider, count, { model = provider.models[0], signal = new AbortController().signal } = {}) {
  const request = { messages: [{ role: 'user', text: 'Hi' }], tools: [], maxOutputTokens: 9, signal, onOutput() {} };
  const seen = [];
  while (seen.length < count) {
    const call = rig.services.get('orchestrator', Models).chat({ provider, apiKey: API_KEY }, model, request);
    seen.push(
      await call.then(
        () => 'replied',
        ({ kind }) => kind,
      ),
    );
  }
  return seen;
}

const failingWith = (status) =>
  mock.provider(
    rig.admin,
    'openai-compatible',
    ({ body }) => (body.model === MODEL.id ? json({}, status) : undefined),
    { models },
  );

test("an open circuit sends nothing, and leaves alone the provider's other models and others at its address", async () => {
  const provider = await failingWith(500);
  expect(await outcomes(provider, 4)).toEqual(['passing', 'passing', 'unavailable', 'unavailable']);
  expect(provider.requests).toHaveLength(2);

  expect(await outcomes(provider, 1, { model: provider.models[1] })).toEqual(['replied']);
  const twin = await (
    await rig.tenant()
  ).call(api.providers.create, { name: 'Twin', type: provider.type, base_url: provider.base_url, models });
  expect(await outcomes(twin, 1)).toEqual(['passing']);
});

test.each([400, 401, 413, 429])('a %d opens no circuit', async (status) => {
  expect(await outcomes(await failingWith(status), 3)).not.toContain('unavailable');
});

test('calls that are stopped open no circuit', async () => {
  const provider = await mock.provider(rig.admin, 'openai-compatible');
  expect(await outcomes(provider, 3, { signal: AbortSignal.abort() })).toEqual(['passing', 'passing', 'passing']);
  expect(await outcomes(provider, 1)).toEqual(['replied']);
});

test.each([
  [500, 'passing'],
  [504, 'passing'],
  [503, 'unavailable'],
])("a shared provider's circuit opens only for an outage: after %d twice comes %s", async (status, third) => {
  const provider = await rig.admin.call(api.providers.share, { id: (await failingWith(status)).id, shared: true });
  expect((await outcomes(provider, 3))[2]).toBe(third);
});

test('while a circuit is open, an execution goes on with its fallback and sends the first provider no more', async () => {
  const owner = await rig.tenant();
  const down = await mock.provider(owner, 'anthropic', () => json({}, 529));
  const spare = await mock.provider(owner, 'google');
  await (await runOn(owner, { ...down.choice, fallback: spare.choice })).completes();
  expect(down.requests).toHaveLength(2);
  expect((await owner.balance()).held).toBe(0);
});

describe('health', () => {
  const healthOf = ({ id }, who = rig.admin) => who.call(api.providers.health, { id });

  test('it follows each model from failing to paused to half open, until the address changes', async () => {
    const provider = await failingWith(503);
    await outcomes(provider, 1, { signal: AbortSignal.abort() });
    expect(await healthOf(provider)).toEqual({ models: [], failures: [] });

    await outcomes(provider, 1);
    await outcomes(provider, 1, { model: provider.models[1] });
    expect((await healthOf(provider)).models).toMatchObject([
      { model: 'other', state: 'working', circuit: 'closed', answered_at: expect.any(String), failed_at: null },
      { model: MODEL.id, state: 'failing', circuit: 'closed', failures_in_a_row: 1, paused_until: null },
    ]);

    await outcomes(provider, 2);
    const { models, failures } = await healthOf(provider);
    expect(models[1]).toMatchObject({ state: 'paused', circuit: 'open', failures_in_a_row: 2 });
    expect(Date.parse(models[1].paused_until) - Date.now()).toBeGreaterThan(3_000_000);
    expect((await rig.admin.call(api.providers.list, {})).items[0]).toMatchObject({ id: provider.id, state: 'paused' });
    expect(failures).toMatchObject(Array(2).fill({ model: MODEL.id, status: 503 }));

    await rig.services
      .get('orchestrator', Database)
      .execute(
        sql`UPDATE model_health SET paused_until = paused_until - interval '1h' WHERE provider_id = ${provider.id}`,
      );
    expect((await healthOf(provider)).models[1]).toMatchObject({ state: 'failing', circuit: 'half_open' });

    await rig.admin.call(api.providers.update, { id: provider.id, base_url: `${provider.base_url}/moved` });
    await outcomes(provider, 1, { model: provider.models[1] });
    expect(await healthOf(provider)).toEqual({ models: [], failures: [] });
  });

  test('the latest 20 failures are kept, without the key, and an answer ends the run of them', async () => {
    let refusals = 0;
    let isDown = false;
    const refuse = () => (isDown ? json({ error: `Refusal ${++refusals} of ${API_KEY}` }, 401) : undefined);
    const provider = await mock.provider(rig.admin, 'openai-compatible', refuse, { models });
    await outcomes(provider, 1);
    isDown = true;
    await outcomes(provider, 22);
    isDown = false;
    await outcomes(provider, 1);
    const health = await healthOf(provider);
    expect(health.models).toMatchObject([{ state: 'working', failures_in_a_row: 0 }]);
    expect(health.failures).toHaveLength(20);
    expect(health.failures[0].message).toBe('The provider answered 401: Refusal 22 of [masked]');
    const kept = sql`SELECT FROM model_failures WHERE provider_id = ${provider.id}`;
    expect(await rig.services.get('orchestrator', Database).rows(kept)).toHaveLength(20);
  });

  test('a call that times out is a failure, though it opens no circuit', async () => {
    const provider = await mock.provider(rig.admin, 'openai-compatible');
    await outcomes(provider, 3, { signal: AbortSignal.abort(new DOMException('Late.', 'TimeoutError')) });
    const { models, failures } = await healthOf(provider);
    expect(models).toMatchObject([{ state: 'failing', circuit: 'closed', failures_in_a_row: 3 }]);
    expect(failures[0]).toMatchObject({ status: null, message: 'The provider did not answer in time.' });
  });

  test("other accounts see a shared provider's state alone, and nobody its words", async () => {
    const { id } = await mock.provider(rig.admin, 'openai-compatible', () => json({ error: 'A prompt' }, 400));
    const provider = await rig.admin.call(api.providers.share, { id, shared: true });
    await outcomes(provider, 1);
    expect((await healthOf(provider)).failures).toMatchObject([{ message: expect.not.stringContaining('A prompt') }]);
    expect(await healthOf(provider, await rig.tenant())).toMatchObject({
      models: [{ state: 'failing', failed_at: null }],
      failures: [],
    });
  });
});
