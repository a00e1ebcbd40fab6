import { type Scope, wholeAccount } from '#lib/authz';
import { conflict, invalid, plainName } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Background, log } from '#lib/runtime';
import { type Call, Idempotency } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { ATTACHMENT_LIMITS, type attachments } from '../api/attachments.js';
import { Article } from '../articles/article.entity.js';
import { requireUnarchived } from '../articles/transitions.js';
import { Attachment } from './attachment.entity.js';
import { AttachmentsSettings } from './attachments.settings.js';
import { NEUTRAL_TYPE } from './media-type.js';
import { Pieces } from './pieces.js';

const MIB = 1024 * 1024;
const SWEEP_MS = 300_000;

@Injectable()
export class Uploads implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly pieces: Pieces,
    private readonly idempotency: Idempotency,
    private readonly settings: AttachmentsSettings,
    private readonly background: Background,
  ) {}

  /** Nobody sees the file until all of it is stored, and a failure leaves nothing of it. */
  async take(call: Call<typeof attachments.upload>): Promise<Attachment> {
    const { scope, input, file } = call;
    if (file.size === 0) throw invalid('file', 'must not be empty');
    const rows = this.database.scoped(Attachment, wholeAccount(scope.account_id));
    const { id } = await this.reserve(scope, input.id, plainName(input.filename), file.size);
    try {
      const found = await this.pieces.write(id, file.content);
      if (input.sha256 && input.sha256 !== found.sha256)
        throw invalid('sha256', `is not that of the file that arrived, which is ${found.sha256}`);
      const kept = await this.idempotency.once({ ...call, file: Buffer.from(found.sha256) }, async () => {
        await rows.update(id, { ...found, state: 'draft' });
        return { id };
      });
      return await rows.get(kept.id);
    } finally {
      await this.database
        .execute(sql`DELETE FROM attachments WHERE id = ${id} AND state = 'arriving'`)
        .catch((error: unknown) => log.warn({ err: error }, 'An unfinished upload is left to the sweep'));
    }
  }

  async usage(accountId: string): Promise<{ used_bytes: number; quota_bytes: number }> {
    const row = await this.database.row<{ used: number | null }>(sql`
      SELECT sum(size) AS used FROM attachments WHERE account_id = ${accountId}`);
    return { used_bytes: row?.used ?? 0, quota_bytes: this.settings.RETINUE_CONTENT_STORAGE_MIB * MIB };
  }

  onApplicationBootstrap(): void {
    this.background.every('clearing unfinished uploads', SWEEP_MS, () => this.sweep());
  }

  /** For the uploads of a process that died. The gateway has given up on them long before. */
  async sweep(): Promise<void> {
    await this.database.execute(sql`
      DELETE FROM attachments WHERE state = 'arriving' AND created_at < now() - interval '10 minutes'`);
  }

  /** Takes the room first, so that uploads side by side cannot pass the quota together. */
  private reserve(scope: Scope, articleId: string, filename: string, size: number): Promise<Attachment> {
    return this.database.transaction(async () => {
      const article = await this.database.scoped(Article, scope).get(articleId, { lock: 'share' });
      requireUnarchived(article);
      await this.database.lock(`attachments:${scope.account_id}`);
      const rows = this.database.scoped(Attachment, wholeAccount(scope.account_id, scope.user_id));
      if ((await rows.count({ article_id: article.id })) >= ATTACHMENT_LIMITS.perArticle)
        throw conflict(`An article can have ${ATTACHMENT_LIMITS.perArticle} attachments. Delete one first.`);
      const { used_bytes, quota_bytes } = await this.usage(scope.account_id);
      if (used_bytes + size > quota_bytes) {
        const left = Math.max(0, quota_bytes - used_bytes);
        throw conflict(
          `The file has ${size} bytes, and only ${left} are left of the account's ${quota_bytes / MIB} MiB for attachments.`,
        );
      }
      const unknown = { media_type: NEUTRAL_TYPE, sha256: '' };
      return rows.insert({ article_id: article.id, state: 'arriving', filename, size, ...unknown });
    });
  }
}
