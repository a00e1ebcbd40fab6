import { randomBytes } from 'node:crypto';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { EventBacklog, type StoredEvent } from '#lib/messaging';
import type { DataPaths } from '../instance/data-folder.js';
import { connectAsAdmin, inDatabase } from '../postgres/databases.js';
import { codeOf } from '../start.error.js';
import { fileEntry, folderEntry, type Entry } from './entry.js';
import { walk } from './walk.js';

export interface Servers {
  /** Both as the server's administrator. */
  postgresUrl: string;
  natsUrl: string;
}

/** What PostgreSQL's manual has a base backup leave out. The folders themselves must be there. */
const PASSING =
  /^postgres\/(postmaster\.(pid|opts)$|pg_(wal|replslot|dynshmem|notify|serial|snapshots|stat_tmp|subtrans)\/)|\/(pgsql_tmp|pg_internal\.init)/;

const LOCK_WAIT_MS = 500;
const LOCK_ATTEMPTS = 30;
const LOCK_NOT_AVAILABLE = '55P03';
const EVENTS_FILE_BYTES = 4 * 1024 * 1024;

/**
 * The databases and the broker of a running instance, as they were at one moment. The files are copied as they change,
 * and the write-ahead log up to that moment mends them at the next start. Of the broker, only the events that were
 * still on their way are worth keeping.
 */
export async function* runningEntries(paths: DataPaths, { postgresUrl, natsUrl }: Servers): AsyncGenerator<Entry> {
  const backlog = await EventBacklog.open(natsUrl);
  let admin: pg.Client | undefined;
  try {
    const client = (admin = await connectAsAdmin(postgresUrl));
    // The slot keeps the log from being recycled. It and the backup end with the connection, however that ends.
    const slot = `backup_${randomBytes(8).toString('hex')}`;
    await client.query('SELECT pg_create_physical_replication_slot($1, true, true)', [slot]);
    await client.query("SELECT pg_backup_start('retinue backup', true)");
    yield* walk(paths.postgres, 'postgres', { skips: (path) => PASSING.test(path) });

    // An event that is acknowledged by now has had its effect before the moment.
    const handled = await backlog.handled();
    const { label, lastSegment, lastEvent } = await whileNoEventMoves(client, postgresUrl, async () => ({
      lastEvent: await backlog.lastSequence(),
      ...(await stopBackup(client)),
    }));

    yield fileEntry('postgres/backup_label', label);
    yield* logSegments(paths, label, lastSegment);
    yield* eventFiles(backlog.between(handled, lastEvent));
  } finally {
    await Promise.all([admin?.end(), backlog.close()]);
  }
}

/** This closes the log's segment, so that nothing later is in it. */
async function stopBackup(admin: pg.Client): Promise<{ label: string; lastSegment: string }> {
  const { rows } = await admin.query<{ label: string; lastSegment: string }>(
    'SELECT labelfile AS label, pg_walfile_name(lsn - 1) AS "lastSegment" FROM pg_backup_stop(false)',
  );
  if (!rows[0]) throw new Error('PostgreSQL did not end the backup.');
  return rows[0];
}

/** With every outbox locked, each event that was ever committed is in one or in the stream, and none is added. */
async function whileNoEventMoves<Result>(admin: pg.Client, url: string, work: () => Promise<Result>): Promise<Result> {
  // Each service's database has the name of the role that owns it, an extension's too, whether or not that is installed.
  const { rows } = await admin.query<{ datname: string }>(
    "SELECT datname FROM pg_database WHERE datname = pg_get_userbyid(datdba) AND datname <> 'postgres'",
  );
  const clients: pg.Client[] = [];
  try {
    for (const { datname } of rows) clients.push(await connectAsAdmin(inDatabase(url, datname)));
    for (let attempt = 1; !(await lockOutboxes(clients)); attempt++) {
      if (attempt === LOCK_ATTEMPTS) throw new Error('A long transaction gave the backup no quiet moment. Try again.');
      await sleep(LOCK_WAIT_MS);
    }
    const result = await work();
    // Fails if a lock was lost meanwhile.
    await Promise.all(clients.map((client) => client.query('COMMIT')));
    return result;
  } finally {
    await Promise.all(clients.map((client) => client.end()));
  }
}

/** Writers queue behind a lock that is waited for, so the wait is short. A backup that hangs loses its locks. */
async function lockOutboxes(clients: pg.Client[]): Promise<boolean> {
  const lock = `BEGIN; SET LOCAL lock_timeout = ${LOCK_WAIT_MS}; SET LOCAL idle_in_transaction_session_timeout = '10s';
    DO $$ BEGIN IF to_regclass('outbox') IS NOT NULL THEN LOCK outbox IN SHARE MODE; END IF; END $$`;
  const outcomes = await Promise.allSettled(clients.map((client) => client.query(lock)));
  const failures = outcomes.flatMap((outcome): unknown[] => (outcome.status === 'rejected' ? [outcome.reason] : []));
  if (failures.length === 0) return true;
  for (const failure of failures) if (codeOf(failure) !== LOCK_NOT_AVAILABLE) throw failure;
  await Promise.all(clients.map((client) => client.query('ROLLBACK')));
  return false;
}

async function* logSegments(paths: DataPaths, label: string, last: string): AsyncGenerator<Entry> {
  const first = /^START WAL LOCATION: .* \(file (\w{24})\)$/m.exec(label)?.[1] ?? '';
  const folder = join(paths.postgres, 'pg_wal');
  const names = (await readdir(folder)).filter((name) => name.length === 24 && name >= first && name <= last).sort();
  if (names[0] !== first || names.at(-1) !== last) throw new Error(`${folder} lacks a part of the write-ahead log.`);
  for (const name of names) yield* walk(join(folder, name), `postgres/pg_wal/${name}`);
}

async function* eventFiles(events: AsyncIterable<StoredEvent>): AsyncGenerator<Entry> {
  yield folderEntry('undelivered');
  let number = 0;
  let batch: StoredEvent[] = [];
  let size = 0;
  const file = () => fileEntry(`undelivered/${++number}.json`, JSON.stringify(batch));
  for await (const event of events) {
    batch.push(event);
    if ((size += event.payload.length) < EVENTS_FILE_BYTES) continue;
    yield file();
    [batch, size] = [[], 0];
  }
  if (batch.length > 0) yield file();
}
