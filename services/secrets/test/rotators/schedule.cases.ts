import { rotators } from '#lib/contracts';
import { newId, sql } from '#lib/database';
import { eventually, sized } from '#lib/testing';
import { accountSecret } from '../../src/vault/address.js';
import { DAY, inFull, statusOf } from './rig.js';

const GENERATED = { kind: 'generated' };
const SUCCEEDED = { status: 'succeeded' };

export function scheduleCases(rig) {
  inFull('generates a value of the length and alphabet, and keeps the hosts', async () => {
    const secret = await rig.secret({ allowed_hosts: ['api.example.com'] });
    await secret.set({ ...GENERATED, length: 64, alphabet: 'abc$' });
    expect(await secret.value()).toBe('first');
    expect(await secret.rotate()).toMatchObject({ trigger: 'manual', requested_by: secret.owner.user_id, version: 2 });
    const value = await secret.value();
    expect([value.length, [...new Set(value)].sort().join('')]).toEqual([64, '$abc']);
    expect((await secret.vault('get')).allowed_hosts).toEqual(['api.example.com']);
    expect(await secret.kept()).toEqual([]);
  });

  inFull("replaces one field of a map, and leaves the others' text", async () => {
    const secret = await rig.secret({ format: 'json', value: '{"n": 18446744073709551616, "key": "old"}' });
    await expect(secret.set(GENERATED)).rejects.toMatchObject({ status: 422, details: [{ field: 'config.field' }] });
    await secret.set({ ...GENERATED, field: 'key' });
    await secret.rotate();
    expect(await secret.value()).toMatch(/^\{"n": 18446744073709551616, "key": "\w{40}"\}$/);
    await secret.vault('put', { format: 'json', value: '{"key": "old", "key": "old"}' });
    expect(await secret.failure()).toContain('twice');
  });

  it("lists the rotators of the secrets that a caller reaches, and a workforce's only to who reads them all", async () => {
    const secret = await rig.secret();
    await secret.set(GENERATED);
    await secret.rotate();
    const ids = {};
    for (const name of ['failing', 'gone', 'paused', 'theirs', 'unrotated']) {
      ids[name] = (await secret.vault('put', { name, value: 'v' })).id;
      if (name !== 'unrotated') await secret.set(GENERATED, { name });
    }
    await secret.vault('remove', { name: 'gone' });
    await secret.call('update', { name: 'paused', paused: true });
    await rig.database.execute(sql`UPDATE rotators SET failures = 1 WHERE id = ANY(${[ids.failing, ids.paused]})`);
    const { namespace, workforceId } = accountSecret(secret.owner.account_id, 'theirs', newId());
    await rig.database.execute(sql`
      UPDATE secrets SET workforce_id = ${workforceId}, namespace = ${namespace} WHERE id = ${ids.theirs}`);

    const list = async (input, who = secret.owner) => (await rig.services.call(who, rotators.list, input)).items;
    const names = async (input, who) => (await list(input, who)).map(({ name }) => name);
    expect(await list({ secret_id: secret.id })).toEqual([
      { ...(await secret.call('get')), name: secret.name, workforce_id: null },
    ]);
    expect(await names({})).toEqual([secret.name, 'failing', 'paused', 'theirs']);
    const filters = [{ state: 'failing' }, { state: 'paused' }, { state: 'healthy', q: 'key' }, { kind: 'webhook' }];
    expect(await Promise.all(filters.map((filter) => names(filter)))).toEqual([
      ['failing'],
      ['paused'],
      [secret.name],
      [],
    ]);
    expect(await names({}, secret.writer)).toEqual([secret.name, 'failing', 'paused']);
    expect(await names({}, { ...secret.writer, permissions: [`secret:read:${ids.paused}`] })).toEqual(['paused']);
  });

  it('rotates once on two replicas after many missed intervals, and counts the next from then', async () => {
    const secret = await rig.secret();
    await secret.set(GENERATED);
    await secret.elapse(30 * DAY);
    await secret.settled({ ...SUCCEEDED, trigger: 'schedule' });
    const { next_rotation_at, last_rotated_at } = await secret.call('get');
    expect(Date.parse(next_rotation_at) - Date.parse(last_rotated_at)).toBe(DAY * 1000);
    expect((await secret.call('rotations')).items).toHaveLength(1);
    const shortened = await secret.call('update', { interval_seconds: 3600 });
    expect(Date.parse(shortened.next_rotation_at) - Date.parse(last_rotated_at)).toBe(3_600_000);
  });

  inFull('rotates a paused secret only when asked, and a deleted one never', async () => {
    const [paused, deleted, control] = [await rig.secret(), await rig.secret(), await rig.secret()];
    for (const secret of [paused, deleted, control]) await secret.set(GENERATED);
    expect(await paused.call('update', { paused: true })).toMatchObject({ paused: true, next_rotation_at: null });
    await deleted.vault('deleteVersions', { versions: [1] });
    for (const secret of [paused, deleted]) await secret.elapse(3 * DAY);
    await control.elapse(DAY);
    await control.settled(SUCCEEDED);
    for (const secret of [paused, deleted]) expect((await secret.call('get')).last_rotation).toBeNull();
    expect(await statusOf(deleted.call('rotate'))).toBe(409);

    await paused.rotate();
    await paused.elapse(DAY);
    await paused.call('update', { paused: false });
    await paused.settled({ trigger: 'schedule', version: 3 });
  });

  inFull('keeps the latest 100 rotations', async () => {
    const secret = await rig.secret();
    await secret.set(GENERATED);
    await rig.database.execute(sql`
      INSERT INTO rotations (id, rotator_id, trigger, status, base_version)
      SELECT gen_random_uuid(), ${secret.id}, 'schedule', 'failed', 1 FROM generate_series(1, 100)`);
    const { id } = await secret.rotate();
    const { items, pagination } = await secret.call('rotations');
    expect([items[0].id, pagination.total_count]).toEqual([id, 100]);
  });

  inFull('leaves the value when the rotator is removed, and no credential when the secret is destroyed', async () => {
    const [kept, destroyed] = [await rig.secret(), await rig.secret()];
    for (const secret of [kept, destroyed]) {
      await secret.set({ kind: 'webhook', url: 'https://never-called.invalid/' });
      expect(await secret.kept()).toEqual(['credential']);
    }
    await kept.call('remove');
    expect([await kept.kept(), await kept.value(), await statusOf(kept.call('remove'))]).toEqual([[], 'first', 404]);

    await destroyed.vault('remove');
    await destroyed.vault('put', { value: 'another secret of that name' });
    expect(await statusOf(destroyed.call('get'))).toBe(404);
    await destroyed.vault('destroy');
    rig.wake();
    await eventually(async () => expect(await destroyed.kept()).toEqual([]));
  });

  const POSTGRES = {
    kind: 'postgres',
    host: 'never-called.invalid',
    database: 'd',
    roles: ['a', 'b'],
    admin_user: 'c',
  };
  const admin = { admin_password: 'x' };

  inFull.each([
    ['config.alphabet', { ...GENERATED, alphabet: 'aab' }],
    ['grace_seconds', GENERATED, { grace_seconds: DAY + 1 }],
    ['admin_password', POSTGRES],
    ['config.roles', { ...POSTGRES, roles: ['a', 'a'] }, admin],
    ['config.roles', { ...POSTGRES, admin_user: 'b' }, admin],
    ['config.roles.1', { ...POSTGRES, roles: ['a', 'é'.repeat(32)] }, admin],
    ['config.host', { ...POSTGRES, host: '/a/socket/folder' }, admin],
    ['config.host', { ...POSTGRES, host: '127.0.0.2' }, admin],
    ['config.ca_certificate', { ...POSTGRES, ca_certificate: 'not one' }, admin],
    ['config.ca_certificate', { ...POSTGRES, tls: 'verify-ca' }, admin],
    ['config.url', { kind: 'webhook', url: 'http://never-called.invalid/' }],
    ['config.url', { kind: 'webhook', url: 'https://user:password@never-called.invalid/' }],
    ['config.url', { kind: 'webhook', url: 'https://127.0.0.2/' }],
  ])('refuses a wrong %s in %j', async (field, config, more = {}) => {
    const secret = await rig.secret();
    await expect(secret.set(config, more)).rejects.toMatchObject({ status: 422, details: [{ field }] });
    expect(await statusOf(secret.call('get'))).toBe(404);
  });

  describe('someone who may write a secret and not reveal it', () => {
    const exposing = [
      ['a webhook', { kind: 'webhook', url: 'https://never-called.invalid/' }],
      ['a database server', POSTGRES, admin],
      ['a value that can be guessed', { ...GENERATED, length: 127, alphabet: '01' }],
      ['a value for their own host', GENERATED, {}, { allowed_hosts: ['theirs.example.com'] }],
      ['a value for the shell', GENERATED, {}, { allow_in_shell: true }],
    ];

    it.each(sized(exposing.slice(0, 1), exposing))('cannot set %s', async (_name, config, more = {}, fields = {}) => {
      const secret = await rig.secret(fields);
      const refusal = { status: 403, details: { permission: 'secret:reveal:*' } };
      await expect(secret.set(config, more, secret.writer)).rejects.toMatchObject(refusal);
      await secret.set(config, more);
      await expect(secret.set(config, more, secret.writer)).rejects.toMatchObject(refusal);
      await expect(secret.call('replaceSigningSecret', {}, secret.writer)).rejects.toMatchObject(refusal);
    });

    it('can have a strong value generated, and cannot then lead it to a host of their own', async () => {
      const secret = await rig.secret();
      await secret.set(GENERATED, {}, secret.writer);
      await secret.settled(SUCCEEDED, (await secret.call('rotate', {}, secret.writer)).id);
      await secret.vault('update', { allowed_hosts: ['owners.example.com'] });
      await secret.rotate();

      await secret.vault('put', { value: 'bait', allowed_hosts: ['theirs.example.com'] }, secret.writer);
      expect(await secret.failure()).toContain('new hosts');
      expect(await secret.value()).toBe('bait');
      await secret.set(GENERATED);
      await secret.settled(SUCCEEDED);
    });
  });
}
