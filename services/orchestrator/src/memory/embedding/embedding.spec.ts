import { api } from '#lib/contracts';
import { eventually, Gate } from '#lib/testing';
import { EmbeddingServer } from '../../../test/embeddings.js';
import { Memory, textsSentTo } from '../../../test/memory.js';
import { Rig } from '../../../test/rig.js';

const rig = Rig.forFile();
const embeddings = EmbeddingServer.forFile();
beforeAll(() => rig.services.startService('orchestrator'));

const saying = (text) => expect.stringContaining(text);
const other = ({ provider }) => ({ embedding: { ...provider.choice, model: 'other' } });

/** Holds back the provider's answers. `reached` waits for a call to be held. */
function stall(provider) {
  const [arrived, gate] = [new Gate(), new Gate()];
  provider.before = async () => {
    arrived.open();
    await gate.opened;
  };
  return { reached: arrived.opened, open: gate.open };
}

async function colleagueWith(memory, ...permissions) {
  const role = await memory.owner.call(api.roles.create, { name: 'Librarian', permissions });
  return { role, theirs: new Memory(await rig.colleagueOf(memory.owner, role), memory.id) };
}

describe('paying', () => {
  test('adding, ingesting and searching are each charged what the provider reports', async () => {
    const memory = await Memory.create(rig, embeddings);
    await memory.add('The car is red');
    await memory.ingest(3);
    await memory.embedded(4);
    await memory.found('automobile');
    expect(await memory.owner.balance()).toEqual({ available: 10_000 - 5, held: 0 });
  });

  test('without credits no call is made, entries wait, search says so, and all goes on when credits arrive', async () => {
    const memory = await Memory.create(rig, embeddings);
    await memory.add('Dogs bark');
    await memory.embedded(1);
    await rig.setCredits(memory.owner, 0);
    await memory.add('The car is red');
    await memory.reaches({ progress: { waiting: 1 }, last_error: saying('0 are available') });
    expect(await memory.do('search', { query: 'car' })).toMatchObject({
      mode: 'full_text',
      notice: saying('credits'),
      results: [{ text: 'The car is red' }],
    });
    expect(memory.provider.calls).toHaveLength(1);

    await rig.setCredits(memory.owner, 100);
    expect(await memory.embedded(2)).toMatchObject({ last_error: null });
  });

  test('a call that billing was away to settle is charged once it is back, and is not made again', async () => {
    const memory = await Memory.create(rig);
    await memory.add('The car is red');
    const provider = await embeddings.provider(memory.owner);
    const { reached, open } = stall(provider);
    await memory.do('configure', { embedding: provider.choice });
    await reached;
    await rig.services.stopService('billing');
    open();
    await eventually(async () => expect((await memory.do('settings')).progress.embedded).toBe(1));
    expect(await memory.do('search', { query: 'car' })).toMatchObject({ mode: 'full_text', results: [{}] });

    await rig.services.startService('billing');
    await memory.embedded(1);
    expect([await memory.spent(), provider.calls.length]).toEqual([1, 1]);
  });

  test('a workforce that is removed during a call leaves no hold', async () => {
    const memory = await Memory.create(rig, embeddings);
    await memory.add('The car is red');
    await memory.embedded(1);
    const { reached, open } = stall(memory.provider);
    await memory.do('configure', other(memory));
    await reached;
    await memory.owner.call(api.workforces.remove, { id: memory.id });
    open();
    await eventually(async () => expect(await memory.owner.balance()).toEqual({ available: 10_000 - 2, held: 0 }));
  });
});

describe('authority', () => {
  test('whoever may only read spends nothing', async () => {
    const memory = await Memory.create(rig, embeddings);
    await memory.add('The car is red');
    await memory.embedded(1);
    const { theirs } = await colleagueWith(memory, 'workforce:read');
    const answer = await theirs.do('search', { query: 'car' });
    expect(answer).toMatchObject({ mode: 'full_text', notice: saying('workforce:execute'), results: [{}] });
    expect(memory.provider.calls).toHaveLength(1);
  });

  test('once the asker loses the permission no further call is made, and another person can take over', async () => {
    const memory = await Memory.create(rig);
    await memory.ingest(70);
    const provider = await embeddings.provider(memory.owner);
    const { role, theirs } = await colleagueWith(memory, 'workforce:read', 'workforce:update');
    const { reached, open } = stall(provider);
    await theirs.do('configure', { embedding: provider.choice });
    await reached;
    await rig.changingAuthority(() =>
      memory.owner.call(api.roles.removePermission, { id: role.id, permission: 'workforce:update' }),
    );
    open();
    await memory.reaches({ progress: { embedded: 64, text_only: 6 }, last_error: saying('workforce:update') });
    expect(provider.calls).toHaveLength(1);

    await memory.do('reembed');
    expect(await memory.embedded(70)).toMatchObject({ last_error: null });
    expect(await memory.spent()).toBe(70);
  });

  test('a kill switch holds embedding back until it is released', async () => {
    const memory = await Memory.create(rig, embeddings);
    await memory.owner.call(api.killSwitches.engage, { reason: 'An audit' });
    await memory.add('The car is red');
    await memory.reaches({ progress: { waiting: 1 }, last_error: saying('An audit') });
    expect(memory.provider.calls).toEqual([]);
    await memory.owner.call(api.killSwitches.release);
    await memory.embedded(1);
  });
});

describe('a failing provider', () => {
  test('while it is down entries wait and search says so, and its failures cost nothing', async () => {
    const memory = await Memory.create(rig, embeddings);
    await memory.add('Dogs bark');
    await memory.embedded(1);
    const { reached, open } = stall(memory.provider);
    const held = memory.provider.before;
    // Two failures, too few to open the circuit.
    const failures = [1, 2].map(() => ({ status: 503, message: 'Overloaded' }));
    memory.provider.before = () => failures.pop() ?? held();
    expect(await memory.do('search', { query: 'dog' })).toMatchObject({
      mode: 'full_text',
      notice: saying('Overloaded'),
      results: [{ text: 'Dogs bark' }],
    });
    const adding = memory.add('The car is red');
    await reached;
    expect(await memory.do('settings')).toMatchObject({ progress: { waiting: 1 }, last_error: saying('503') });
    open();
    await adding;
    expect(await memory.embedded(2)).toMatchObject({ last_error: null });
    expect(await memory.spent()).toBe(2);
  });

  test('one that takes only small batches gets them', async () => {
    const memory = await Memory.create(rig, embeddings);
    memory.provider.before = ({ texts }) => texts.length > 5 && { status: 400, message: 'At most 5 inputs.' };
    await memory.ingest(20);
    await memory.embedded(20);
    expect(await memory.spent()).toBe(20);
  });

  test.each([
    ['Rejected by a filter.', { waiting: 1 }],
    ['Over the maximum context length.', { text_only: 1 }],
  ])('a text that it answers with "%s" holds up no other', async (message, progress) => {
    const memory = await Memory.create(rig, embeddings);
    memory.provider.before = ({ texts }) => texts.join().includes('Part1') && { status: 400, message };
    await memory.ingest(8);
    await memory.reaches({ progress: { embedded: 7, ...progress } });
    await memory.do('configure', { embedding: null });
    // Another try of that text may still have credits held.
    await eventually(async () => expect(await memory.spent()).toBe(7));
  });

  test("a text is cut to the model's context, between characters", async () => {
    const memory = await Memory.create(rig, embeddings, { context_tokens: 10 });
    await memory.add('😀'.repeat(100));
    await memory.embedded(1);
    expect(textsSentTo(memory.provider)).toEqual(['😀'.repeat(7)]);
  });
});

describe('another model', () => {
  test('two replicas embed each entry once between them', async () => {
    const memory = await Memory.create(rig);
    await memory.ingest(200);
    const provider = await embeddings.provider(memory.owner);
    await Promise.all(Array.from({ length: 6 }, () => memory.do('configure', { embedding: provider.choice })));
    await Promise.all(Array.from({ length: 6 }, () => memory.do('reembed')));
    await memory.embedded(200);
    expect([textsSentTo(provider).length, await memory.spent()]).toEqual([200, 200]);
  });

  test("the old model's late answer is not kept", async () => {
    const memory = await Memory.create(rig);
    await memory.add('The car is red');
    const provider = await embeddings.provider(memory.owner);
    const { reached, open } = stall(provider);
    await memory.do('configure', { embedding: provider.choice });
    await reached;
    await memory.do('configure', other({ provider }));
    open();
    await memory.embedded(1);
    expect(provider.calls.map(({ model }) => model)).toEqual(['meaning', 'other']);
    expect(await memory.found('automobile')).toEqual(['The car is red']);
  });

  test('until it has embedded an entry, that entry is found by its words alone', async () => {
    const memory = await Memory.create(rig, embeddings);
    await memory.add('The car is red');
    await memory.embedded(1);
    const { open } = stall(memory.provider);
    const settings = await memory.do('configure', other(memory));
    expect(settings).toMatchObject({ dimensions: null, progress: { embedded: 0, waiting: 1 } });
    expect([await memory.found('automobile'), await memory.found('car')]).toEqual([[], ['The car is red']]);
    open();
    await memory.embedded(1);
  });

  test('asking for all to be embedded again does so', async () => {
    const memory = await Memory.create(rig, embeddings);
    await memory.add('The car is red');
    await memory.embedded(1);
    await memory.do('reembed', { all: true });
    await memory.embedded(1);
    expect(textsSentTo(memory.provider)).toEqual(['The car is red', 'The car is red']);
  });
});

describe('another dimension', () => {
  test.each([
    ['an entry', (memory) => memory.add('Dogs bark'), 2],
    ['a search', (memory) => memory.found('car'), 1],
  ])('noticed with %s, it has the rest embedded again', async (_, notice, count) => {
    const memory = await Memory.create(rig, embeddings);
    await memory.add('The car is red');
    await memory.reaches({ dimensions: 256 });
    memory.provider.dimensions = 384;
    await notice(memory);
    await memory.reaches({ dimensions: 384, progress: { embedded: count, waiting: 0 } });
    expect(await memory.found('automobile')).toEqual(['The car is red']);
  });

  test('a model that keeps changing it is not paid without end', async () => {
    const memory = await Memory.create(rig, embeddings);
    memory.provider.before = () => void (memory.provider.dimensions += 1);
    await memory.ingest(70);
    await memory.reaches({ progress: { waiting: 0 }, last_error: saying('keeps changing') });
    expect(memory.provider.calls).toHaveLength(5);
  });
});
