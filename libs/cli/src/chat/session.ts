import { commandIn, Conversation, type Message, newRecollection } from '#lib/chat';
import type { Client } from '#lib/client';
import { messageOf } from '#lib/embedded';
import { inTurn } from '#lib/runtime';
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';

const COMMANDS: [string, string][] = [
  ['whoami', 'show in whose name you act'],
  ['quit', 'leave, and let the work go on'],
];

/** The steps after which an execution may have something new to say. */
const NEWS = new Set(['status_changed', 'plan_proposed', 'question_asked', 'tool_approval_asked']);

/** A conversation that follows its executions for itself, and hands each message to `show`. */
export class Session {
  hasFailed = false;
  private readonly id = randomUUID();
  private readonly conversation: Conversation;
  private readonly following = new Map<string, AbortController>();
  /** Executions whose news could not be had. Nothing waits for them. */
  private readonly lost = new Set<string>();
  private readonly shown: string[] = [];
  private readonly events = new EventEmitter();

  constructor(
    private readonly client: Client,
    private readonly address: string,
    private readonly show: (message: Message) => void,
  ) {
    const manner = { prefix: '/', longest: Infinity, consoleUrl: address, commands: COMMANDS };
    this.conversation = new Conversation(client, newRecollection(), manner);
  }

  get hasWork(): boolean {
    return this.conversation.recollection.work.length > 0;
  }

  hear(text: string): Promise<void> {
    const seen = [...this.shown];
    return this.step(async () => {
      if (commandIn(text)?.name !== 'whoami')
        return this.conversation.hear({ text, key: randomUUID(), hasSeen: (ref) => seen.includes(ref) });
      return [{ text: `You are ${(await this.client.auth.me()).email}, at ${this.address}.` }];
    });
  }

  /** Resolves once each execution has ended, asks something or stands still. */
  async settled(): Promise<void> {
    for (;;) {
      await inTurn(this.id, () => Promise.resolve());
      const { work, asked } = this.conversation.recollection;
      const waits = (id: string): boolean => this.lost.has(id) || asked.some((each) => each.execution_id === id);
      if (work.every(({ id, stall }) => stall ?? waits(id))) return;
      await once(this.events, 'step');
    }
  }

  private step(work: () => Promise<Message[]>, about?: string): Promise<void> {
    return inTurn(this.id, async () => {
      const { conversation } = this;
      try {
        this.tell(await work());
        for (const id of conversation.stirred) this.tell(await conversation.look(id));
        if (about) this.lost.delete(about);
      } catch (error) {
        if (about) this.lost.add(about);
        const advice = this.hasWork ? ' /status shows where things stand.' : '';
        this.tell([{ text: messageOf(error) + advice, tone: 'failure' }]);
      }
      conversation.stirred.clear();
      this.followWork();
      this.events.emit('step');
    });
  }

  private tell(messages: Message[]): void {
    for (const message of messages) {
      this.show(message);
      if (message.asks) this.shown.push(message.asks);
      if (message.tone === 'failure') this.hasFailed = true;
    }
  }

  private followWork(): void {
    const ids = this.conversation.recollection.work.map(({ id }) => id);
    for (const [id, stop] of this.following) if (!ids.includes(id)) stop.abort();
    for (const id of ids) if (!this.following.has(id)) void this.follow(id);
  }

  private async follow(id: string): Promise<void> {
    const stop = new AbortController();
    this.following.set(id, stop);
    let isDue = false;
    const look = (): void => {
      if (isDue) return;
      isDue = true;
      void this.step(() => {
        isDue = false;
        return this.conversation.look(id);
      }, id);
    };
    try {
      for await (const { type } of this.client.follow(id, { signal: stop.signal })) if (NEWS.has(type)) look();
      look();
    } catch (error) {
      if (!stop.signal.aborted) await this.step(() => Promise.reject(new Error(messageOf(error))), id);
    }
  }
}
