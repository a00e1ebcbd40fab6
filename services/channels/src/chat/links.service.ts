import { type Command, type Message, commandIn } from '#lib/chat';
import { hasCode } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Rpc } from '#lib/messaging';
import { ChatLinkService, type ResolveChatSenderResponse } from '#lib/protocol';
import { ExtensionSettings, publicBaseOf } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { botKeyOf } from '../bots/epochs.service.js';
import { adapterOf } from '../bots/platforms.service.js';
import type { MessageTask, Scene } from './job.js';

const { redeemChatCode, discardChatCode, resolveChatSender, unlinkChatSender } = ChatLinkService.method;

/** A code as the profile shows it. */
const CODE = /\b[\dA-Z]{5}-[\dA-Z]{5}\b/i;

/** How often one sender is told each of these in a quarter of an hour. */
const HINTS = { how: 3, wrong: 5, throttled: 1, suspended: 2, group: 2, exposed: 2 };
const HINT_SECONDS = 900;
const HINTS_A_MINUTE_FOR_A_BOT = 30;

export type Link = ResolveChatSenderResponse;

const senderOf = ({ bot, talk }: Scene) => ({
  sender: { bot: botKeyOf(bot), platform: bot.platform, workspace: talk.workspace, senderId: talk.sender_id },
});

export const offeredCode = (command: Command | undefined): string | undefined =>
  command && ['link', 'start'].includes(command.name) && command.rest ? command.rest : undefined;

/** The code that a message is, with its command or without. */
export const codeIn = (text: string): string | undefined =>
  offeredCode(commandIn(text)) ?? (CODE.exec(text)?.[0] === text.trim() ? text : undefined);

/** Who a sender is, and all that is said to one for whom nothing may run. */
@Injectable()
export class Links {
  constructor(
    private readonly database: Database,
    private readonly rpc: Rpc,
    private readonly settings: ExtensionSettings,
  ) {}

  /** Asked for every job, so an unlinking or a suspension holds at once, and the gateway never gets a stale token. */
  async resolve(scene: Scene): Promise<Link | 'unlinked' | 'suspended'> {
    try {
      return await this.rpc.call(resolveChatSender, senderOf(scene));
    } catch (error) {
      if (hasCode(error, 'NOT_FOUND')) return 'unlinked';
      if (hasCode(error, 'CONFLICT')) return 'suspended';
      throw error;
    }
  }

  async unlink(scene: Scene): Promise<void> {
    await this.rpc.call(unlinkChatSender, senderOf(scene)).catch((error: unknown) => {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
    });
  }

  /** What to say to a message in a group, if it is to go no further. Any code in it has been read by others. */
  async screen(scene: Scene, { text }: MessageTask): Promise<Message[] | undefined> {
    const offered = codeIn(text);
    const code = offered ?? CODE.exec(text)?.[0];
    if (code) await this.rpc.call(discardChatCode, { code });
    if (offered)
      return this.hint(
        scene,
        'exposed',
        'Others can read a code here, so it no longer works. Send a new one in private.',
      );
    return scene.bot.groups ? undefined : this.hint(scene, 'group', 'I work only in private chats.');
  }

  /** Redeems the code in a stranger's message, or else tells them how to get one. */
  async greet(scene: Scene, { text, sender_name, isPress }: MessageTask): Promise<{ link?: Link; said: Message[] }> {
    if (isPress) return { said: [] };
    const code = codeIn(text);
    if (!code) return { said: await this.hint(scene, 'how', this.howToLink(scene)) };
    try {
      const names = { senderName: sender_name, botName: scene.bot.name };
      await this.rpc.call(redeemChatCode, { ...senderOf(scene), code, ...names });
    } catch (error) {
      if (hasCode(error, 'RATE_LIMITED')) return { said: await this.hint(scene, 'throttled', error.message) };
      const wrong =
        "That code is wrong, used or expired, or is not from this bot's account. Make a new one in your profile.";
      if (hasCode(error, 'VALIDATION_ERROR')) return { said: await this.hint(scene, 'wrong', wrong) };
      if (!hasCode(error, 'CONFLICT')) throw error;
    }
    const link = await this.resolve(scene);
    return typeof link === 'string' ? { said: [] } : { link, said: this.welcome(scene, link) };
  }

  welcome({ bot }: Scene, { email }: Link): Message[] {
    const { prefix } = adapterOf(bot);
    const linked = `You are linked as ${email}, and what you send here acts in that name.`;
    return [{ text: `${linked} If that is not you, send ${prefix}unlink.\n\n${prefix}help lists what you can do.` }];
  }

  /** Anyone can write to a bot, so it says only so much to those whom it does not work for. */
  async hint({ bot, talk }: Scene, kind: keyof typeof HINTS, text: string): Promise<Message[]> {
    const maySpeak =
      (await this.count(`${bot.id} ${talk.workspace} ${talk.sender_id} ${kind}`, HINTS[kind], HINT_SECONDS)) &&
      (await this.count(bot.id, HINTS_A_MINUTE_FOR_A_BOT, 60));
    return maySpeak ? [{ text }] : [];
  }

  private howToLink({ bot, talk }: Scene): string {
    const base = publicBaseOf(this.settings);
    const page = base ? `at ${base}/profile/chat` : 'under Chat links in your Retinue profile';
    const where = talk.is_private ? 'here' : 'to me in a private chat';
    return `I do not know who you are yet. Make a code ${page} and send it ${where}, as ${adapterOf(bot).prefix}link CODE.`;
  }

  private async count(key: string, limit: number, seconds: number): Promise<boolean> {
    const counted = await this.database.execute(sql`
      INSERT INTO chat_tallies AS old (key, count, ends_at) VALUES (${key}, 1, now() + ${seconds} * interval '1 s')
      ON CONFLICT (key) DO UPDATE SET
        count = CASE WHEN old.ends_at <= now() THEN 1 ELSE old.count + 1 END,
        ends_at = CASE WHEN old.ends_at <= now() THEN excluded.ends_at ELSE old.ends_at END
      WHERE old.ends_at <= now() OR old.count < ${limit}`);
    return counted > 0;
  }
}
