import { jest } from '@jest/globals';
import { once } from 'node:events';
import { readdir, readFile, rename } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createClient } from '#lib/client';
import { identify, isAlive, shippedExtensions } from '#lib/embedded';
import { createTestFolder, eventually, freePort, inFull, sized } from '#lib/testing';
import { retinue, START_MS, status, stopAll } from './retinue.js';

jest.setTimeout(START_MS);
afterAll(stopAll);

const READY = /ready at (http:\/\/127\.0\.0\.1:\d+)\n/;
const PASSWORD = /password: (\S+)/;
const EMAIL = 'admin@retinue.localhost';
const PROCESSES = ['billing', 'gateway', 'identity', 'nats', 'orchestrator', 'postgres', 'rehearsal', 'secrets'];

// A start is costly, so these tests follow one data folder through its life, in order.
describe('one instance', () => {
  let dataDir, up, url, password;

  const start = async (args = [], env = {}) => {
    up = retinue(['up', '--data-dir', dataDir, ...args], env);
    return up.prints(READY);
  };
  const signIn = async () => {
    const { access_token } = await createClient({ baseUrl: url }).auth.login({ email: EMAIL, password });
    return createClient({ baseUrl: url, token: access_token });
  };
  const workforces = async () => (await (await signIn()).workforces.list()).items;
  const names = async () => (await status(dataDir)).map(({ name }) => name).sort();
  const identities = async () => (await status(dataDir)).map(({ pid }) => identify(pid));

  beforeAll(async () => {
    dataDir = join(await createTestFolder(), 'my "data"');
    const stray = { DATABASE_URL: 'not a url', NATS_URL: 'not a url', HOST: 'not a host', PORT: 'not a port' };
    url = await start(['--port', '0'], stray);
    password = await up.prints(PASSWORD);
  });

  test('the printed password signs in, and the example is plainly a rehearsal', async () => {
    expect(up.stdout).toContain(EMAIL);
    expect(up.stdout).toMatch(/scripted rehearsal[^]*LLM_API_BASE/);
    expect(await workforces()).toMatchObject([{ labels: ['rehearsal'] }]);
  });

  test('status lists every process as ready, as JSON and as a table', async () => {
    expect(await names()).toEqual(PROCESSES);
    const { stdout } = await retinue(['status', '--data-dir', dataDir]).ended;
    expect(stdout).toContain(url);
    for (const { name, pid } of await status(dataDir))
      expect(stdout).toMatch(new RegExp(`^${name} +ready +${pid} `, 'm'));
  });

  test('a second up on the same folder is refused, and says where the first is', async () => {
    const second = await retinue(['up', '--data-dir', dataDir]).ended;
    expect(second).toMatchObject({ code: 1, output: expect.stringMatching(`already running .*${url}`) });
    expect(await names()).toEqual(PROCESSES);
  });

  test.each(sized(['identity'], ['identity', 'nats', 'postgres']))(
    '%s is restarted on its port when it is killed',
    async (name) => {
      const find = async () => (await status(dataDir)).find((each) => each.name === name);
      const before = await find();
      process.kill(before.pid, 'SIGKILL');
      await up.prints(new RegExp(`${name} was ended by SIGKILL`));
      await eventually(async () => expect(await find()).toMatchObject({ state: 'ready', port: before.port }), {
        timeoutMs: START_MS,
      });
      expect((await find()).pid).not.toBe(before.pid);
      await eventually(async () => expect(await workforces()).toHaveLength(1), { timeoutMs: START_MS });
    },
  );

  test('SIGTERM stops every process and exits 0, with the password printed once', async () => {
    const [workforce] = await workforces();
    await (await signIn()).workforces.update({ id: workforce.id, description: 'Written before the restart.' });
    const running = await identities();

    expect((await up.stop('SIGTERM')).code).toBe(0);
    expect(running.filter(isAlive)).toEqual([]);
    expect(up.output.split(password)).toHaveLength(2);
    expect(await status(dataDir)).toEqual([]);
  });

  test('no file holds the password', async () => {
    const entries = await readdir(dataDir, { recursive: true, withFileTypes: true });
    const files = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
    expect(files).toContain(join(dataDir, 'logs', 'identity.log'));
    for (const file of files) expect([file, (await readFile(file)).includes(password)]).toEqual([file, false]);
  });

  inFull('without its root key the instance does not start', async () => {
    const key = join(dataDir, 'root.key');
    await rename(key, `${key}.away`);
    const refused = await retinue(['up', '--data-dir', dataDir]).ended;
    await rename(`${key}.away`, key);
    expect(refused).toMatchObject({ code: 1, output: expect.stringContaining(`${key} is missing`) });
  });

  test('a restart keeps the address and the data, and a configured model replaces the rehearsal', async () => {
    const model = { LLM_API_BASE: `http://127.0.0.1:${await freePort()}/v1`, LLM_MODEL: 'real', LLM_API_KEY: 'key' };
    expect(await start([], { ...model, RETINUE_EXTENSIONS: undefined })).toBe(url);
    expect(up.output).not.toMatch(/password|rehearsal/);
    expect(await workforces()).toMatchObject([{ description: 'Written before the restart.', labels: [] }]);
  });

  test('with no RETINUE_EXTENSIONS, each extension that ships runs and has its routes', async () => {
    const shipped = shippedExtensions().map(({ name }) => name);
    expect(shipped.length).toBeGreaterThan(1);
    expect(up.stdout).toContain(`Extensions: ${shipped.join(', ')}.`);
    expect((await status(dataDir)).slice(-shipped.length)).toMatchObject(
      shipped.map((name) => ({ name, state: 'ready' })),
    );
    for (const name of shipped)
      await eventually(async () =>
        expect((await fetch(`${url}/api/v1/admin/services/${name}/parked-events`)).status).toBe(401),
      );
  });

  inFull('when up itself is killed the services stop, and the next up recovers without the rehearsal', async () => {
    const running = await identities();
    const services = (await status(dataDir)).filter(({ name }) => name !== 'postgres' && name !== 'nats');
    await up.stop('SIGKILL');
    await eventually(() => expect(services.filter(({ pid }) => identify(pid))).toEqual([]), { timeoutMs: 60_000 });
    url = await start([], { RETINUE_BILLING: 'off' });

    expect(running.filter(isAlive)).toEqual([]);
    expect(await names()).toEqual(PROCESSES.filter((name) => name !== 'rehearsal' && name !== 'billing'));
    expect(await workforces()).toMatchObject([{ labels: [] }]);
    expect((await up.stop('SIGINT')).code).toBe(0);
  });

  inFull('a wrong setting names itself and stops the start', async () => {
    const failed = await retinue(['up', '--data-dir', dataDir], { RETINUE_REGISTRATION: 'sometimes' }).ended;
    expect(failed).toMatchObject({ code: 1, output: expect.stringMatching(/cannot start:[^]*RETINUE_REGISTRATION/) });
    expect(failed.output).not.toMatch(/restarting|ready at/);
    expect(await status(dataDir)).toEqual([]);
  });
});

test('status says so when nothing runs, and creates nothing', async () => {
  const folder = await createTestFolder();
  const { stdout } = await retinue(['status', '--data-dir', join(folder, 'none')]).ended;
  expect(stdout).toBe(`Nothing is running on ${join(folder, 'none')}.\n`);
  expect(await readdir(folder)).toEqual([]);
});

test.each([
  ['--port', '70000'],
  ['--port', '80x'],
  ['--data-dir', ''],
])('%s %j is refused by name', async (option, value) => {
  const refused = await retinue(['up', option, value]).ended;
  expect(refused).toMatchObject({ code: 1, output: expect.stringMatching(`option '${option} .* is invalid`) });
});

test('a port that was asked for and is taken is an error, not another port', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const refused = await retinue(['up', '--data-dir', await createTestFolder(), '--port', String(port)]).ended;
  server.close();
  expect(refused).toMatchObject({ code: 1, output: expect.stringMatching(`Port ${port} .* in use`) });
});
