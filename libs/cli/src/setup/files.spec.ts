import { shippedExtensions } from '#lib/embedded';
import { createTestFolder } from '#lib/testing';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withSettingsFolder } from '../serve/settings-folder.js';
import { writeFiles } from './files.js';

let out;
beforeEach(async () => (out = join(await createTestFolder(), 'out')));

const read = (file) => readFileSync(join(out, file), 'utf8');
const modeOf = (file) => (statSync(join(out, file)).mode & 0o777).toString(8);
const everything = () =>
  Object.fromEntries(
    readdirSync(out, { recursive: true })
      .filter((file) => statSync(join(out, file)).isFile())
      .map((file) => [file, read(file)]),
  );

it('shows each password only to its user and to the server that checks it', async () => {
  await writeFiles({ out, redis: 'redis:6379' });
  const holders = (file) => {
    const password = /r[\da-f]{48}/.exec(read(file))[0];
    return Object.entries(everything())
      .flatMap(([name, text]) => (text.includes(password) ? [name] : []))
      .sort();
  };
  expect(holders('billing/DATABASE_URL')).toEqual(['billing/DATABASE_URL']);
  expect(holders('billing/NATS_URL')).toEqual(['billing/NATS_URL', 'nats/nats.conf']);
  expect(holders('setup/NATS_URL')).toEqual(['nats/nats.conf', 'setup/NATS_URL']);
  expect(holders('orchestrator/REDIS_URL')).toEqual([
    'orchestrator/REDIS_URL',
    'redis/REDIS_PASSWORD',
    'redis/redis.conf',
  ]);
  expect(['.', 'secrets', 'secrets/RETINUE_ROOT_KEY'].map(modeOf)).toEqual(['700', '700', '600']);
});

it('opens the subfolders for containers, and not the folder around them', async () => {
  await writeFiles({ out, readable: true });
  expect(['.', 'nats', 'nats/nats.conf'].map(modeOf)).toEqual(['700', '755', '644']);
  expect(existsSync(join(out, 'redis'))).toBe(false);
});

it('keeps credentials and addresses on a second run, and brings the grants up to date', async () => {
  await writeFiles({
    out,
    postgres: 'db:6432?sslmode=verify-full',
    nats: 'tls://a:5222,b:5222',
    redis: 'rediss://r/2',
  });
  const before = everything();
  expect(before['billing/DATABASE_URL']).toMatch(/^postgres:\/\/billing:\w+@db:6432\/billing\?sslmode=verify-full$/);
  expect(before['gateway/NATS_URL']).toMatch(/^tls:\/\/gateway:\w+@a:5222,b:5222$/);
  expect(before['orchestrator/REDIS_URL']).toMatch(/^rediss:\/\/:\w+@r\/2$/);
  expect(JSON.parse(before['nats/nats.conf'])).toMatchObject({ host: '0.0.0.0', port: 5222 });

  writeFileSync(join(out, 'nats/nats.conf'), '{"of": "an older release"}');
  expect(await writeFiles({ out })).toEqual({ made: [], changed: ['nats/nats.conf'], removed: [] });
  expect(everything()).toEqual(before);

  await writeFiles({ out, postgres: 'moved' });
  expect(read('billing/DATABASE_URL')).toBe(before['billing/DATABASE_URL'].replace(/@.*/, '@moved/billing'));
});

it('replaces a removed password, and never a removed root key', async () => {
  await writeFiles({ out });
  for (const file of ['secrets/RETINUE_ROOT_KEY', 'identity/RETINUE_ADMIN_PASSWORD', 'billing/DATABASE_URL'])
    rmSync(join(out, file));
  expect(await writeFiles({ out })).toEqual({
    made: ['billing/DATABASE_URL'],
    changed: ['postgres/init.sql'],
    removed: [],
  });
  rmSync(join(out, 'secrets/DATABASE_URL'));
  expect((await writeFiles({ out })).made).toEqual(['secrets/DATABASE_URL']);
});

it("replaces Redis's password only with its address, and never drops Redis unasked", async () => {
  await writeFiles({ out, redis: 'r' });
  rmSync(join(out, 'orchestrator/REDIS_URL'));
  await expect(writeFiles({ out })).rejects.toThrow('Give --redis again');
  expect((await writeFiles({ out, redis: 'r' })).changed).toEqual(['redis/redis.conf', 'redis/REDIS_PASSWORD']);
});

it('changes nothing if a file is damaged', async () => {
  await writeFiles({ out });
  writeFileSync(join(out, 'meter/NATS_URL'), 'nats://127.0.0.1');
  const before = everything();
  await expect(writeFiles({ out, postgres: 'moved' })).rejects.toThrow(
    'meter/NATS_URL does not hold a URL with a password',
  );
  expect(everything()).toEqual(before);
});

it.each([
  { postgres: '' },
  { postgres: 'a,b' },
  { nats: 'a:70000' },
  { nats: 'http://a' },
  { redis: 'redis://:hunter2@a' },
  { redis: 'a\nport 1' },
])('refuses the address %j', async (given) => {
  await expect(writeFiles({ out, ...given })).rejects.toThrow(
    /^--\w+ must be HOST:PORT, or a URL with no user or password\.$/,
  );
  expect(existsSync(out)).toBe(false);
});

describe('extensions', () => {
  const users = () => JSON.parse(read('nats/nats.conf')).authorization.users.map(({ user }) => user);
  const [shipped] = shippedExtensions().map(({ name }) => name);
  function folderOf(name, more = {}) {
    const folder = join(out, '..', name);
    mkdirSync(folder, { recursive: true });
    writeFileSync(
      join(folder, 'extension.json'),
      JSON.stringify({ name, description: 'Some.', main: 'a.js', ...more }),
    );
    return folder;
  }

  it("are added only on request, at the deployment's addresses, and change no credential of the core", async () => {
    await writeFiles({ out, postgres: 'db:6432', nats: 'tls://a:5222' });
    const before = everything();
    expect(users()).not.toContain(shipped);

    const { changed } = await writeFiles({ out, addExtensions: `${shipped},${folderOf('order')}` });
    expect(changed).toEqual(['postgres/init.sql', 'nats/nats.conf']);
    expect(read('order/DATABASE_URL')).toMatch(/^postgres:\/\/order:\w+@db:6432\/order$/);
    expect(read('order/NATS_URL')).toMatch(/^tls:\/\/order:\w+@a:5222$/);
    expect(read('postgres/init.sql')).toContain('CREATE DATABASE "order" OWNER "order"');
    expect(read('setup/RETINUE_BROKER_EXTENSIONS')).toBe(`${shipped},order`);
    expect(read('billing/NATS_URL')).toBe(before['billing/NATS_URL']);
  });

  it('stay, with the grants that were agreed to, through a run that does not name them and the loss of a file', async () => {
    await writeFiles({ out, addExtensions: `${shipped},${folderOf('order')}` });
    const before = read('nats/nats.conf');
    const grown = folderOf('order', { calls: ['retinue.identity.v1.GetAccount'] });
    rmSync(join(out, 'setup/RETINUE_BROKER_EXTENSIONS'));
    await writeFiles({ out, addExtensions: 'off' });
    expect(read('nats/nats.conf')).toBe(before);

    await writeFiles({ out, addExtensions: grown });
    expect(read('nats/nats.conf')).toContain('retinue.identity.v1.GetAccount.order');
    rmSync(join(out, 'extensions'), { recursive: true });
    await expect(writeFiles({ out })).rejects.toThrow('Give its folder to --add-extensions');
  });

  it('are removed by name, and keep the password of their database', async () => {
    await writeFiles({ out, addExtensions: `${shipped},${folderOf('order')}` });
    const url = read('order/DATABASE_URL');
    await expect(writeFiles({ out, removeExtension: ['billing'] })).rejects.toThrow('no extension named billing');
    await writeFiles({ out, removeExtension: ['order', shipped] });
    expect(await writeFiles({ out })).toEqual({ made: [], changed: [], removed: [] });
    expect(users().filter((user) => ['order', shipped].includes(user))).toEqual([]);

    await writeFiles({ out, addExtensions: folderOf('order') });
    expect(read('order/DATABASE_URL')).toBe(url);
  });

  it('are refused, with nothing written, for a slip or for what no extension may have', async () => {
    await expect(writeFiles({ out, addExtensions: 'nothing' })).rejects.toThrow('--add-extensions has "nothing"');
    const greedy = folderOf('greedy', { calls: ['retinue.billing.v1.Hold'] });
    await expect(writeFiles({ out, addExtensions: greedy })).rejects.toThrow('has retinue.billing.v1.Hold in "calls"');
    expect(existsSync(out)).toBe(false);
  });
});

it("gives a service its folder's files as settings, under those of the environment", async () => {
  await writeFiles({ out });
  const folder = join(out, 'secrets');
  for (const name of ['NATS_CA_FILE', 'notes.txt']) writeFileSync(join(folder, name), 'x');
  expect(withSettingsFolder(folder, { NATS_URL: 'nats://mine' })).toEqual({
    NATS_URL: 'nats://mine',
    NATS_CA_FILE: join(folder, 'NATS_CA_FILE'),
    DATABASE_URL_FILE: join(folder, 'DATABASE_URL'),
    RETINUE_ROOT_KEY_FILE: join(folder, 'RETINUE_ROOT_KEY'),
  });
  expect(() => withSettingsFolder(out, {})).toThrow('holds no file that is named as a setting');
});
