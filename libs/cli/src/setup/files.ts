import type { Extension } from '#lib/manifest';
import { NATS_USERS, natsServerConfig, SERVICE_USERS } from '#lib/messaging';
import { randomBytes } from 'node:crypto';
import { chmod, mkdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { replacePrivateFile } from '../private-file.js';
import { cannot } from '../run/files.js';
import { planExtensions } from './extensions.js';
import { initSql } from './init-sql.js';
import { type FilesOptions, newPassword, Plan } from './plan.js';

export interface Written {
  made: string[];
  changed: string[];
  removed: string[];
}

const ROOT_KEY = 'secrets/RETINUE_ROOT_KEY';
const REDIS_URL = 'orchestrator/REDIS_URL';
const REDIS_CONF = 'redis/redis.conf';

const natsFile = (user: string): string => `${user === 'admin' ? 'setup' : user}/NATS_URL`;
const databaseFile = (service: string): string => `${service}/DATABASE_URL`;

/** An operator may remove these two. A new root key could not read the old secrets, and a new password would be false. */
function planFirstRun(plan: Plan): void {
  if (plan.has('postgres/init.sql')) return;
  plan.keep(ROOT_KEY, () => randomBytes(32).toString('base64'));
  plan.keep('identity/RETINUE_ADMIN_PASSWORD', newPassword);
}

function planPostgres(plan: Plan, extensions: Extension[]): void {
  const owners = [...SERVICE_USERS, ...extensions.map(({ name }) => name)];
  const address = plan.address('postgres', SERVICE_USERS.map(databaseFile));
  const passwordOf = (name: string) =>
    plan.password('postgres', databaseFile(name), (password) => address.url(name, password, `/${name}`));
  plan.keep('postgres/POSTGRES_PASSWORD', newPassword);
  plan.files.set('postgres/init.sql', initSql(new Map(owners.map((name) => [name, passwordOf(name)]))));
}

function planNats(plan: Plan, extensions: Extension[]): void {
  const users = [...NATS_USERS, ...extensions.map(({ name }) => name)];
  const address = plan.address('nats', NATS_USERS.map(natsFile));
  const passwordOf = (user: string) => plan.password('nats', natsFile(user), (word) => address.url(user, word));
  const passwords = Object.fromEntries(users.map((user) => [user, passwordOf(user)]));
  const server = { host: address.listen, port: address.port, storeDir: '/data', passwords, extensions };
  plan.files.set('nats/nats.conf', natsServerConfig(server));
}

function planRedis(plan: Plan, { out, redis }: FilesOptions): void {
  if (redis === undefined && !plan.has(REDIS_URL)) {
    if (!plan.has(REDIS_CONF)) return;
    // Only that file had the address, and without it the queue would move to PostgreSQL unnoticed.
    throw new Error(
      `${join(out, REDIS_URL)} is gone. Give --redis again, or remove ${join(out, 'redis')} to do without.`,
    );
  }
  const address = plan.address('redis', [REDIS_URL]);
  const password = plan.password('redis', REDIS_URL, (word) => address.url('', word));
  const lines = [`bind ${address.listen}`, `port ${address.port}`, `requirepass "${password}"`];
  // The queue is rebuilt from PostgreSQL, so nothing is saved.
  plan.files.set(REDIS_CONF, [...lines, 'maxmemory-policy noeviction', 'save ""', 'appendonly no'].join('\n'));
  plan.files.set('redis/REDIS_PASSWORD', password);
}

/** Makes the credentials that are missing, and writes the servers' files from them for this release. */
export async function writeFiles(options: FilesOptions): Promise<Written> {
  const plan = new Plan(options);
  planFirstRun(plan);
  const extensions = planExtensions(plan);
  planPostgres(plan, extensions);
  planNats(plan, extensions);
  planRedis(plan, options);

  const written: Written = { made: [], changed: [], removed: plan.removals.filter((file) => plan.has(file)) };
  await mkdir(options.out, { recursive: true, mode: 0o700 }).catch(cannot('make', options.out));
  for (const [file, text] of plan.files) {
    const [path, before] = [join(options.out, file), plan.read(file)];
    if (before === text.trim()) continue;
    const isNew = await mkdir(dirname(path), { recursive: true, mode: 0o700 }).catch(cannot('make', dirname(path)));
    // A value has no line end, since Kubernetes would pass that on in a variable.
    await replacePrivateFile(path, file.includes('.') ? `${text.trim()}\n` : text);
    if (options.readable) await Promise.all([chmod(path, 0o644), isNew && chmod(dirname(path), 0o755)]);
    written[before === undefined ? 'made' : 'changed'].push(file);
  }
  for (const path of written.removed.map((file) => join(options.out, file)))
    await rm(path).catch(cannot('write', path));
  return written;
}
