import { Database, sql } from '#lib/database';
import { Injectable } from '@nestjs/common';
import { createHash } from 'node:crypto';
import { mediaTypeOf, NEUTRAL_TYPE } from './media-type.js';

/** The bytes of attachments, one piece in memory at a time. */
@Injectable()
export class Pieces {
  constructor(private readonly database: Database) {}

  /** The content comes over the network, so each piece commits by itself. */
  async write(id: string, content: AsyncIterable<Buffer>): Promise<{ sha256: string; media_type: string }> {
    const hash = createHash('sha256');
    let media_type = NEUTRAL_TYPE;
    let start = 0;
    for await (const piece of content) {
      if (start === 0) media_type = mediaTypeOf(piece);
      hash.update(piece);
      await this.database.execute(sql`
        INSERT INTO attachment_pieces (attachment_id, start, bytes) VALUES (${id}, ${start}, ${piece})`);
      start += piece.length;
    }
    return { sha256: hash.digest('hex'), media_type };
  }

  /** Ends early if the attachment is deleted meanwhile. */
  async *read(id: string, offset: number): AsyncGenerator<Buffer> {
    for (let at = offset; ;) {
      const piece = await this.database.row<{ bytes: Buffer }>(sql`
        SELECT substring(bytes FROM ${at} - start + 1) AS bytes FROM attachment_pieces
        WHERE attachment_id = ${id} AND start <= ${at} ORDER BY start DESC LIMIT 1`);
      if (!piece?.bytes.length) return;
      yield piece.bytes;
      at += piece.bytes.length;
    }
  }
}
