import { type Command, commandIn, Conversation, type Message, newRecollection } from '#lib/chat';
import { ApiError, createClient } from '#lib/client';
import { Database, sql } from '#lib/database';
import { log } from '#lib/runtime';
import { ExtensionSettings } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { adapterOf } from '../bots/platforms.service.js';
import { backoffMs, type Job, type MessageTask, type NewsTask, type Scene, type Talk } from './job.js';
import { Jobs } from './jobs.service.js';
import { codeIn, type Link, Links, offeredCode } from './links.service.js';
import { Replies } from './replies.service.js';

/** Past this, a person would no longer expect what they asked for to start. */
const GIVE_UP_MS = 600_000;
const API_DEADLINE_MS = 35_000;
const LONGEST_SHOWN = 20_000;

const COMMANDS: [string, string][] = [
  ['notify on', 'let work that you start elsewhere ask you here; "off" ends that'],
  ['whoami', 'show in whose name you act'],
  ['unlink', 'end the link, and stop the work that it started'],
];

interface Outcome {
  said: Message[];
  /** Executions to look at next. */
  stirred?: Iterable<string>;
}

const saying = (text: string): Outcome => ({ said: [{ text }] });

/** What one person said or was told is never shown to whoever the sender is linked to next. */
function belongTo(talk: Talk, link: Link | undefined): void {
  if (talk.link_id === (link?.linkId ?? null)) return;
  Object.assign(talk, {
    link_id: link?.linkId ?? null,
    user_id: link?.userId ?? null,
    notify: false,
    recollection: null,
  });
}

/** Does the jobs of the inbox. What a job says, what is remembered of it, and that it is done commit together. */
@Injectable()
export class Talks {
  constructor(
    private readonly database: Database,
    private readonly jobs: Jobs,
    private readonly links: Links,
    private readonly replies: Replies,
    private readonly settings: ExtensionSettings,
  ) {}

  async attend(job: Job<MessageTask | NewsTask>, scene: Scene): Promise<void> {
    const { task } = job;
    if (task.kind === 'message' && !isDeepStrictEqual(task.address, scene.talk.address))
      Object.assign(scene.talk, { address: task.address, seq: 0 });
    const before = structuredClone(scene.talk);
    try {
      const outcome = await (task.kind === 'message' ? this.hear({ ...job, task }, scene) : this.pass(task, scene));
      await this.commit(job, scene, outcome);
    } catch (error) {
      log.warn({ err: error, bot_id: job.bot_id, kind: task.kind }, 'A chat job failed');
      const asked =
        error instanceof ApiError ? (error.details as { retry_after_seconds?: number } | undefined) : undefined;
      const waitMs = Math.max(backoffMs(job), (asked?.retry_after_seconds ?? 0) * 1000);
      if (job.age_ms + waitMs < GIVE_UP_MS) return this.jobs.retry(job, waitMs);
      const what =
        task.kind === 'message' ? 'your message may not have been acted on' : 'you may have missed some news';
      const apology = `Retinue could not be reached, so ${what}. ${adapterOf(scene.bot).prefix}status shows where things stand.`;
      await this.commit(job, { ...scene, talk: before }, before.link_id ? saying(apology) : { said: [] });
    }
  }

  private async hear(job: Job<MessageTask>, scene: Scene): Promise<Outcome> {
    const { task, key } = job;
    const { talk } = scene;
    const screened = talk.is_private ? undefined : await this.links.screen(scene, task);
    if (screened) return { said: screened };

    const link = await this.links.resolve(scene);
    if (link === 'suspended')
      return { said: await this.links.hint(scene, 'suspended', 'The user whom you are linked to is suspended.') };
    if (link === 'unlinked') {
      const greeted = await this.links.greet(scene, task);
      belongTo(talk, greeted.link);
      return greeted;
    }
    if (talk.link_id !== link.linkId) {
      belongTo(talk, link);
      // An earlier try of this job redeemed it.
      if (codeIn(task.text)) return { said: this.links.welcome(scene, link) };
      // Now, since news of what this message starts may come before the job is done.
      await this.save(talk);
    }

    const command = commandIn(task.text);
    const own = command && (await this.obey(command, scene, link));
    if (own) return own;
    const conversation = this.conversationOf(scene, link);
    const seen = conversation.recollection.asked.length > 0 ? await this.jobs.askedBefore(job) : [];
    const said = await conversation.hear({ text: task.text, key, hasSeen: (ref) => seen.includes(ref) });
    return { said, stirred: conversation.stirred };
  }

  /** The commands that only a bot has. */
  private async obey(command: Command, scene: Scene, { email }: Link): Promise<Outcome | undefined> {
    const { talk } = scene;
    const { prefix } = adapterOf(scene.bot);
    const linked = talk.is_private
      ? `You are linked as ${email}.`
      : 'You are linked. Ask in a private chat to see as whom.';
    if (command.name === 'link' || offeredCode(command))
      return saying(`${linked} To link as someone else, send ${prefix}unlink first.`);
    if (command.name === 'whoami') return saying(linked);
    if (command.name === 'unlink') {
      await this.links.unlink(scene);
      belongTo(talk, undefined);
      return saying('You are unlinked. The work that you started from this bot stops.');
    }
    if (command.name !== 'notify') return undefined;
    if (!talk.is_private) return saying('That is for a private chat.');
    const wish = command.rest.toLowerCase();
    if (wish === 'on' || wish === 'off') talk.notify = wish === 'on';
    if (!talk.notify && talk.recollection) {
      const work = talk.recollection.work.filter(({ kind }) => kind !== 'elsewhere');
      const asked = talk.recollection.asked.filter(({ execution_id }) => work.some(({ id }) => id === execution_id));
      Object.assign(talk.recollection, { work, asked });
    }
    return saying(
      talk.notify
        ? `Work that you start elsewhere asks you here too. ${prefix}notify off ends that.`
        : `Only work that you start here asks you here. ${prefix}notify on changes that.`,
    );
  }

  private async pass(task: NewsTask, scene: Scene): Promise<Outcome> {
    const { bot, talk } = scene;
    if (!talk.is_private && !bot.groups) return { said: [] };
    const link = await this.links.resolve(scene);
    if (link === 'suspended') return { said: [] };
    if (link === 'unlinked' || link.linkId !== talk.link_id) {
      belongTo(talk, undefined);
      return { said: [] };
    }
    if (task.kind === 'notice') return saying(task.text);
    return {
      said: await this.conversationOf(scene, link).look(task.execution_id, { adopt: task.adopt && talk.notify }),
    };
  }

  private conversationOf({ bot, talk }: Scene, { token }: Link): Conversation {
    const { RETINUE_PUBLIC_URL: consoleUrl, RETINUE_GATEWAY_URL: baseUrl = consoleUrl } = this.settings;
    if (!baseUrl) throw new Error('Chat needs RETINUE_GATEWAY_URL or RETINUE_PUBLIC_URL, to reach the API.');
    const client = createClient({
      baseUrl,
      token,
      fetch: (url, init) => fetch(url, { ...init, redirect: 'error', signal: AbortSignal.timeout(API_DEADLINE_MS) }),
    });
    const manner = { prefix: adapterOf(bot).prefix, longest: LONGEST_SHOWN, consoleUrl, commands: COMMANDS };
    return new Conversation(client, (talk.recollection ??= newRecollection()), manner, bot.talks_to ?? undefined);
  }

  private commit(job: Job, scene: Scene, { said, stirred = [] }: Outcome): Promise<void> {
    return this.database.transaction(async () => {
      // The conversation first, as everything that adds to its lanes takes it, so that none of them deadlocks.
      await this.database.execute(sql`SELECT FROM conversations WHERE id = ${scene.talk.id} FOR NO KEY UPDATE`);
      if (!(await this.jobs.finish(job))) return;
      for (const execution_id of stirred) await this.jobs.add(scene.talk, { kind: 'look', execution_id });
      await this.replies.add(scene, said);
      await this.save(scene.talk);
    });
  }

  private async save({ id, address, seq, link_id, user_id, notify, recollection }: Talk): Promise<void> {
    await this.database.execute(sql`
      UPDATE conversations SET address = ${address}, seq = ${seq}, link_id = ${link_id}, user_id = ${user_id},
        notify = ${notify}, recollection = ${recollection}, work_ids = ${recollection?.work.map((work) => work.id) ?? []}
      WHERE id = ${id}`);
  }
}
