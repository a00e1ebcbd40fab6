import { conflict, type memory, type MemoryDocument, notFound, type Page } from '#lib/contracts';
import { Database, newId, type PageRequest, sql } from '#lib/database';
import { type Call, Idempotency } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import type { Workforce } from '../../workforces/workforce.entity.js';
import { BacklogWorker } from '../embedding/backlog-worker.js';
import { Spaces } from '../embedding/spaces.js';
import { MemoryService } from '../memory.service.js';
import { DocumentReader } from './document-reader.js';

type Stored = Omit<MemoryDocument, 'created_at'> & { created_at: Date };

@Injectable()
export class DocumentsService {
  constructor(
    private readonly database: Database,
    private readonly reader: DocumentReader,
    private readonly memory: MemoryService,
    private readonly spaces: Spaces,
    private readonly worker: BacklogWorker,
    private readonly idempotency: Idempotency,
  ) {}

  /** All of the document is stored, or none of it. */
  async ingest(workforce: Workforce, call: Call<typeof memory.ingest>): Promise<Stored> {
    const { file, principal, input } = call;
    const { format, chunks, warning } = await this.reader.read({
      bytes: file,
      name: input.name,
      charset: input.charset,
    });
    const sha256 = createHash('sha256').update(file).digest('hex');

    const documentId = await this.idempotency.once({ ...call, input: { ...input, sha256 } }, () =>
      this.spaces.lockedOrMissing(workforce.id, async () => {
        const same = await this.database.row<{ name: string }>(sql`
          SELECT name FROM memory_documents WHERE workforce_id = ${workforce.id} AND sha256 = ${sha256}`);
        if (same) throw conflict(`This file is in the memory already, as "${same.name}".`);
        const id = newId();
        await this.database.execute(sql`
          INSERT INTO memory_documents (id, workforce_id, created_by, name, format, size, sha256, warning)
          VALUES (${id}, ${workforce.id}, ${principal.user_id}, ${input.name}, ${format}, ${file.length}, ${sha256}, ${warning})`);
        const entries = chunks.map((text) => ({ kind: 'document' as const, text }));
        await this.memory.give(workforce, principal, entries, id);
        return id;
      }),
    );
    await this.worker.hurry(workforce.id);
    const [document] = await this.read(workforce, { page: 1, per_page: 1 }, documentId);
    if (!document) throw notFound('document');
    return document;
  }

  async list(workforce: Workforce, page: PageRequest): Promise<Page<Stored>> {
    const all = await this.database.row<{ count: number }>(sql`
      SELECT count(*) FROM memory_documents WHERE workforce_id = ${workforce.id}`);
    return { items: await this.read(workforce, page), total: all?.count ?? 0 };
  }

  async remove(workforce: Workforce, id: string): Promise<void> {
    const statement = sql`DELETE FROM memory_documents WHERE workforce_id = ${workforce.id} AND id = ${id}`;
    if (!(await this.spaces.locked(workforce.id, () => this.database.execute(statement)))) throw notFound('document');
  }

  private read(workforce: Workforce, { page, per_page }: PageRequest, onlyId?: string): Promise<Stored[]> {
    return this.database.rows(sql`
      SELECT d.id, name, format, size, warning, created_by, created_at, counts.entries, counts.embedded,
        (SELECT to_json(s) FROM (SELECT extension, key, path FROM memory_sources WHERE document_id = d.id) s) AS source
      FROM (
        SELECT * FROM memory_documents WHERE workforce_id = ${workforce.id} AND id = coalesce(${onlyId}, id)
        ORDER BY id DESC LIMIT ${per_page} OFFSET ${(page - 1) * per_page}
      ) d, LATERAL (
        SELECT count(*) AS entries, count(v.entry_id) AS embedded
        FROM memory_entries e LEFT JOIN memory_vectors v ON v.entry_id = e.id WHERE e.document_id = d.id
      ) counts
      ORDER BY d.id DESC`);
  }
}
