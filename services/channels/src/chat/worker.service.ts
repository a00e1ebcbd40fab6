import { Database, sql } from '#lib/database';
import { Background, coalesced, requestIdFrom, withRequestId } from '#lib/runtime';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { ChatBot } from '../bots/chat-bot.entity.js';
import { backoffMs, type Job, type Scene, type Talk } from './job.js';
import { Jobs, LEASE_SECONDS } from './jobs.service.js';
import { Replies } from './replies.service.js';
import { Talks } from './talks.service.js';

const ROUND_MS = 1000;
const PRUNE_MS = 3_600_000;
/** A bot whose platform is slow must not take all the places. */
const AT_ONCE = { all: 64, bot: 4 };

@Injectable()
export class ChatWorker implements OnApplicationBootstrap {
  private readonly inHand = new Set<Job>();

  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly talks: Talks,
    private readonly replies: Replies,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    const { background } = this;
    const fill = coalesced(() => this.fill(), 0, background.signal);
    this.jobs.wake = () => {
      if (!background.signal.aborted) background.run('taking chat jobs', fill);
    };
    background.every('taking chat jobs', ROUND_MS, fill);
    background.every('keeping chat jobs', (LEASE_SECONDS * 1000) / 3, async () => {
      if (this.inHand.size > 0) await this.jobs.renew([...this.inHand]);
    });
    background.every('pruning chat', PRUNE_MS, () => this.prune());
  }

  /** A platform redelivers for a day at most. A linked private chat is kept, since notices go there. */
  async prune(): Promise<void> {
    await this.database.execute(sql`DELETE FROM chat_tallies WHERE ends_at <= now()`);
    await this.database.execute(sql`
      DELETE FROM chat_jobs WHERE created_at < now() - CASE WHEN asks IS NULL THEN 3 ELSE 30 END * interval '1 day'`);
    await this.database.execute(sql`
      DELETE FROM conversations WHERE (link_id IS NULL AND heard_at < now() - interval '3 days')
        OR (NOT is_private AND heard_at < now() - interval '30 days')`);
    await this.database.execute(sql`
      UPDATE conversations SET recollection = NULL, work_ids = '{}'
      WHERE recollection IS NOT NULL AND heard_at < now() - interval '30 days'
        AND NOT EXISTS (SELECT FROM chat_jobs WHERE conversation_id = conversations.id)`);
  }

  private async fill(): Promise<void> {
    while (this.inHand.size < AT_ONCE.all && !this.background.signal.aborted) {
      const bots = [...this.inHand].map(({ bot_id }) => bot_id);
      const job = await this.jobs.take(bots.filter((id) => bots.filter((each) => each === id).length >= AT_ONCE.bot));
      if (!job) return;
      this.inHand.add(job);
      this.background.run('a chat job', () => withRequestId(requestIdFrom(undefined), () => this.work(job)));
    }
  }

  private async work(job: Job): Promise<void> {
    try {
      const scene = await this.sceneOf(job);
      const { task } = job;
      if (!scene) await this.jobs.drop(job);
      else if (task.kind === 'reply') await this.replies.send({ ...job, task }, scene);
      else await this.talks.attend({ ...job, task }, scene);
    } catch (error) {
      await this.jobs.retry(job, backoffMs(job));
      throw error;
    } finally {
      this.inHand.delete(job);
      this.jobs.wake();
    }
  }

  /** The bot is read first. New credentials end its conversations, so one that is then found is of this epoch. */
  private async sceneOf({ bot_id, conversation_id }: Job): Promise<Scene | undefined> {
    const bot = await this.database.unscoped(ChatBot).findOneBy({ id: bot_id, enabled: true });
    const talk = await this.database.row<Talk>(sql`
      SELECT id, bot_id, chat, workspace, sender_id, is_private, address, seq, link_id, user_id, notify, recollection
      FROM conversations WHERE id = ${conversation_id}`);
    return bot && talk ? { bot, talk } : undefined;
  }
}
