import { CHECKOUT } from '#lib/embedded';
import { eventually, freePort, inFull, neutralEnvironment } from '#lib/testing';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

const LIMIT_MS = 180_000;

function retinue(words, more) {
  const env = { ...neutralEnvironment(), ...more };
  const child = spawn(process.execPath, [join(CHECKOUT, 'libs/cli/bin/retinue.js'), ...words], { env });
  const run = { child, output: '' };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (run.output += text));
  run.ended = once(child, 'close').then(([code]) => ({ code, output: run.output }));
  return run;
}

const failuresIn = (output) => JSON.parse(output).findings.filter(({ status }) => status === 'failure');

export function commandCases(servers) {
  inFull(
    'migrate, serve and examine one service from its folder',
    async () => {
      await servers.initialize('secrets');
      const HEALTH_PORT = String(await freePort());
      const secrets = (verb, more, ...flags) =>
        retinue([verb, 'secrets', '--settings', servers.path('secrets'), ...flags], {
          ...servers.files('NATS'),
          RETINUE_MIGRATE: 'off',
          HEALTH_PORT,
          ...more,
        });
      expect(
        (await retinue(['setup', 'broker', '--settings', servers.path('setup')], servers.files('NATS')).ended).code,
      ).toBe(0);

      const service = secrets('serve');
      try {
        await eventually(() => expect(service.output).toContain('Still waiting for the migrations'), {
          timeoutMs: 90_000,
        });
        expect(await secrets('migrate').ended).toEqual({ code: 0, output: expect.stringContaining('"Migrated"') });
        await eventually(
          async () => expect((await fetch(`http://127.0.0.1:${HEALTH_PORT}/health/ready`)).status).toBe(200),
          { timeoutMs: 60_000 },
        );
      } finally {
        service.child.kill('SIGHUP');
      }
      expect(await service.ended).toEqual({ code: 0, output: expect.stringContaining('"Stopping"') });

      expect((await secrets('doctor').ended).code).toBe(0);
      await writeFile(servers.path('other.key'), Buffer.alloc(32).toString('base64'), { mode: 0o600 });
      const wrong = { RETINUE_ROOT_KEY_FILE: servers.path('other.key') };
      const { code, output } = await secrets('doctor', wrong, '--json').ended;
      expect([code, failuresIn(output).map(({ check }) => check)]).toEqual([1, ['root key']]);
      expect(output).not.toMatch(/r[\da-f]{48}/);
      expect((await secrets('serve', wrong).ended).code).toBe(78);
    },
    LIMIT_MS,
  );

  inFull(
    'add an extension to a live deployment by a reload of the broker, and withdraw it',
    async () => {
      const [PORT, example, tls] = [await freePort(), join(CHECKOUT, 'examples/extension'), servers.files('NATS')];
      const succeeds = async (...words) => expect(await retinue(words, tls).ended).toMatchObject({ code: 0 });
      const as = (name) => ['--settings', servers.path(name)];
      const answers = (status) =>
        eventually(async () => expect((await fetch(`http://127.0.0.1:${PORT}/api/v1/tickets`)).status).toBe(status), {
          timeoutMs: 60_000,
        });
      await succeeds('setup', 'broker', ...as('setup'));
      const core = ['gateway', 'identity', 'secrets', 'orchestrator'];
      for (const name of core.slice(1)) await servers.initialize(name);
      const own = { PORT: String(PORT), RETINUE_BILLING: 'off', RETINUE_WORKSPACE_DIR: servers.path('workspace') };
      const env = { ...tls, ...servers.files('REDIS'), ...own, DATABASE_POOL_SIZE: '3' };
      const running = core.map((name) => retinue(['serve', name, ...as(name)], env));
      try {
        await answers(404);
        await succeeds('setup', 'files', '--out', servers.folder, '--add-extensions', example);
        await servers.initialize('tickets');
        expect(await retinue(['setup', 'broker', ...as('setup')], tls).ended).toEqual({
          code: 78,
          output: expect.stringContaining('nats.conf must have been written for tickets'),
        });
        servers.broker.kill('SIGHUP');
        await succeeds('setup', 'broker', ...as('setup'));
        await succeeds('migrate', example, ...as('tickets'));
        await succeeds('doctor', example, ...as('tickets'));
        const tickets = retinue(['serve', example, ...as('tickets')], env);
        running.push(tickets);
        await answers(401);

        tickets.child.kill();
        await tickets.ended;
        await succeeds('setup', 'broker', ...as('setup'));
        await answers(401);
        expect((await retinue(['setup', 'broker', '--withdraw', 'billing', ...as('setup')], tls).ended).code).toBe(1);
        await succeeds('setup', 'broker', '--withdraw', 'tickets', ...as('setup'));
        await answers(404);
        await succeeds('setup', 'files', '--out', servers.folder, '--remove-extension', 'tickets');
        for (const { child, output } of running.slice(0, core.length))
          expect([child.exitCode, output]).toEqual([null, expect.not.stringContaining('Lost the connection')]);
      } finally {
        for (const { child } of running) child.kill();
        await Promise.all(running.map(({ ended }) => ended));
      }
    },
    LIMIT_MS,
  );

  inFull(
    'examine the embedded install, and leave it as it is',
    async () => {
      const data = servers.path('data');
      const doctor = (...flags) => retinue(['doctor', '--json', '--data-dir', data, ...flags]).ended;
      expect([(await doctor('--port', '0')).code, existsSync(data)]).toEqual([0, false]);

      await mkdir(join(data, 'postgres'), { recursive: true });
      await writeFile(join(data, 'postgres/PG_VERSION'), '12\n');
      await writeFile(join(data, 'instance.json'), '{');
      const { code, output } = await doctor('--port', String(servers.ports.nats));
      expect(code).toBe(1);
      expect(failuresIn(output).map(({ detail }) => detail)).toEqual(
        ["PostgreSQL 12's", 'root.key is missing', 'instance.json is damaged', 'is in use'].map((words) =>
          expect.stringContaining(words),
        ),
      );
      expect((await doctor('identity')).code).toBe(2);
    },
    LIMIT_MS,
  );
}
