import { clientOf } from '#lib/client';
import { calling, completing, eventually, ScriptedModel } from '#lib/testing';
import { channelsApi } from '../../services/channels/src/api/index.js';

/** One person in one chat, on a stand-in for a platform. */
export interface StandIn {
  platform: string;
  apiBase: string;
  credentials: Record<string, string>;
  /** Told of the bot, which has its `webhook_url`, before anything is said. */
  attach?(bot): unknown;
  say(text: string): Promise<unknown>;
  press?(command: string): Promise<unknown>;
  /** All that the bot has sent to the chat so far. */
  heard(): { text: string; commands: string[] }[];
}

/** An agent says back what it is told. A workforce's writes a file, asks a question, and delivers the answer. */
export function usualScript({ kind, round, last, task }) {
  if (kind === 'solo') return { text: `You said: ${last}` };
  if (kind === 'synthesis') return { text: /For [^.]*\./.exec(task.slice(task.lastIndexOf('For ')))?.[0] ?? 'Done.' };
  if (kind !== 'subtask') return undefined;
  if (round === 0) return calling('write_file', { path: 'notes.md', content: '<b>&amp; "notes"' });
  return round === 1 ? calling('ask_human', { question: 'Who will read it?' }) : completing(`For ${last}.`);
}

/** An account with an agent, Scribe, who asks before it writes, and its workforce, Night Desk, whose plans wait. */
export async function newOffice(visit, model, script = usualScript) {
  const owner = await visit.newOwner();
  const { api } = owner;
  const { url, asks } = model.endpoint(script);
  const provider = await api.providers.create({
    name: 'Scripted',
    type: 'openai-compatible',
    base_url: url,
    models: [{ id: 'scripted' }],
  });
  const tools = { tools: ['write_file'], ask_tools: ['write_file'] };
  const fields = { instructions: 'Be brief.', provider_id: provider.id, model: 'scripted', ...tools };
  const agent = await api.agents.create({ name: 'Scribe', ...fields });
  const workforce = await api.workforces.create({
    name: 'Night Desk',
    leader_id: agent.id,
    agent_ids: [agent.id],
    approval: 'manual',
  });
  const { access_token: token } = await api.auth.login({ email: owner.email, password: owner.password });
  const { bots } = clientOf(channelsApi, { baseUrl: visit.stack.url, token });
  return { owner, token, agent, workforce, asks, bots };
}

export async function newBot(visit, { bots, agent }, standIn: StandIn, more = {}) {
  await visit.withExtension('channels');
  await eventually(() => bots.list());
  const { platform, credentials, apiBase: api_base } = standIn;
  const talks_to = { kind: 'agent', id: agent.id };
  const bot = await bots.create({ platform, name: 'Office bot', credentials, api_base, talks_to, ...more });
  await standIn.attach?.(bot);
  return bot;
}

/** Reads a chat as its person does: each message once, in order. */
export function personAt(standIn: StandIn) {
  let read = 0;
  const next = (pattern) =>
    eventually(() => {
      const unread = standIn.heard().slice(read);
      const index = unread.findIndex(({ text }) => pattern.test(text));
      if (index < 0) throw new Error(`Nothing like ${pattern} has come, only: ${JSON.stringify(unread)}`);
      read += index + 1;
      return unread[index];
    });
  const ask = (text, pattern) => standIn.say(text).then(() => next(pattern));
  return {
    ...standIn,
    next,
    ask,
    link: async ({ api }) => ask(`!link ${(await api.chatLinks.createCode()).code}`, /You are linked as/),
    /** By its button if there is one, and otherwise as the text says. */
    approve: ({ text, commands }) =>
      standIn.press ? standIn.press(commands[0]) : standIn.say(/Approve: (.+)/.exec(text)[1]),
  };
}

/** What every platform must do. Gives the office, the bot and the person, for whatever else a test has to check. */
export async function linkChatApprove(visit, standIn: StandIn) {
  const model = await ScriptedModel.start();
  try {
    const office = await newOffice(visit, model);
    const { owner, workforce } = office;
    const bot = await newBot(visit, office, standIn);
    const person = personAt(standIn);

    await person.ask('Hello', /I do not know who you are.*link CODE/);
    expect((await owner.api.executions.list()).items).toEqual([]);
    await person.link(owner);
    expect((await owner.api.chatLinks.list()).items).toMatchObject([{ platform: bot.platform, bot_name: bot.name }]);
    await person.ask('Good morning', /^You said: Good morning$/);

    await person.approve(await person.ask('!run night desk Write the notes.', /proposes this plan/));
    const call = await person.next(/wants to call write_file/);
    expect(call.text).toContain('{"path":"notes.md","content":"<b>&amp; \\"notes\\""}');
    expect((await owner.api.workforces.files({ id: workforce.id })).items).toEqual([]);
    await person.approve(call);
    await person.next(/Who will read it\?/);
    await person.ask('the morning shift', /Night Desk has finished.*For the morning shift\./s);

    const { items } = await owner.api.executions.list();
    expect(items).toMatchObject([{ objective: 'Write the notes.' }, { objective: 'Good morning' }]);
    expect((await owner.api.executions.receipt({ id: items[0].id })).started_by).toMatchObject({
      user_id: owner.user.id,
      credential_kind: 'chat_link',
    });
    expect(model.faults).toEqual([]);
    return { ...office, bot, person };
  } finally {
    await model.stop();
  }
}
