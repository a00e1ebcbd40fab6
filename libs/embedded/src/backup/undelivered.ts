import { existsSync } from 'node:fs';
import { readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { StoredEvent } from '#lib/messaging';
import { asAdmin, inDatabase } from '../postgres/databases.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** `retinue.events.SERVICE.v1.Event`, or `retinue.events.extension.v1.Event.NAME`. */
function ownerOf({ subject }: StoredEvent): string {
  const [, , owner = '', ...rest] = subject.split('.');
  return owner === 'extension' ? (rest.at(-1) ?? '') : owner;
}

/**
 * Puts the events that were on their way during a backup back in the outboxes that they came from.
 * Each keeps its id, so one that is sent twice still takes effect once. Those of an extension that is off wait there.
 */
export async function requeueUndelivered(folder: string, adminUrl: string): Promise<void> {
  if (!existsSync(folder)) return;
  for (const name of await readdir(folder)) {
    const stored = JSON.parse(await readFile(join(folder, name), 'utf8')) as StoredEvent[];
    // An extension can publish past its outbox, and what it sent so must not keep the instance from starting.
    const events = stored.filter(({ id, payload }) => UUID.test(id) && !payload.includes('\0'));
    for (const owner of new Set(events.map(ownerOf))) {
      const own = events.filter((event) => ownerOf(event) === owner);
      await asAdmin(inDatabase(adminUrl, owner), async (client) => {
        if (!(await client.query("SELECT WHERE to_regclass('outbox') IS NOT NULL")).rowCount) return;
        await client.query(
          `INSERT INTO outbox (id, subject, payload, request_id)
           SELECT * FROM json_to_recordset($1) AS event (id uuid, subject text, payload text, request_id text)
           ON CONFLICT DO NOTHING`,
          [JSON.stringify(own)],
        );
      });
    }
  }
  await rm(folder, { recursive: true });
}
