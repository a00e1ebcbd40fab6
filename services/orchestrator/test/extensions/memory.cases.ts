import { api } from '#lib/contracts';
import { newId } from '#lib/database';
import { MemoryService } from '#lib/protocol';
import { eventually } from '#lib/testing';
import { EmbeddingServer } from '../embeddings.js';
import { Memory, textsSentTo } from '../memory.js';
import { colleagueWith } from '../unattended.js';

export function extensionMemoryCases(rig) {
  const embeddings = EmbeddingServer.forFile();

  /** One key of a memory, as an extension reaches it. */
  function keyOf({ owner, id }, extension = 'desk') {
    const { call } = rig.services.rpcAs(extension);
    const placeAt = (version, more) => ({
      ...{ accountId: owner.user.account_id, workforceId: id, key: 'faq', version: BigInt(version), ...more },
    });
    const usual = {
      name: 'FAQ',
      path: '/tickets/1',
      userId: owner.user.id,
      credentialKind: 'access_token',
      credentialId: newId(),
    };
    return {
      put: (version, text, more = {}, place = {}) =>
        call(MemoryService.method.putMemory, { ...usual, text, ...more, place: placeAt(version, place) }),
      remove: async (version, place = {}) =>
        (await call(MemoryService.method.removeMemory, { place: placeAt(version, place) })).removed,
    };
  }
  const textsOf = async (memory) => (await memory.do('list')).items.map(({ text }) => text);

  test("a text replaces the key's earlier one, is embedded once at its asker's cost, and says where it is from", async () => {
    const memory = await Memory.create(rig, embeddings);
    const key = keyOf(memory);
    await key.put(1, 'The car is blue.');
    await memory.embedded(1);
    const { documentId } = await key.put(2, 'The car is red.');
    await memory.embedded(1);
    expect(await key.put(3, 'The car is red.', { name: 'Cars' })).toMatchObject({ applied: true, documentId });
    expect((await memory.do('documents')).items).toMatchObject([
      { name: 'Cars', embedded: 1, source: { extension: 'desk', key: 'faq', path: '/tickets/1' } },
    ]);
    expect(textsSentTo(memory.provider)).toEqual(['The car is blue.', 'The car is red.']);
    expect(await memory.spent()).toBeGreaterThan(0);
    expect(await memory.do('ingest', { name: 'same.md', file: 'The car is red.' })).toMatchObject({ source: null });
    await eventually(async () => {
      const { items } = await memory.owner.call(api.audit.list, { action: 'memory.putSource' });
      expect(items).toMatchObject(Array(3).fill({ actor_id: memory.owner.user.id, details: { extension: 'desk' } }));
    });
  });

  test('the highest version stands, in whatever order the calls come, and only for its own extension', async () => {
    const memory = await Memory.create(rig);
    const key = keyOf(memory);
    expect(await key.remove(2)).toBe(false);
    expect(await key.put(1, 'Late.')).toMatchObject({ applied: false, documentId: '' });
    await Promise.all([5, 3, 6, 4].map((version) => key.put(version, `Version ${version}.`)));
    const others = [key.remove(5), keyOf(memory, 'rival').remove(9), key.remove(9, { accountId: newId() })];
    expect([await Promise.all(others), await textsOf(memory)]).toEqual([[false, false, false], ['Version 6.']]);
    expect(await key.remove(7)).toBe(true);
    await key.put(6, 'Version 6.');
    expect(await textsOf(memory)).toEqual([]);

    const stranger = await rig.tenant();
    const reader = await colleagueWith(rig, memory.owner, ['workforce:read']);
    const refusals = [
      key.put(8, 'A', { userId: reader.user.id }),
      key.put(8, 'A', { userId: stranger.user.id }),
      key.put(8, 'A', { userId: stranger.user.id }, { accountId: stranger.user.account_id }),
      key.put(8, 'A', { userId: newId() }),
      key.put(8, ' \0'),
      key.put(8, 'A', { path: '//example.com' }),
      key.put(0, 'A'),
    ];
    expect(await Promise.all(refusals.map((each) => each.catch(({ code }) => code)))).toEqual([
      ...['FORBIDDEN', 'NOT_FOUND', 'NOT_FOUND', 'UNAUTHENTICATED'],
      ...Array(3).fill('VALIDATION_ERROR'),
    ]);
  });
}
