import { Database, sql } from '#lib/database';
import { Outbox } from '#lib/events';
import { NoticeSchema } from '#lib/protocol';
import { Background } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { happened } from '../happenings.js';
import { EditorialSettings } from './editorial.settings.js';
import { type Asked, MOST_LISTED, overdueLetter } from './letters.js';

const SWEEP_MS = 600_000;

@Injectable()
export class OverdueNotices implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly settings: EditorialSettings,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    this.background.every('telling of overdue workflows', SWEEP_MS, () => this.sweep());
  }

  async sweep(): Promise<void> {
    const late = await this.database.rows<{ account_id: string; assignee_id: string }>(sql`
      SELECT DISTINCT account_id, assignee_id FROM workflows
      WHERE finished_at IS NULL AND due_at < now()
        AND extract(hour FROM now() AT TIME ZONE 'UTC') >= ${this.settings.RETINUE_CONTENT_NOTICE_HOUR}
        AND NOT EXISTS (
          SELECT FROM overdue_notices WHERE user_id = assignee_id AND sent_on >= (now() AT TIME ZONE 'UTC')::date)`);
    for (const { account_id, assignee_id } of late) {
      if (this.background.signal.aborted) return;
      await this.database.transaction(() => this.tell(account_id, assignee_id));
    }
  }

  /** The day is marked in the transaction of its notice, so of any number of replicas and restarts one sends it. */
  private async tell(accountId: string, userId: string): Promise<void> {
    const listed = await this.database.rows<Asked & { id: string; article_id: string; total: number }>(sql`
      SELECT workflows.id, article_id, kind, title, due_at, count(*) OVER () AS total
      FROM workflows JOIN articles ON articles.id = article_id
      WHERE workflows.account_id = ${accountId} AND assignee_id = ${userId} AND finished_at IS NULL AND due_at < now()
        AND articles.status <> 'archived'
      ORDER BY due_at, workflows.id LIMIT ${MOST_LISTED}`);
    const total = listed[0]?.total;
    if (!total) return;
    const isFirstToday = await this.database.execute(sql`
      INSERT INTO overdue_notices AS old (user_id, sent_on) VALUES (${userId}, (now() AT TIME ZONE 'UTC')::date)
      ON CONFLICT (user_id) DO UPDATE SET sent_on = excluded.sent_on WHERE old.sent_on < excluded.sent_on`);
    if (!isFirstToday) return;
    await this.outbox.emit(NoticeSchema, { accountId, userId, ...overdueLetter(listed, total) });
    await happened(this.outbox, accountId, 'workflow.overdue', {
      assignee_id: userId,
      count: total,
      workflows: listed.map(({ id, article_id, kind, due_at }) => ({
        id,
        article_id,
        kind,
        due_at: due_at?.toISOString() ?? null,
      })),
    });
  }
}
