import type { Message } from '#lib/chat';
import { newId } from '#lib/database';
import { pause } from '#lib/runtime';
import { Injectable } from '@nestjs/common';
import { BotSettings } from '../bots/bots.settings.js';
import { adapterOf, Platforms } from '../bots/platforms.service.js';
import { PlatformError } from '../platforms/adapter.js';
import { backoffMs, type Job, type ReplyTask, type Scene } from './job.js';
import { Jobs } from './jobs.service.js';
import { inParts } from './split.js';

const GIVE_UP_MS = 6 * 3_600_000;
const LONGEST_WAIT_MS = 3_600_000;
/** With the worker's four jobs at once for a bot, this keeps a replica under 30 messages a second. */
const LEAST_SEND_MS = 150;

@Injectable()
export class Replies {
  constructor(
    private readonly jobs: Jobs,
    private readonly platforms: Platforms,
    private readonly settings: BotSettings,
  ) {}

  /** Joins the transaction, and counts `talk.seq` on. Buttons go with a message's last part. */
  async add({ bot, talk }: Scene, messages: Message[]): Promise<void> {
    const adapter = adapterOf(bot);
    const most = adapter.maxReplies?.[talk.is_private ? 'private' : 'group'] ?? Infinity;
    for (const message of messages) {
      if (message.tone === 'aside' && most < Infinity && talk.seq > 0) continue;
      const { parts, choices, asks } = inParts(message, (part) => adapter.fits(part), most - talk.seq);
      const batch = newId();
      for (const [index, part] of parts.entries()) {
        const isLast = index === parts.length - 1;
        const task = { kind: 'reply', address: talk.address, text: part, seq: ++talk.seq } as const;
        await this.jobs.add(talk, isLast ? { ...task, choices } : task, isLast ? { batch, asks } : { batch });
      }
    }
  }

  async send(job: Job<ReplyTask>, { bot: row, talk }: Scene): Promise<void> {
    if (job.age_ms > GIVE_UP_MS) return this.jobs.drop(job);
    const { address, text, choices, seq } = job.task;
    const isPaced = this.settings.RETINUE_CHANNELS_PACING === 'on';
    const rested = pause(isPaced ? LEAST_SEND_MS : 0);
    try {
      await this.platforms.use(row, (adapter, bot) => adapter.send(bot, address, { text, choices, seq, key: job.key }));
    } catch (error) {
      if (!(error instanceof PlatformError)) throw error;
      await this.platforms.note(row, error.message);
      if (error.retryAfterMs === undefined) return this.jobs.drop(job);
      return this.jobs.retry(job, Math.min(Math.max(error.retryAfterMs, backoffMs(job)), LONGEST_WAIT_MS));
    }
    await this.jobs.finish(job, isPaced ? adapterOf(row).pauseMs[talk.is_private ? 'private' : 'group'] : 0);
    if (row.is_failing) await this.platforms.note(row, null);
    await rested;
  }
}
