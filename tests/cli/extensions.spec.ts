import { jest } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createClient } from '#lib/client';
import { CHECKOUT, shippedExtensions } from '#lib/embedded';
import { createTestFolder, eventually, inFull } from '#lib/testing';
import { retinue, START_MS, status, stopAll } from './retinue.js';

jest.setTimeout(2 * START_MS);
afterAll(stopAll);

const EXAMPLE = join(CHECKOUT, 'examples/extension');
const ADMIN = { email: 'admin@retinue.localhost', password: 'a password for extensions' };
const SOON = { timeoutMs: START_MS };

async function folderOf(name, program, more = {}) {
  const folder = join(await createTestFolder(), name);
  mkdirSync(folder);
  writeFileSync(
    join(folder, 'extension.json'),
    JSON.stringify({ name, description: 'Some.', main: 'main.js', ...more }),
  );
  if (program) writeFileSync(join(folder, 'main.js'), program);
  return folder;
}

async function start(dataDir, RETINUE_EXTENSIONS) {
  const env = { RETINUE_EXTENSIONS, RETINUE_ADMIN_PASSWORD: ADMIN.password };
  const up = retinue(['up', '--data-dir', dataDir, '--port', '0'], env);
  const baseUrl = await up.prints(/ready at (\S+)\n/);
  const { access_token: token } = await createClient({ baseUrl }).auth.login(ADMIN);
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const send = (path, body) =>
    fetch(`${baseUrl}/api/v1${path}`, { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body) });
  const answers = (path, code) => eventually(async () => expect((await send(path)).status).toBe(code), SOON);
  return { up, send, answers, client: createClient({ baseUrl, token }) };
}

inFull('a wrong choice or manifest is named before anything is made, by up and by doctor', async () => {
  const dataDir = join(await createTestFolder(), 'data');
  const wrong = {
    'has "contnet", which is none of': 'contnet',
    'has retinue.billing.v1.Hold in "calls"': await folderOf('greedy', ';', { calls: ['retinue.billing.v1.Hold'] }),
    'main.js is missing': await folderOf('unbuilt'),
  };
  for (const [words, RETINUE_EXTENSIONS] of Object.entries(wrong)) {
    const refused = await retinue(['up', '--data-dir', dataDir], { RETINUE_EXTENSIONS }).ended;
    expect(refused).toMatchObject({ code: 1, output: expect.stringContaining(words) });
  }
  expect(existsSync(dataDir)).toBe(false);

  const broken = await folderOf('broken', 'throw new TypeError("It is broken.")');
  const env = { RETINUE_EXTENSIONS: `${broken},${EXAMPLE}`, RETINUE_TICKETS_KEEP_DAYS: 'ever' };
  const { stdout } = await retinue(['doctor', '--json', '--port', '0', '--data-dir', dataDir], env).ended;
  expect(JSON.parse(stdout).findings.filter((each) => each.status === 'failure')).toMatchObject([
    { check: 'broken.program', detail: 'TypeError: It is broken.' },
    { check: 'tickets.settings', detail: expect.stringContaining('RETINUE_TICKETS_KEEP_DAYS') },
  ]);
});

inFull('serve says so if a program never runs its extension, and if --data-dir is forgotten', async () => {
  const program = `import('${CHECKOUT}/dist/extension.js').then(({ Extension }) => new Extension(__dirname))`;
  const { code, output } = await retinue(['serve', await folderOf('idle', program)]).ended;
  expect([code, output]).toEqual([1, expect.stringMatching(/"extension.run\(\)"[^]*give --data-dir/)]);
});

// These follow one data folder, in order.
describe('beside a running instance', () => {
  let dataDir, running, served, backup;
  const serve = (what) => retinue(['serve', what, '--data-dir', dataDir]);
  const processes = async () => Object.fromEntries((await status(dataDir)).map((each) => [each.name, each]));

  inFull('an extension that cannot start is given up, and the rest goes on', async () => {
    dataDir = join(await createTestFolder(), 'data');
    expect((await serve(EXAMPLE).ended).output).toContain('Nothing is running');
    running = await start(dataDir, await folderOf('broken', 'throw new TypeError("It is broken.")'));
    expect(running.up.output).toMatch(/It is broken[^]*goes on without the extension broken[^]*broken \(failed\)/);
    expect(await processes()).toMatchObject({ broken: { state: 'failed' }, gateway: { state: 'ready' } });
  });

  inFull(
    'one that it has never heard of, and one that ships, are served with no restart, and leave again',
    async () => {
      const { answers, send } = running;
      const before = await processes();
      const [{ name }] = shippedExtensions();
      await answers('/tickets', 404);
      const shipped = serve(name);
      served = serve(EXAMPLE);
      await answers('/tickets', 200);
      await answers(`/admin/services/${name}/parked-events`, 200);
      expect((await send('/tickets', { title: 'First' })).status).toBe(201);
      await eventually(
        async () => expect(await processes()).toMatchObject({ ...before, tickets: { state: 'ready' } }),
        SOON,
      );

      expect((await serve(EXAMPLE).ended).output).toContain('being served beside this instance already');
      expect((await serve(await folderOf(name, ';')).ended).code).toBe(1);
      expect((await serve('billing').ended).output).toContain('--data-dir is for an extension');
      expect((await shipped.stop()).code).toBe(0);
      await answers(`/admin/services/${name}/parked-events`, 404);
      await answers('/tickets', 200);
    },
  );

  inFull('its data and its events on their way are backed up, and it stops with the instance', async () => {
    const { send, up } = running;
    const { pid } = (await processes()).identity;
    backup = join(dataDir, '../backup');
    await send('/tickets');
    // Identity writes the audit log. While it is frozen, the record is in the broker and nowhere else.
    process.kill(pid, 'SIGSTOP');
    try {
      expect((await send('/tickets', { title: 'Second' })).status).toBe(201);
      expect((await retinue(['backup', backup, '--data-dir', dataDir]).ended).code).toBe(0);
    } finally {
      process.kill(pid, 'SIGCONT');
    }
    expect(execFileSync('tar', ['-xzOf', backup, 'undelivered/1.json']).toString()).toContain('Audited.tickets');
    await up.stop();
    expect(await served.ended).toMatchObject({ output: expect.stringContaining('The instance has stopped') });
  });

  inFull('a restore that runs without it keeps both for when it is back', async () => {
    dataDir = join(dataDir, '../restored');
    expect((await retinue(['restore', backup, '--data-dir', dataDir]).ended).code).toBe(0);
    const { answers, send, client } = await start(dataDir, 'off');
    await answers('/tickets', 404);
    serve(EXAMPLE);
    await answers('/tickets', 200);
    expect((await (await send('/tickets')).json()).data).toMatchObject([{ title: 'Second' }, { title: 'First' }]);
    await eventually(
      async () => expect((await client.audit.list({ action: 'tickets.open' })).items).toHaveLength(2),
      SOON,
    );
  });
});
