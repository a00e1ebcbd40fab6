import { clip } from '#lib/chat';
import { fields } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Consumes } from '#lib/events';
import { type ExecutionChanged, type Notice, NoticeSchema } from '#lib/protocol';
import { ExtensionSettings, publicBaseOf } from '#lib/service';
import { storable } from '#lib/text';
import { Controller } from '@nestjs/common';
import { ExecutionChanges } from '../executions/execution-changes.js';
import type { Talk } from './job.js';
import { Jobs } from './jobs.service.js';

type Listener = Pick<Talk, 'id' | 'bot_id' | 'chat'>;

const areIds = (...ids: string[]): boolean => ids.every((id) => fields.id.safeParse(id).success);

/** Turns events into jobs, each of which finds out for itself whether its person is still linked. */
@Controller()
export class NewsConsumer {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly settings: ExtensionSettings,
    changes: ExecutionChanges,
  ) {
    changes.listen((event) => this.changed(event));
  }

  @Consumes(NoticeSchema)
  async notice({ accountId, userId, subject, text, path }: Notice): Promise<void> {
    if (!areIds(accountId, userId)) return;
    const base = publicBaseOf(this.settings);
    const page = base && /^\/\S{0,500}$/.test(path) ? base + path : '';
    const whole = storable([clip(subject, 200), clip(text, 10_000), page].filter(Boolean).join('\n\n'));
    const listeners = await this.database.rows<Listener>(sql`
      SELECT id, bot_id, chat FROM (
        SELECT DISTINCT ON (link_id) talk.id, bot_id, chat
        FROM conversations talk JOIN chat_bots bot ON bot.id = bot_id
        WHERE user_id = ${userId} AND account_id = ${accountId} AND is_private AND enabled
        ORDER BY link_id, notify DESC, heard_at DESC) latest
      ORDER BY bot_id, chat`);
    for (const talk of listeners) await this.jobs.add(talk, { kind: 'notice', text: whole });
  }

  /** A conversation with a job in hand may be about to learn of the execution, so it is told too. */
  private async changed({ userId, executionId, credentialId, change }: ExecutionChanged): Promise<void> {
    if (change === 'started' || !areIds(userId)) return;
    const asks = change === 'waiting' || change === 'halted';
    const listeners = await this.database.rows<Listener & { adopt: boolean }>(sql`
      SELECT id, bot_id, chat, adopt FROM conversations talk,
        LATERAL (SELECT link_id::text = ${credentialId} AS is_ours) origin,
        LATERAL (SELECT ${asks} AND notify AND is_private AND NOT is_ours AS adopt) wish
      WHERE user_id = ${userId} AND (${executionId} = ANY(work_ids) OR adopt OR ((is_ours OR notify)
        AND EXISTS (SELECT FROM chat_jobs WHERE conversation_id = talk.id AND task IS NOT NULL)))
      ORDER BY bot_id, chat`);
    for (const { adopt, ...talk } of listeners)
      await this.jobs.add(talk, { kind: 'look', execution_id: executionId, adopt });
  }
}
