import { wholeAccount } from '#lib/authz';
import { secrets } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { sendOperation } from '#lib/messaging';
import { SecretsService } from '#lib/protocol';
import { somePrincipal, TestServices } from '#lib/testing';
import { AccountSecrets } from './account-secrets.service.js';

let services;
let database;
let owner;
beforeAll(async () => {
  services = await TestServices.start(['secrets']);
  await services.startService('secrets');
  database = services.get('secrets', Database);
});
beforeEach(() => (owner = somePrincipal()));
afterAll(() => services.stop());

const name = 'API_KEY';
const call = (operation, input = {}, who = owner) => services.call(who, secrets[operation], { name, ...input });
const statusOf = (answer) => answer.then(() => 200).catch(({ status }) => status);
const colleague = (...permissions) => ({ ...owner, user_id: newId(), permissions });

it.each([
  ['nothing', ''],
  ['spaces and line ends', '  a\r\nb\n'],
  ['a byte-order mark, a NUL and an emoji', '\uFEFF\0🔑'],
  ['an accent that is not composed', 'e\u0301'],
  ['64 KiB of control characters', '\x01'.repeat(65_536)],
])('returns exactly a value of %s', async (_name, value) => {
  await call('put', { value });
  expect(await call('reveal')).toEqual({ value, version: 1 });
});

it.each([
  ['over 64 KiB in bytes though not in characters', `${'é'.repeat(32_768)}a`],
  ['half of a surrogate pair', '\uD83D'],
])('refuses a value that is %s, and keeps the old one', async (_name, value) => {
  await call('put', { value: 'old' });
  await expect(call('put', { value })).rejects.toMatchObject({ status: 422, details: [{ field: 'value' }] });
  expect((await call('reveal')).value).toBe('old');
});

it('shows the value in no answer but that of reveal', async () => {
  const answers = [await call('put', { value: 'canary' })];
  await call('reveal');
  for (const operation of ['get', 'list', 'versions', 'reads']) answers.push(await call(operation));
  expect(JSON.stringify(answers)).not.toContain('canary');
  expect(await statusOf(call('reveal', {}, colleague('secret:read:*', 'secret:update:*')))).toBe(403);
});

it("gives each of many writers to a new account's secret a version of their own", async () => {
  const values = [...'abcdefghij'];
  const written = await Promise.all(values.map((value) => call('put', { value })));
  const read = await Promise.all(written.map(({ version }) => call('reveal', { version })));
  expect(read.map(({ value }) => value)).toEqual(values);
  const { items, pagination } = await call('versions', { per_page: 3 });
  expect([items.map(({ version }) => version), pagination.total_count]).toEqual([[10, 9, 8], 10]);
  expect(await statusOf(call('reveal', { version: 11 }))).toBe(404);
});

it('keeps the allowed hosts until a write names others', async () => {
  const hostsAfter = async (allowed_hosts) => (await call('put', { value: 'v', allowed_hosts })).allowed_hosts;
  expect(await hostsAfter(undefined)).toEqual([]);
  expect(await hostsAfter(['API.example.com'])).toEqual(['api.example.com']);
  expect(await hostsAfter(undefined)).toEqual(['api.example.com']);
  expect(await hostsAfter([])).toEqual([]);
});

it("answers 404 for another account's name, and lets both accounts use it", async () => {
  const stranger = somePrincipal();
  await call('put', { value: 'ours' });
  for (const operation of ['get', 'reveal', 'versions', 'reads', 'remove'])
    expect(await statusOf(call(operation, {}, stranger))).toBe(404);
  await call('put', { value: 'theirs' }, stranger);
  expect(await call('reveal')).toEqual({ value: 'ours', version: 1 });
});

it("keeps a permission for one's own secrets, or for one id, to those", async () => {
  const { id } = await call('put', { value: "the owner's" });
  const [own, listed] = [colleague('secret:*:own'), colleague(`secret:*:${id}`)];
  await call('put', { name: 'MINE', value: 'mine' }, own);
  expect((await call('list', {}, own)).items).toMatchObject([{ name: 'MINE' }]);
  const refused = [
    call('put', { value: 'x' }, own),
    call('reveal', {}, own),
    call('remove', {}, own),
    call('put', { name: 'NEW', value: 'x' }, listed),
    call('reveal', { name: 'MINE' }, listed),
  ];
  expect(await Promise.all(refused.map(statusOf))).toEqual([403, 404, 404, 403, 404]);
  expect((await call('reveal', {}, listed)).value).toBe("the owner's");
});

it('destroys every version, and keeps the record of who read them', async () => {
  const { id } = await call('put', { value: 'one' });
  await call('put', { value: 'two' });
  await call('reveal');
  await call('reveal', { version: 1 });
  await call('remove');
  await call('destroy');

  expect(await Promise.all([call('reveal'), call('remove')].map(statusOf))).toEqual([404, 404]);
  expect(await database.rows(sql`SELECT FROM secret_versions WHERE secret_id = ${id}`)).toEqual([]);
  const reader = { user_id: owner.user_id, credential_id: owner.credential_id, request_id: expect.any(String) };
  const { items, next } = await call('reads', { per_page: 1 });
  expect(items).toMatchObject([{ ...reader, version: 2 }]);
  expect(await call('reads', { after: next })).toMatchObject({ items: [{ ...reader, version: 1 }], next: null });
  const newest = await call('reads', { order: 'newest', per_page: 1 });
  expect(newest.items).toMatchObject([{ version: 1 }]);
  expect(await call('reads', { order: 'newest', after: newest.next })).toMatchObject({ items: [{ version: 2 }] });
});

it('gives no value, by route or by RPC, when the read cannot be recorded', async () => {
  const { putServiceSecret, readServiceSecret } = SecretsService.method;
  const secret = { name: 'UNRECORDABLE', value: 'v' };
  await call('put', secret);
  await services.rpcAs('identity').call(putServiceSecret, secret);
  await database.execute(sql`ALTER TABLE secret_reads ADD CHECK (name <> 'UNRECORDABLE')`);

  const failure = { code: 'INTERNAL_ERROR' };
  await expect(call('reveal', { name: secret.name })).rejects.toMatchObject(failure);
  await expect(services.rpcAs('identity').call(readServiceSecret, secret)).rejects.toMatchObject(failure);
});

it.each([
  ['another version', () => [owner, name]],
  ['another name', () => [owner, 'OTHER']],
  ['another account', () => [somePrincipal(), name]],
])('does not decrypt a ciphertext that was copied to %s', async (_name, pick) => {
  const source = await call('put', { value: 'source' });
  const [who, targetName] = pick();
  const target = await call('put', { name: targetName, value: 'target' }, who);
  await database.execute(sql`
    UPDATE secret_versions
    SET ciphertext = (SELECT ciphertext FROM secret_versions WHERE secret_id = ${source.id} AND version = 1)
    WHERE secret_id = ${target.id} AND version = ${target.version}`);
  expect(await statusOf(call('reveal', { name: targetName }, who))).toBe(500);
});

const reasonOf = (answer) => answer.catch(({ status, details }) => `${status} ${details?.reason}`);
const valueOf = async (input) => (await call('reveal', input)).value;
const putEach = async (...values) => {
  for (const value of values) await call('put', { value });
};
const listed = async (input) => (await services.call(owner, secrets.list, input)).items.map((secret) => secret.name);

it('rolls back by adding a version, which says where its value came from', async () => {
  await call('put', { value: '{"a": 1.0}', format: 'json' });
  await putEach('two');
  await call('rollback', { version: 1 });
  expect(await call('reveal')).toEqual({ value: '{"a": 1.0}', format: 'json', version: 3 });
  expect((await call('versions')).items.map(({ restored_from }) => restored_from)).toEqual([1, null, null]);
  const refused = [{ version: 3 }, { version: 4 }, { version: 2, cas: 2 }].map((input) => call('rollback', input));
  expect(await Promise.all(refused.map(statusOf))).toEqual([409, 404, 409]);
});

it('stores a map of one value as that text, and refuses JSON that is no map without quoting it', async () => {
  await call('put', { value: '{"value": "x"}', format: 'json' });
  expect(await call('reveal')).toEqual({ value: 'x', version: 1 });
  for (const value of ['["canary"]', 'canary', 'null'])
    await expect(call('put', { value, format: 'json' })).rejects.toThrow(/\(value: must be a JSON object [a-z ]+\)/);
});

it('deletes, undeletes and destroys single versions, and never falls back on an older one', async () => {
  await putEach('one', 'two');
  expect(await call('deleteVersions', { versions: [2, 7] })).toEqual({ versions: [2] });
  expect(await reasonOf(call('reveal'))).toBe('404 deleted');
  await call('destroyVersions', { versions: [1] });
  expect(await call('undeleteVersions', { versions: [1, 2] })).toEqual({ versions: [2] });
  expect(await valueOf()).toBe('two');
  for (const operation of ['reveal', 'rollback'])
    expect(await reasonOf(call(operation, { version: 1 }))).toBe('404 destroyed');
  expect(await reasonOf(call('destroyVersions', { versions: [1] }))).toBe('404 unchanged');
  expect((await call('reads')).items).toMatchObject([{ version: 2 }]);
});

it('keeps a deleted secret whole, and gives nothing of it to a new one of its name', async () => {
  const terms = { allowed_hosts: ['a.example'], allow_in_shell: true, metadata: { team: 'a' } };
  const first = await call('put', { value: 'first', ...terms });
  expect(await statusOf(call('destroy'))).toBe(409);
  await call('remove');
  expect([await reasonOf(call('get')), await listed(), await listed({ state: 'deleted' })]).toEqual([
    '404 deleted',
    [],
    [name],
  ]);

  const other = colleague('secret:*:own');
  const fresh = { version: 1, allowed_hosts: [], allow_in_shell: false, created_by: other.user_id };
  expect(await call('put', { value: 'second' }, other)).toMatchObject(fresh);
  expect(await Promise.all([call('undelete'), call('undelete', {}, other)].map(statusOf))).toEqual([409, 404]);
  await call('remove', {}, other);
  expect(await call('undelete', { secret_id: first.id })).toMatchObject({ ...terms, created_by: owner.user_id });
  await call('destroy');
  expect([await valueOf(), await listed({ state: 'deleted' })]).toEqual(['first', []]);
});

it('lets one of several writers win a check-and-set, and can require one', async () => {
  const racing = [...'abcd'].map((value) => statusOf(call('put', { value, cas: 0, cas_required: true })));
  expect((await Promise.all(racing)).sort()).toEqual([200, 409, 409, 409]);
  expect(await reasonOf(call('put', { value: 'x' }))).toBe('409 cas_required');
  expect((await call('put', { value: 'x', cas: 1 })).version).toBe(2);
});

it('writes several secrets or none', async () => {
  await putEach('old');
  const actor = { principal: owner, scope: wholeAccount(owner.account_id, owner.user_id) };
  const writing = (cas) =>
    services.get('secrets', AccountSecrets).putMany(actor, [
      { name: 'B', value: 'b' },
      { name, value: 'new', cas },
    ]);
  await expect(writing(0)).rejects.toMatchObject({ code: 'CONFLICT' });
  expect(await listed()).toEqual([name]);
  expect((await writing(1)).map(({ version }) => version)).toEqual([1, 2]);
});

it('keeps only the newest versions, and takes the permission to delete for keeping fewer', async () => {
  await putEach('one', 'two', 'three');
  for (const [operation, more] of [['update'], ['put', { value: 'x' }]])
    expect(await statusOf(call(operation, { max_versions: 2, ...more }, colleague('secret:update:*')))).toBe(403);
  await call('put', { value: 'four', max_versions: 2 });
  expect((await call('versions')).items.map(({ version }) => version)).toEqual([4, 3]);
});

it('lists by prefix, in which no character is a wildcard', async () => {
  for (const each of ['app/db', 'app/a_b', 'app/axb', 'apple']) await call('put', { name: each, value: 'v' });
  const found = await Promise.all(['app/d', 'app/a_', '%', '\\'].map((prefix) => listed({ prefix })));
  expect(found).toEqual([['app/db'], ['app/a_b'], [], []]);
});

it('searches names and descriptions, and walks the folders that a caller reaches', async () => {
  for (const each of ['app/db/url', 'app/db/user', 'app/KEY', 'top']) await call('put', { name: each, value: 'v' });
  const maker = colleague('secret:update:own', 'secret:read:own');
  await call('put', { name: 'ci/token', value: 'v', description: 'A key, 100% ours' }, maker);
  await call('put', { name: 'gone/token', value: 'v' });
  await call('remove', { name: 'gone/token' });
  const inputs = [
    { q: 'key' },
    { q: '%' },
    { q: 'key', prefix: 'app/' },
    { depth: 'folder' },
    { depth: 'folder', prefix: 'app/' },
  ];
  expect(await Promise.all(inputs.map(listed))).toEqual([
    ['app/KEY', 'ci/token'],
    ['ci/token'],
    ['app/KEY'],
    ['top'],
    ['app/KEY'],
  ]);

  const folders = async (input, who = owner) => (await services.call(who, secrets.folders, input)).items;
  expect(await folders({})).toEqual([
    { prefix: 'app/', secrets: 3 },
    { prefix: 'ci/', secrets: 1 },
  ]);
  expect(await folders({ prefix: 'app/' })).toEqual([{ prefix: 'app/db/', secrets: 2 }]);
  expect(await folders({}, maker)).toEqual([{ prefix: 'ci/', secrets: 1 }]);
  expect(await folders({ prefix: 'app/' }, maker)).toEqual([]);
});

it('withholds an expired value, even from a rollback, and lists what expires soon', async () => {
  const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString();
  const { id } = await call('put', { value: 'old', expires_at: inDays(9) });
  await call('put', { name: 'SOONER', value: 'v', expires_at: inDays(2) });
  await call('put', { name: 'NEVER', value: 'v' });
  expect([await listed({ expires_within_days: 3 }), await listed({ expires_within_days: 10 })]).toEqual([
    ['SOONER'],
    ['SOONER', name],
  ]);
  expect(await statusOf(call('update', { expires_at: inDays(-1) }))).toBe(422);

  await database.execute(sql`
    WITH secret AS (UPDATE secrets SET expires_at = now() WHERE id = ${id})
    UPDATE secret_versions SET expires_at = now() WHERE secret_id = ${id}`);
  await expect(call('reveal')).rejects.toThrow(/^The secret expired at 2/);
  expect(await call('put', { value: 'new' })).toMatchObject({ expires_at: null });
  for (const operation of ['reveal', 'rollback'])
    expect(await reasonOf(call(operation, { version: 1 }))).toBe('409 expired');
});

it.each([
  [{ allowed_hosts: ['*.a.example:443', 'mine.example'] }],
  [{ allowed_hosts: ['*.a.example'] }],
  [{ allow_in_shell: true }],
])('does not let a writer who cannot reveal a value widen its use to %j', async (wider) => {
  const writer = colleague('secret:update:*');
  await call('put', { value: 'real', allowed_hosts: ['*.a.example:443'] });
  await expect(call('update', wider, writer)).rejects.toMatchObject({ details: { permission: 'secret:reveal:*' } });
  await call('put', { value: 'their own', ...wider }, writer);
  expect(await statusOf(call('rollback', { version: 1 }, writer))).toBe(403);

  await call('update', { allowed_hosts: ['api.a.example:443'], allow_in_shell: false }, writer);
  await call('rollback', { version: 1 }, writer);
  expect(await call('update', wider)).toMatchObject({ ...wider, version: 3 });
});

it("does not write the account's secret when a workforce is named in the query", async () => {
  const where = { params: { name }, query: { workforce_id: newId() } };
  const request = { request_id: newId(), principal: owner, content_type: 'application/json', ...where };
  const { body } = await sendOperation(
    await services.connectAs('gateway'),
    secrets.put,
    request,
    Buffer.from('{"value": "v"}'),
  );
  expect([JSON.parse(body).details, await listed()]).toMatchObject([[{ field: 'workforce_id' }], []]);
});
