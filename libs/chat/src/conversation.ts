import type { Client } from '#lib/client';
import { type Execution, hasEnded, HISTORY_LIMITS } from '#lib/contracts';
import { type Command, commandIn } from './command.js';
import { decide, meantBy, newRef, type Verb } from './decisions.js';
import { isRefusal, Misunderstanding } from './failures.js';
import { groupOf, lookUp } from './names.js';
import type { Recollection, Target, Work } from './recollection.js';
import { requestsOf } from './requests.js';
import { asking, clip, ending, help, type Manner, type Message, stallOf, standing } from './wording.js';

const MAX_TURNS = 20;
const MAX_HELD = 5;
const MAX_WORK = 10;
const MAX_LISTED = 50;

export interface Heard {
  text: string;
  /** The same whenever this message is heard again, so that what it starts is started once. */
  key: string;
  /** Whether a request had reached the person when they wrote this. */
  hasSeen: (ref: string) => boolean;
}

const aside = (text: string): Message[] => [{ text, tone: 'aside' }];

function told(error: unknown): Message[] {
  if (error instanceof Misunderstanding || isRefusal(error)) return [{ text: error.message, tone: 'failure' }];
  throw error;
}

/**
 * One person's talk with agents and workforces, wherever it is held. It acts through their own client, and changes
 * `recollection` as it goes. Call one method at a time. Each throws only what may pass, such as an outage.
 */
export class Conversation {
  /** The executions that were decided on. Each may ask anew without any change of its status. */
  readonly stirred = new Set<string>();

  constructor(
    private readonly client: Client,
    readonly recollection: Recollection,
    private readonly manner: Manner,
    private readonly usualTarget?: Target,
  ) {}

  hear(heard: Heard): Promise<Message[]> {
    const command = commandIn(heard.text);
    return (command ? this.obey(command, heard) : this.talk(heard)).catch(told);
  }

  /** Says what is new about an execution. With `adopt`, also about one that was started elsewhere, once it asks. */
  async look(id: string, { adopt = false } = {}): Promise<Message[]> {
    const known = this.recollection.work.find((work) => work.id === id);
    const hasRoom = this.recollection.work.filter(({ kind }) => kind === 'elsewhere').length < MAX_WORK;
    if (!known && !(adopt && hasRoom)) return [];
    try {
      const execution = await this.client.executions.get({ id });
      return await this.report(execution, known ?? { id, name: execution.workforce_name, kind: 'elsewhere' });
    } catch (error) {
      if (!isRefusal(error) || error.limit) throw error;
      if (!known) return [];
      this.forget(id);
      return [{ text: `${known.name}'s work cannot be followed from here. ${error.message}`, tone: 'failure' }];
    }
  }

  private async obey({ name, rest }: Command, heard: Heard): Promise<Message[]> {
    switch (name) {
      case 'help':
      case 'start':
        return [{ text: help(this.manner) }];
      case 'agents':
      case 'workforces':
        return this.list(name === 'agents' ? 'agent' : 'workforce');
      case 'agent':
      case 'workforce':
        return rest ? this.choose(name, rest) : this.list(name);
      case 'run':
        return this.run(rest, heard.key);
      case 'new':
        return aside(`This is a new conversation.${this.startOver()}`);
      case 'status':
        return this.status();
      case 'cancel':
        return this.cancel();
      case 'approve':
      case 'reject':
      case 'answer':
        return this.decide(name, rest, heard);
      default:
        throw new Misunderstanding(`There is no command ${name}. ${this.manner.prefix}help lists them.`);
    }
  }

  private async talk(heard: Heard): Promise<Message[]> {
    const { asked, held, work } = this.recollection;
    const { text, key } = heard;
    if (!text.trim()) throw new Misunderstanding('I can read only text.');
    const [question, ...others] = asked.filter(({ kind, ref }) => kind === 'question' && heard.hasSeen(ref));
    if (question && others.length === 0) return this.decide('answer', `${question.ref} ${text}`, heard);
    if (question)
      throw new Misunderstanding(`Several questions are open. Use ${this.manner.prefix}answer with the name of one.`);

    const turn = work.find(({ kind }) => kind === 'turn');
    if (!turn && held.length === 0) return this.takeTurn(text, key);
    if (held.length >= MAX_HELD)
      throw new Misunderstanding(`${MAX_HELD} messages already wait, so this one was not kept.`);
    held.push({ text, key });
    return turn ? aside(`${turn.name} gets this when the work in hand is done.`) : this.takeHeld();
  }

  private async takeTurn(objective: string, idempotencyKey: string): Promise<Message[]> {
    const { prefix } = this.manner;
    const target = this.recollection.target ?? this.usualTarget;
    const choices = `${prefix}agents lists the agents, and ${prefix}agent NAME chooses one.`;
    if (!target) throw new Misunderstanding(`Choose whom to talk to. ${choices}`);
    const { executions } = this.client;
    const input = { id: target.id, objective };
    const starting = () =>
      target.kind === 'agent'
        ? executions.ask({ ...input, history: this.recollection.turns }, { idempotencyKey })
        : executions.start(input, { idempotencyKey });
    const started = await this.start('turn', starting).catch((error: unknown) => {
      if (!isRefusal(error) || error.status !== 404) throw error;
      throw new Misunderstanding(`The ${target.kind} of this conversation is gone, or is not open to you. ${choices}`);
    });
    return target.kind === 'agent' ? [] : started;
  }

  private async takeHeld(): Promise<Message[]> {
    const { held } = this.recollection;
    if (!held[0]) return [];
    const messages = await this.takeTurn(held.map(({ text }) => text).join('\n\n'), held[0].key).catch(told);
    this.recollection.held = [];
    return messages;
  }

  private async run(text: string, idempotencyKey: string): Promise<Message[]> {
    const { prefix } = this.manner;
    const found = text ? await lookUp(this.client, 'workforce', text, prefix) : undefined;
    if (!found?.rest) throw new Misunderstanding(`Give a workforce and an objective: ${prefix}run WORKFORCE objective`);
    return this.start('run', () =>
      this.client.executions.start({ id: found.id, objective: found.rest }, { idempotencyKey }),
    );
  }

  private async start(kind: Work['kind'], starting: () => Promise<Execution>): Promise<Message[]> {
    if (this.own.length >= MAX_WORK)
      throw new Misunderstanding(`A conversation can have ${MAX_WORK} executions under way. Wait, or cancel them.`);
    const { id, workforce_name: name } = await starting();
    this.recollection.work.push({ id, name, kind });
    return aside(`${name} has started.`);
  }

  private async list(kind: Target['kind']): Promise<Message[]> {
    const { items, pagination } = await groupOf(this.client, kind).list({ per_page: MAX_LISTED });
    if (items.length === 0) return [{ text: `No ${kind} is open to you.` }];
    const chosen = (this.recollection.target ?? this.usualTarget)?.id;
    const lines = items.map(({ id, name }) => `- ${name}${id === chosen ? ' (chosen)' : ''}`);
    if (pagination.total_count > items.length) lines.push(`and ${pagination.total_count - items.length} more`);
    const usage = kind === 'agent' ? 'agent NAME talks to one.' : 'run WORKFORCE objective starts one.';
    return [{ text: `${lines.join('\n')}\n\n${this.manner.prefix}${usage}` }];
  }

  private async choose(kind: Target['kind'], text: string): Promise<Message[]> {
    const { id, name, rest } = await lookUp(this.client, kind, text, this.manner.prefix);
    if (rest) throw new Misunderstanding(`Do you mean ${name}? Give the name alone.`);
    this.recollection.target = { kind, id };
    return aside(`You are talking to ${name}.${this.startOver()}`);
  }

  /** A turn that is under way still reports, and no longer holds up the next. */
  private startOver(): string {
    for (const work of this.own) work.kind = 'run';
    this.recollection.turns = [];
    return this.recollection.held.splice(0).length > 0 ? ' The messages that waited were not sent.' : '';
  }

  /** It also makes up for any news that did not arrive. */
  private async status(): Promise<Message[]> {
    const [lines, messages] = [[] as string[], [] as Message[]];
    for (const work of [...this.recollection.work]) {
      const execution = await this.client.executions.get({ id: work.id }).catch((error: unknown) => {
        if (!isRefusal(error)) throw error;
        lines.push(`${work.name}: ${error.message}`);
        if (!error.limit) this.forget(work.id);
      });
      if (!execution) continue;
      if (!hasEnded(execution.status)) lines.push(standing(execution));
      messages.push(...(await this.report(execution, work, { again: true }).catch(told)));
    }
    if (lines.length + messages.length === 0) lines.push('Nothing is under way.');
    return lines.length > 0 ? [{ text: lines.join('\n') }, ...messages] : messages;
  }

  private async cancel(): Promise<Message[]> {
    const messages: Message[] = [];
    this.recollection.held = [];
    for (const { id, name } of this.own) {
      try {
        await this.client.executions.cancel({ id });
        this.forget(id);
        messages.push(...aside(`${name}'s work is cancelled.`));
      } catch (error) {
        messages.push(...(isRefusal(error) && error.status === 409 ? await this.look(id) : told(error)));
      }
    }
    return messages.length > 0 ? messages : aside('Nothing that was started here is under way.');
  }

  private async decide(verb: Verb, rest: string, { hasSeen }: Heard): Promise<Message[]> {
    const { meant, words } = meantBy(verb, rest, this.recollection.asked, hasSeen, this.manner);
    this.stirred.add(meant.execution_id);
    return aside(await decide(this.client, this.recollection, { meant, verb, words }, this.manner));
  }

  private async report(execution: Execution, work: Work, { again = false } = {}): Promise<Message[]> {
    const { recollection, manner } = this;
    const { id, status, open_requests } = execution;
    const isKnown = recollection.work.includes(work);
    if (hasEnded(status)) return isKnown ? this.end(execution, work) : [];

    const mayAsk = status === 'waiting' || open_requests > 0;
    const { requests, shortOf } = mayAsk ? await requestsOf(this.client, execution) : { requests: [], shortOf: null };
    const stall = stallOf(execution, shortOf, manner);
    const messages: Message[] = stall && (again || stall !== work.stall) ? [{ text: stall, tone: 'failure' }] : [];
    work.stall = stall;

    const before = recollection.asked.filter(({ execution_id }) => execution_id === id);
    recollection.asked = recollection.asked.filter((each) => !before.includes(each));
    for (const request of requests) {
      const { kind, digest } = request;
      const old = before.find((each) => each.digest === digest);
      const asked = old ?? { ref: newRef(), execution_id: id, kind, digest };
      recollection.asked.push(asked);
      if (again || !old) messages.push(asking(request, asked.ref, id, manner));
    }
    if (!isKnown && messages.length > 0) recollection.work.push(work);
    return messages;
  }

  private async end(execution: Execution, { id, kind }: Work): Promise<Message[]> {
    const { objective, result, status, agent_id } = execution;
    const isReply = kind === 'turn' && agent_id !== null;
    this.forget(id);
    if (isReply && status === 'completed' && result?.trim()) {
      const { turns } = this.recollection;
      const turn = (role: 'user' | 'agent', text: string) => ({
        role,
        text: clip(text.trim(), HISTORY_LIMITS.characters),
      });
      this.recollection.turns = [...turns, turn('user', objective), turn('agent', result)].slice(-MAX_TURNS);
    }
    return [ending(execution, isReply, this.manner), ...(kind === 'turn' ? await this.takeHeld() : [])];
  }

  private forget(id: string): void {
    const { recollection } = this;
    recollection.work = recollection.work.filter((work) => work.id !== id);
    recollection.asked = recollection.asked.filter(({ execution_id }) => execution_id !== id);
  }

  private get own(): Work[] {
    return this.recollection.work.filter(({ kind }) => kind !== 'elsewhere');
  }
}
