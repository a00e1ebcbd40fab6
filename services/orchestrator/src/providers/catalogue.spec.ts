import { api, MODEL_KINDS, PROVIDER_FACTS, PROVIDER_TYPES } from '#lib/contracts';
import { Rig } from '../../test/rig.js';
import { json, TappedMock } from '../../test/tapped-mock.js';
import { API_KEY, MODEL, outcome } from '../../test/tenant.js';
import { DIALECTS } from '../models/dialects/dialect.js';
import { addressOf } from './address.js';

const rig = Rig.forFile();
const mock = TappedMock.forFile();

let owner;
beforeAll(async () => (owner = await rig.tenant()));

/** A provider that answers with these pages in turn, and then with the last one for ever. */
const listing = (type, pages, models = []) =>
  mock.provider(owner, type, () => json(pages.length > 1 ? pages.shift() : pages[0]), { models });

async function sync({ id }) {
  const { provider, ...report } = await owner.call(api.providers.sync, { id });
  const lines = provider.models.map((m) => `${m.id} ${m.kind} ${m.context_tokens}/${m.max_output_tokens}`);
  return { ...report, models: provider.models, lines };
}

const ids = (...names) => ({ data: names.map((id) => ({ id })) });
const pathsOf = ({ requests }) => requests.map(({ path }) => path);

describe('a sync reads every page, and infers kinds and sizes', () => {
  test('from OpenAI, by name', async () => {
    const names = ['dall-e-3', 'ft:gpt-4o:org:image-tagger:1', 'gpt-4o-mini-tts', 'gpt-5', 'gpt-image-1', 'sora-2'];
    const provider = await listing('openai', [ids(...names, 'text-embedding-3-small', 'whisper-1', 'gpt-realtime')]);
    const { models, skipped } = await sync(provider);
    expect((await owner.call(api.providers.test, { id: provider.id })).offers).toEqual(models);
    expect(models.map(({ kind }) => kind)).toEqual(['image', 'text', 'audio', 'text', 'image', 'video', 'embedding']);
    expect(skipped).toEqual(['gpt-realtime', 'whisper-1']);
  });

  test('from a compatible server, whatever it calls a size', async () => {
    const data = [
      { id: 'Qwen/Qwen3-8B', max_model_len: 40_960 },
      { id: 'bge-m3:latest', context_length: null },
      { id: 'proxied', max_input_tokens: 200_000, max_output_tokens: 8192 },
      { id: 'two\nlines' },
    ];
    expect(await sync(await listing('openai-compatible', [{ data }]))).toMatchObject({
      lines: ['Qwen/Qwen3-8B text 40960/4096', 'bge-m3:latest embedding 128000/4096', 'proxied text 200000/8192'],
      skipped: ['two\nlines'],
    });
  });

  test('from Anthropic', async () => {
    const provider = await listing('anthropic', [
      { data: [{ id: 'claude-b', max_input_tokens: 1_000_000, max_tokens: 128_000 }], has_more: true },
      { data: [{ id: 'claude-a', max_input_tokens: null, max_tokens: null }], has_more: false },
    ]);
    expect((await sync(provider)).lines).toEqual(['claude-a text 128000/4096', 'claude-b text 1000000/16384']);
    expect(pathsOf(provider)).toEqual(['/v1/models?limit=1000', '/v1/models?limit=1000&after_id=claude-b']);
    expect(provider.requests[1].headers).toMatchObject({ 'x-api-key': API_KEY, 'anthropic-version': '2023-06-01' });
  });

  test('from Google', async () => {
    const model = (id, method) => ({
      name: `models/${id}`,
      inputTokenLimit: 900,
      outputTokenLimit: 80,
      supportedGenerationMethods: [method],
    });
    const provider = await listing('google', [
      { models: [model('a', 'generateContent'), model('b-tts', 'generateContent')], nextPageToken: 'x+y=' },
      {
        models: [
          model('c', 'embedContent'),
          model('d', 'predict'),
          model('e', 'predictLongRunning'),
          model('f', 'generateAnswer'),
        ],
      },
    ]);
    expect(await sync(provider)).toMatchObject({
      lines: ['a text', 'b-tts audio', 'c embedding', 'd image', 'e video'].map((start) => `${start} 900/80`),
      skipped: ['f'],
    });
    expect(pathsOf(provider)[1]).toBe('/v1beta/models?pageSize=1000&pageToken=x%2By%3D');
  });

  test('from Cloudflare', async () => {
    const properties = [
      { property_id: 'price', value: [{ price: 1 }] },
      { property_id: 'context_window', value: '24000' },
    ];
    const provider = await listing('cloudflare', [
      { result: [{ name: '@cf/a', task: { name: 'Text Generation' }, properties }] },
      {
        result: [
          { name: '@cf/b', task: { name: 'Text-to-Image' } },
          { name: '@cf/c', task: { name: 'Translation' } },
        ],
      },
      { result: [] },
    ]);
    expect(await sync(provider)).toMatchObject({
      lines: ['@cf/a text 24000/4096', '@cf/b image 128000/4096'],
      skipped: ['@cf/c'],
    });
    expect(pathsOf(provider).at(-1)).toBe('/client/v4/accounts/abc/ai/models/search?per_page=100&page=3');
  });

  test('and ends at a cursor that repeats', async () => {
    const provider = await listing('anthropic', [{ ...ids('a'), has_more: true }]);
    expect((await sync(provider)).added).toEqual(['a']);
    expect(provider.requests).toHaveLength(2);
  });

  test('and stops adding at the limit of models', async () => {
    const { added, skipped } = await sync(
      await listing('openai', [ids(...Array.from({ length: 1002 }, (_, n) => `m${n}`))]),
    );
    expect([added.length, skipped.length]).toEqual([1000, 2]);
  });
});

test('a sync keeps prices, kinds, smaller sizes and whatever is in use, and a second one changes nothing', async () => {
  const data = [{ id: 'small', max_model_len: 9000 }, { id: 'mine', max_model_len: 9000 }, { id: 'new' }];
  const mine = { id: 'mine', kind: 'embedding', context_tokens: 512 };
  const provider = await listing(
    'openai-compatible',
    [{ data }],
    [MODEL, mine, { id: 'gone' }, { id: 'used' }, { id: 'priced', call_price: 1 }],
  );
  await owner.call(api.agents.create, { name: 'Lead', provider_id: provider.id, model: 'used' });

  const first = await sync(provider);
  expect(first).toMatchObject({ added: ['new'], resized: ['small'], removed: ['gone'], unlisted: ['used', 'priced'] });
  expect(first.models.slice(0, 2)).toMatchObject([{ ...MODEL, context_tokens: 9000 }, mine]);
  expect(await sync(provider)).toMatchObject({ models: first.models, added: [], resized: [], removed: [] });
});

test.each([
  [json({ error: { message: `Bad key ${API_KEY}` } }, 401), 'The provider answered 401: Bad key [masked]'],
  [{ body: '<html>Welcome</html>' }, 'Check the type and the address'],
])('a list that cannot be read fails the check and changes nothing', async (answer, why) => {
  const { id, models } = await mock.provider(owner, 'openai', () => answer, { models: [{ id: 'kept' }] });
  expect(await owner.call(api.providers.test, { id })).toEqual({
    ok: false,
    error: expect.stringContaining(why),
    models: [],
    offers: [],
  });
  expect(await outcome(owner.call(api.providers.sync, { id }))).toMatch(/^409 Nothing was changed\. The/);
  expect((await owner.call(api.providers.get, { id })).models).toEqual(models);
});

describe('kinds', () => {
  test.each(PROVIDER_TYPES)('those that %s is said to run are those that it can', async (type) => {
    const { dialect } = await DIALECTS[type]();
    expect(MODEL_KINDS.filter((kind) => dialect[kind])).toEqual(PROVIDER_FACTS[type].kinds);
  });

  test('one that a type cannot run is refused, by its place in the list', async () => {
    const models = [MODEL, { id: 'b', kind: 'video' }];
    expect(await outcome(mock.provider(owner, 'cloudflare', undefined, { models }))).toMatch(
      /^422 .*models\.1\.kind: cannot be video/,
    );
    const { id } = await mock.provider(owner, 'anthropic');
    expect(await outcome(owner.call(api.providers.update, { id, models }))).toMatch(/^422 .*anthropic runs only text/);
  });

  test('an agent has a text or media model, and a fallback of the same kind, which then stays its kind', async () => {
    const models = MODEL_KINDS.map((kind) => ({ id: kind, kind }));
    const { id: provider_id } = await mock.provider(owner, 'openai', undefined, { models });
    const agent = (model, spare = undefined) =>
      owner.call(api.agents.create, {
        name: 'A',
        provider_id,
        model,
        fallback: spare && { provider_id, model: spare },
      });
    expect(await outcome(agent('embedding'))).toMatch(/^422 .*model: is of the kind embedding/);
    expect(await outcome(agent('image', 'text'))).toMatch(/^422 .*fallback.model: is of the kind text, not image/);

    const { id } = await agent('image', 'image');
    expect(await outcome(owner.call(api.agents.update, { id, model: 'audio' }))).toMatch(/^422 .*fallback.model/);
    expect(await outcome(owner.call(api.agents.update, { id, model: 'audio', fallback: null }))).toBe('accepted');
    const retyped = owner.call(api.providers.update, { id: provider_id, models: [{ id: 'audio', kind: 'text' }] });
    expect(await outcome(retyped)).toMatch(/^409 An agent uses the model "audio"/);
  });
});

test("an address is the type's own unless given, and is read in the forms that the provider's docs use", () => {
  expect(addressOf('openai', undefined)).toBe('https://api.openai.com/v1');
  expect(addressOf('anthropic', 'https://api.anthropic.com')).toBe('https://api.anthropic.com/v1');
  expect(addressOf('cloudflare', 'https://cf.example/accounts/a/ai/v1')).toBe('https://cf.example/accounts/a/ai');
  expect(addressOf('openai-compatible', 'https://cf.example/accounts/a/ai/v1')).toBe(
    'https://cf.example/accounts/a/ai/v1',
  );
  expect(() => addressOf('cloudflare', undefined)).toThrow(/base_url: is required .*ACCOUNT_ID/);
});
