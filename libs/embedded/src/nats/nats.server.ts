import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Extension } from '#lib/manifest';
import { newPassword } from '../credential.js';
import type { Launch } from '../process/child.js';
import { LOOPBACK } from '../process/ports.js';
import { StartError } from '../start.error.js';
import { natsBinary } from './nats.binary.js';

export type NatsPasswords = Record<string, string>;

export interface NatsOptions {
  /** An absolute path, for the configuration and JetStream's data. */
  folder: string;
  port: number;
  passwords: NatsPasswords;
  extensions?: readonly Extension[];
}

const RELOAD_LIMIT_MS = 30_000;

export const NATS_READY_LINE = /Server is ready/;

// Loaded on demand: it brings NestJS along, which `retinue status` and PostgreSQL's start should not wait for.
const messaging = () => import('#lib/messaging');

const namesOf = (extensions: readonly Extension[]): string[] => extensions.map(({ name }) => name);

export function natsUrl({ port, passwords }: Omit<NatsOptions, 'folder'>, user: string, host = LOOPBACK): string {
  return `nats://${user}:${passwords[user]}@${host}:${port}`;
}

export async function natsPasswords(
  extensions: readonly Extension[] = [],
  passwordOf: (user: string) => string = newPassword,
): Promise<NatsPasswords> {
  const { NATS_USERS } = await messaging();
  return Object.fromEntries([...NATS_USERS, ...namesOf(extensions)].map((user) => [user, passwordOf(user)]));
}

/** Writes the server's configuration, and says how to run it. */
export async function prepareNats({ folder, ...options }: NatsOptions): Promise<Launch> {
  const [command, { natsServerConfig }] = await Promise.all([natsBinary(), messaging()]);
  const config = join(folder, 'server.conf');
  await mkdir(folder, { recursive: true, mode: 0o700 });
  // The store is named from inside, so the folder's path needs no quoting in the server's own syntax.
  await writeFile(config, natsServerConfig({ ...options, host: LOOPBACK, storeDir: '.' }), { mode: 0o600 });
  return {
    command,
    args: ['--config', config],
    env: {},
    cwd: folder,
    stopSignal: 'SIGINT',
    readyLine: NATS_READY_LINE,
  };
}

/** Makes the streams and buckets. Due after every start of the server. */
export async function provisionNats(adminUrl: string, extensions: readonly Extension[] = []): Promise<void> {
  await (await messaging()).provisionBroker(adminUrl, undefined, namesOf(extensions));
}

/** A server reloads in its own time, so this waits until it gives the extension its grants, and then makes its stream. */
export async function provisionReloaded(options: NatsOptions, extension: Extension): Promise<void> {
  const { hasItsGrants } = await messaging();
  const deadline = performance.now() + RELOAD_LIMIT_MS;
  while (!(await hasItsGrants(natsUrl(options, extension.name), extension))) {
    if (performance.now() > deadline)
      throw new StartError(`NATS did not take the user ${extension.name}. See its log.`);
    await sleep(100);
  }
  await provisionNats(natsUrl(options, 'admin'), [extension]);
}

/** An extension that has been turned off would otherwise keep its routes, each answering 503. */
export async function withdrawAllBut(adminUrl: string, running: readonly string[]): Promise<void> {
  await (await messaging()).withdrawExtensions(adminUrl, running);
}
