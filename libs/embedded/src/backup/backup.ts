import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeText } from '#lib/text';
import { dataPaths, readRemembered, refuseHalfRestored, type DataPaths } from '../instance/data-folder.js';
import { lastRun, readStatus, type ProcessStatus } from '../instance/run-record.js';
import { SERVICES } from '../instance/services.js';
import { postgresAdminUrl } from '../postgres/postgres.server.js';
import { LOOPBACK } from '../process/ports.js';
import { writeArchive } from './archive.writer.js';
import { encrypterFor, type Bytes, type Lock } from './encryption.js';
import { fileEntry, type Entry } from './entry.js';
import { fingerprintsOf, FORMAT, MANIFEST_FILE, thisRelease, type Manifest } from './manifest.js';
import { runningEntries, type Servers } from './running.js';
import { walk, type Walk } from './walk.js';

export interface BackupOptions extends Required<Pick<Walk, 'onLeftOut' | 'onChanged'>> {
  dataDir: string;
  withRootKey: boolean;
  lock?: Lock;
}

/** Hands `save` the backup of a data folder, running or not. It writes nothing there, and takes no lock on it. */
export async function backUp(options: BackupOptions, save: (file: Bytes) => Promise<void>): Promise<Manifest> {
  const paths = dataPaths(options.dataDir);
  const encrypt = encrypterFor(options.lock);
  refuseHalfRestored(paths);
  const [version, remembered, rootKey] = [
    await required(paths, join(paths.postgres, 'PG_VERSION')),
    await required(paths, paths.remembered),
    await required(paths, paths.rootKey),
  ];
  const running = readStatus(paths.root);
  const servers = running && serversOf(paths, running.processes);
  const manifest: Manifest = {
    format: FORMAT,
    retinue: thisRelease(),
    postgres: Number.parseInt(version.toString(), 10),
    created_at: new Date().toISOString(),
    was_running: servers !== undefined,
    has_root_key: options.withRootKey,
    root_key_fingerprints: fingerprintsOf(decodeText(rootKey)),
  };

  async function* entries(): AsyncGenerator<Entry> {
    yield fileEntry(MANIFEST_FILE, `${JSON.stringify(manifest, null, 2)}\n`);
    yield fileEntry('instance.json', remembered);
    if (options.withRootKey) yield fileEntry('root.key', rootKey);
    yield* servers ? runningEntries(paths, servers) : stoppedEntries(paths);
    if (!rootKey.equals(await readFile(paths.rootKey)))
      throw new Error('root.key changed during the backup. Try again.');
    // After the databases, so that every file which they know of as written is there.
    if (existsSync(paths.workspace)) yield* walk(paths.workspace, 'workspace', options);
  }
  await writeArchive(entries(), async (archive) => save(await encrypt(archive)));
  return manifest;
}

async function* stoppedEntries(paths: DataPaths): AsyncGenerator<Entry> {
  const before = lastRun(paths);
  if (!before.isOver) {
    throw new Error(
      `Processes of the last run still use ${paths.root}. "retinue up" ends them: run it, and try again.`,
    );
  }
  const skips = (path: string) => path === 'postgres/postmaster.pid' || path === 'nats/server.conf';
  for (const name of ['postgres', 'nats', 'undelivered'] as const) {
    if (existsSync(paths[name])) yield* walk(paths[name], name, { skips });
  }
  if (lastRun(paths).number !== before.number) throw new Error('Retinue was started during the backup. Try again.');
}

function serversOf(paths: DataPaths, processes: ProcessStatus[]): Servers {
  const portOf = (server: string) => processes.find(({ name, state }) => name === server && state === 'ready')?.port;
  const [postgres, nats] = [portOf('postgres'), portOf('nats')];
  // An extension that never gets ready must not keep the rest from being saved.
  const core = processes.filter(({ name }) => SERVICES.some((service) => service.name === name));
  if (!postgres || !nats || core.some(({ state }) => state === 'starting' || state === 'stopping')) {
    throw new Error(`Retinue is starting or stopping on ${paths.root}. Try again when it is ready, or has stopped.`);
  }
  const { passwords } = readRemembered(paths);
  return {
    postgresUrl: postgresAdminUrl({ port: postgres, password: passwords.postgres ?? '' }),
    natsUrl: `nats://admin:${passwords['nats.admin']}@${LOOPBACK}:${nats}`,
  };
}

function required(paths: DataPaths, file: string): Promise<Buffer> {
  return readFile(file).catch(({ code }: NodeJS.ErrnoException) => {
    if (code === 'EACCES') throw new Error(`Cannot read ${file}. Make the backup as the user who runs Retinue.`);
    throw new Error(`There is no whole instance in ${paths.root}: ${file} cannot be read (${code}). See --data-dir.`);
  });
}
