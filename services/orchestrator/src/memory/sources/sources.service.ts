import { allows, type Principal, wholeAccount } from '#lib/authz';
import { api, forbidden, invalid, notFound } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { Principals } from '#lib/messaging';
import { Audit, Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { Workforce } from '../../workforces/workforce.entity.js';
import { chunksOf } from '../chunks.js';
import { BacklogWorker } from '../embedding/backlog-worker.js';
import type { Asker } from '../embedding/backlog.js';
import { Spaces } from '../embedding/spaces.js';
import { MemoryService } from '../memory.service.js';

const UPDATE = 'workforce:update';

interface Place {
  accountId: string;
  workforceId: string;
  extension: string;
  key: string;
  version: number;
}

interface Text {
  name: string;
  text: string;
  path: string;
}

interface Held {
  version: number;
  document_id: string | null;
  sha256: string | null;
  entries: number;
}

/** The texts that extensions keep in memories. Of the calls for one key, that of the highest version stands. */
@Injectable()
export class MemorySources {
  constructor(
    private readonly database: Database,
    private readonly principals: Principals,
    private readonly spaces: Spaces,
    private readonly memory: MemoryService,
    private readonly worker: BacklogWorker,
    private readonly audit: Audit,
    private readonly changes: Changes,
  ) {}

  async put(place: Place, given: Text, asker: Asker): Promise<{ applied: boolean; documentId?: string }> {
    const chunks = chunksOf(given.text);
    if (chunks.length === 0) throw invalid('text', 'must not be blank');
    const principal = await this.principals.ofStarter(asker);
    const workforce = principal.account_id === place.accountId ? await this.workforceAt(place) : null;
    if (!workforce) throw notFound('workforce');
    if (!allows(principal, UPDATE, workforce)) {
      await this.record('put', place, 'denied', principal);
      throw forbidden(`${UPDATE}:${workforce.id}`);
    }

    const outcome = await this.spaces.lockedOrMissing(workforce.id, async () => {
      const held = await this.heldAt(place);
      if (held && held.version >= place.version) return { applied: false, documentId: held.document_id ?? undefined };
      // With its place, so that it is never the same file as an upload, or as another key's.
      const sha256 = createHash('sha256').update(`${place.extension}\0${place.key}\0${given.text}`).digest('hex');
      // The same text keeps its vectors, which were paid for.
      const kept = held?.sha256 === sha256 && held.entries === chunks.length ? held.document_id : null;
      const documentId = kept ?? newId();
      if (!kept) await this.drop(held);
      await this.database.execute(sql`
        INSERT INTO memory_documents (id, workforce_id, created_by, name, format, size, sha256)
        VALUES (${documentId}, ${workforce.id}, ${principal.user_id}, ${given.name}, 'markdown',
          ${Buffer.byteLength(given.text)}, ${sha256})
        ON CONFLICT (id) DO UPDATE SET name = excluded.name`);
      const entries = chunks.map((text) => ({ kind: 'document' as const, text }));
      if (!kept) await this.memory.give(workforce, principal, entries, documentId);
      await this.keep(place, documentId, given.path || null);
      await this.record('put', place, 'success', principal);
      return { applied: true, documentId };
    });
    if (outcome.applied) {
      void this.worker.start(workforce.id);
      this.changes.tell(place.accountId, api.memory.documents);
    }
    return outcome;
  }

  async remove(place: Place): Promise<boolean> {
    if (!(await this.workforceAt(place))) return false;
    const removed = await this.spaces.locked(place.workforceId, async () => {
      const held = await this.heldAt(place);
      if (held && held.version >= place.version) return false;
      await this.keep(place, null, null);
      if (!(await this.drop(held))) return false;
      await this.record('remove', place, 'success');
      return true;
    });
    if (removed) this.changes.tell(place.accountId, api.memory.documents);
    return removed ?? false;
  }

  private workforceAt({ accountId, workforceId: id }: Place): Promise<Workforce | null> {
    return this.database.scoped(Workforce, wholeAccount(accountId)).findOne({ id });
  }

  private heldAt({ workforceId, extension, key }: Place): Promise<Held | undefined> {
    return this.database.row(sql`
      SELECT s.version, s.document_id, d.sha256, (SELECT count(*) FROM memory_entries WHERE document_id = d.id) AS entries
      FROM memory_sources s LEFT JOIN memory_documents d ON d.id = s.document_id
      WHERE s.workforce_id = ${workforceId} AND extension = ${extension} AND key = ${key}`);
  }

  private async drop(held: Held | undefined): Promise<boolean> {
    if (!held?.document_id) return false;
    return (await this.database.execute(sql`DELETE FROM memory_documents WHERE id = ${held.document_id}`)) > 0;
  }

  private async keep(place: Place, documentId: string | null, path: string | null): Promise<void> {
    await this.database.execute(sql`
      INSERT INTO memory_sources (workforce_id, extension, key, version, document_id, path)
      VALUES (${place.workforceId}, ${place.extension}, ${place.key}, ${place.version}, ${documentId}, ${path})
      ON CONFLICT (workforce_id, extension, key)
      DO UPDATE SET version = excluded.version, document_id = excluded.document_id, path = excluded.path`);
  }

  private record(what: 'put' | 'remove', place: Place, outcome: 'success' | 'denied', starter?: Principal) {
    const { accountId: account_id, workforceId: target_id, extension, key } = place;
    const action = what === 'put' ? 'memory.putSource' : 'memory.removeSource';
    return this.audit.record({ action, account_id, target_id, outcome, starter, details: { extension, key } });
  }
}
