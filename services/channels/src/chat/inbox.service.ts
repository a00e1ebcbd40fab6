import { clip } from '#lib/chat';
import { type HttpAnswer, notFound, unavailable } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { log } from '#lib/runtime';
import { Changes, type HttpRequest } from '#lib/service';
import { storable } from '#lib/text';
import { Injectable } from '@nestjs/common';
import { bots } from '../api/bots.js';
import { ChatBot } from '../bots/chat-bot.entity.js';
import { Platforms } from '../bots/platforms.service.js';
import { type Inbound, PlatformError } from '../platforms/adapter.js';
import type { Talk } from './job.js';
import { Jobs } from './jobs.service.js';

/** More than an objective may have, so that the API refuses what is too long, and nothing runs cut short. */
const MAX_TEXT = 50_002;
const MAX_WAITING = { sender: 100, bot: 5000 };

const isId = (text: string): boolean => /^[^\p{Cc}\p{Surrogate}]{1,200}$/u.test(text);

function isSound({ id, chat, workspace, sender_id, address }: Inbound): boolean {
  const parts = Object.values(address);
  return [id, chat, sender_id, ...(workspace ? [workspace] : []), ...parts.filter(Boolean)].every(isId);
}

const nameOf = ({ sender_name = '' }: Inbound): string =>
  clip(
    storable(sender_name)
      .replace(/[\p{Cc}\s]+/gu, ' ')
      .trim(),
    200,
  );

/** Stores what people say before the platform is told that it has arrived. */
@Injectable()
export class Inbox {
  constructor(
    private readonly database: Database,
    private readonly platforms: Platforms,
    private readonly jobs: Jobs,
    private readonly changes: Changes,
  ) {}

  async receive(id: string, request: HttpRequest): Promise<HttpAnswer> {
    const row = await this.database.unscoped(ChatBot).findOneBy({ id, polling: false });
    if (!row) throw notFound('chat bot');
    const { answer, messages } = await this.platforms
      .use(row, (adapter, bot) => adapter.receive(bot, request))
      .catch((error: unknown) => {
        throw error instanceof PlatformError ? unavailable('The chat platform', error) : error;
      });
    await this.store(row, messages);
    return answer;
  }

  /** Drops what comes for a bot that is off, or was verified with credentials that have since been replaced. */
  async store(bot: ChatBot, messages: Inbound[]): Promise<void> {
    for (const message of messages) {
      await this.database.transaction(async () => {
        const isCurrent = await this.database.execute(sql`
          UPDATE chat_bots SET last_message_at = now() WHERE id = ${bot.id} AND epoch = ${bot.epoch} AND enabled`);
        if (isCurrent && !(isSound(message) && (await this.add(bot, message))))
          log.warn({ bot_id: bot.id }, 'A chat message was dropped: its ids are unusable, or too many wait');
      });
      this.changes.tell(bot.account_id, bots.list);
    }
  }

  private async add(bot: ChatBot, message: Inbound): Promise<boolean> {
    const { chat, workspace = '', sender_id, isPrivate, address, isPress } = message;
    const talk = await this.database.row<Pick<Talk, 'id' | 'bot_id' | 'chat'> & { has_room: boolean }>(sql`
      INSERT INTO conversations AS talk (id, bot_id, chat, workspace, sender_id, is_private, address)
      VALUES (${newId()}, ${bot.id}, ${chat}, ${workspace}, ${sender_id}, ${isPrivate}, ${address})
      ON CONFLICT (bot_id, chat, workspace, sender_id)
        DO UPDATE SET heard_at = now(), is_private = talk.is_private AND excluded.is_private
      RETURNING id, bot_id, chat, (
        SELECT count(*) < ${MAX_WAITING.bot} AND count(*) FILTER (WHERE conversation_id = talk.id) < ${MAX_WAITING.sender}
        FROM chat_jobs WHERE bot_id = talk.bot_id AND task IS NOT NULL) AS has_room`);
    if (!talk?.has_room) return false;
    const said = { text: storable(clip(message.text, MAX_TEXT)), sender_name: nameOf(message), address, isPress };
    await this.jobs.add(talk, { kind: 'message', ...said }, { message_id: message.id });
    return true;
  }
}
