import { eventSubject } from '#lib/messaging';
import { NoticeSchema } from '#lib/protocol';
import { calling, eventually, Gate, inFull, LoopbackApi } from '#lib/testing';
import { linkChatApprove, personAt } from './chat-journey.js';
import { chatRoom } from './chat-room.js';

export default function chatCases(visit) {
  const room = chatRoom(visit);
  const codeOf = async ({ api }) => (await api.chatLinks.createCode()).code;
  let first;

  it('links a person on Telegram, who talks to an agent, and approves and answers a workforce', async () => {
    first = await linkChatApprove(visit, room.telegram.chat());
  });

  it('refuses a restricted agent, throttles guesses, and says little to a stranger', async () => {
    const { owner, agent, bot, person } = first;
    await owner.api.agents.setAccess({ id: agent.id, restricted: true, assigned_user_ids: [] });
    await person.ask('Are you there?', /restricted/);

    const stranger = personAt(room.telegram.chat({ token: person.token }));
    const code = await codeOf(owner);
    const said = [...Array(5).fill('Hello'), ...Array(7).fill('/link 00000-00000'), `/start ${code}`];
    for (const text of said) await stranger.say(text);
    await room.quiet(bot, 8 + said.length);
    expect(stranger.heard().map(({ text }) => /know who|wrong, used|too many/.exec(text)?.[0])).toEqual([
      ...Array(3).fill('know who'),
      ...Array(5).fill('wrong, used'),
      'too many',
    ]);
    expect((await owner.api.chatLinks.list()).items).toHaveLength(1);
    expect((await owner.api.executions.list()).items).toHaveLength(2);
    const kept = await room.query(
      'SELECT job::text FROM chat_jobs job UNION SELECT talk::text FROM conversations talk',
    );
    expect(JSON.stringify(kept) + visit.stack.logs()).not.toContain(code);
  });

  inFull('shows bots in the console', async () => {
    await visit.enter(first.owner, '/channels/bots');
    await visit.row('Office bot').getByText('Working').waitFor();
    await visit.inspect('chat-bots');
    await visit.link('Office bot').click();
    await visit.page.getByText('Scribe (agent)').waitFor();
    await visit.inspect('chat-bot');
    await visit.link('Chat links').last().click();
    await visit.row('through Office bot').waitFor();
  });

  inFull('gives an agent the recent turns, holds what is said during one, and forgets on /new', async () => {
    const gate = new Gate();
    const { person, asks } = await room.linked(({ last }) => gate.opened.then(() => ({ text: `Re: ${last}` })));
    await person.say('One');
    await person.ask('Two', /gets this when/);
    await person.ask('Three', /gets this when/);
    await person.ask('/status', /Scribe is (running|queued).*: One/);
    gate.open();
    await person.next(/^Re: One$/);
    await person.next(/^Re: Two\n\nThree$/);
    expect(asks[1].messages.slice(1).map(({ content }) => content)).toEqual(['One', 'Re: One', 'Two\n\nThree']);
    await person.ask('/new', /new conversation/);
    await person.ask('Four', /^Re: Four$/);
    expect(asks[2].messages).toHaveLength(2);
    await person.ask('/agents', /- Scribe \(chosen\)/);
    await person.ask('/agent Nobody', /No agent that is open to you/);
    await person.ask('/workforces', /- Night Desk/);
    await person.ask('/nonsense', /no command nonsense/);
  });

  inFull('hides a restricted agent from a member, and keeps to the scopes of a link and to suspension', async () => {
    const { owner, agent, another, executions } = await room.linked();
    const member = await visit.newMember(owner);
    const [theirs, narrow] = [another(), another()];
    await theirs.link(member);
    const { code } = await owner.api.chatLinks.createCode({ scopes: ['agent:read'] });
    await narrow.ask(code, /You are linked as/);
    await narrow.ask('Hello', /needs the permission agent:execute/);

    await owner.api.agents.setAccess({ id: agent.id, restricted: true, assigned_user_ids: [owner.user.id] });
    await theirs.ask('Hello', /gone, or is not open to you/);
    await theirs.ask('/agent Scribe', /No agent that is open to you/);
    await theirs.ask('/run Night Desk Go.', /restricted/);
    await owner.api.users.suspend({ id: member.user.id });
    await theirs.ask('/agents', /is suspended/);
    expect(await executions()).toEqual([]);
  });

  inFull("takes no other account's code, and forgets a person who unlinks", async () => {
    const { owner, person, another, asks } = await room.linked();
    await another().ask(`/link ${await codeOf(await visit.newOwner())}`, /not from this bot's account/);
    await person.ask('A secret', /You said/);
    await person.ask('/unlink', /You are unlinked/);
    await person.ask('Hello', /do not know who you are/);
    const member = await visit.newMember(owner);
    await person.link(member);
    await person.ask('/whoami', new RegExp(member.email));
    await person.ask('Hello', /You said: Hello/);
    expect(JSON.stringify(asks[1].messages)).not.toContain('A secret');
  });

  inFull("does nothing for a stale button or another person's press, and burns a code shown to a group", async () => {
    const { owner, bots, bot, person, another, executions } = await room.linked();
    const colleague = another();
    await colleague.link(await visit.newMember(owner));
    const inGroup = ({ userId }) => another({ userId, chatId: -5, type: 'supergroup' });
    const [mine, theirs] = [inGroup(person), inGroup(colleague)];
    await mine.ask('/agents', /only in private chats/);
    await bots.update({ id: bot.id, groups: true });
    await mine.ask('/whoami', /Ask in a private chat/);

    const code = await codeOf(owner);
    await inGroup({}).ask(`/link ${code}`, /no longer works/);
    await another().ask(`/link ${code}`, /wrong, used or expired/);

    const plan = await mine.ask('/run@TestNameBot Night Desk Go.', /proposes this plan/);
    await theirs.approve(plan);
    await theirs.next(/no longer waits for you/);
    expect(await executions()).toMatchObject([{ phase: 'approval' }]);

    await mine.say('/reject Plan it again.');
    const second = await mine.next(/proposes this plan/);
    await mine.approve(plan);
    await mine.next(/no longer waits for you/);
    expect(await executions()).toMatchObject([{ phase: 'approval' }]);
    await mine.approve(second);
    await mine.next(/wants to call write_file/);
    await mine.ask('/cancel', /Night Desk's work is cancelled/);
    expect(await executions()).toMatchObject([{ status: 'cancelled' }]);
  });

  inFull('sends a long reply whole and in order, and offers no approval of what it cannot show', async () => {
    const long = Array.from({ length: 400 }, (_, index) => `Line ${index} 👨‍👩‍👧‍👦 of the reply.`).join('\n');
    const { person, executions } = await room.linked(({ last }) =>
      last === 'Write' ? calling('write_file', { path: 'a', content: 'x'.repeat(21_000) }) : { text: long },
    );
    await person.ask('Talk', /Line 399/);
    const parts = person.heard().slice(1);
    expect(parts.map(({ text }) => text).join('')).toBe(long);
    expect(parts.map(({ text }) => text.length <= 4096 && /^Line \d+ /.test(text))).toEqual([true, true, true, true]);

    const { commands } = await person.ask('Write', /too long to show here/);
    expect(commands).toEqual([expect.stringMatching(/^\/reject/)]);
    await person.ask(commands[0].replace('reject', 'approve'), /not been shown all of it/);
    await person.ask('/approve', /not been shown all of it/);
    expect((await executions())[0]).toMatchObject({ waiting_for: 'approval' });
  });

  inFull('tells of a halt and of a lack of credits, and lets work that began elsewhere ask', async () => {
    const { owner, agent, workforce, person } = await room.linked();
    const start = () => owner.api.executions.start({ id: workforce.id, objective: 'From the console.' });
    const unheard = await start();
    await eventually(async () => expect(await owner.api.executions.get(unheard)).toMatchObject({ phase: 'approval' }));
    await person.ask('/status', /Nothing is under way/);
    await person.ask('/notify on', /asks you here too/);
    const { id } = await start();
    await person.approve(await person.next(/proposes this plan/));
    await person.next(/wants to call write_file/);
    await person.ask('/cancel', /Nothing that was started here/);
    await owner.api.executions.halt({ id });
    await person.next(/Night Desk is halted/);
    await owner.api.executions.cancel({ id });
    await person.next(/was cancelled/);

    const models = [{ id: 'scripted', input_price: 1e9, output_price: 1e9 }];
    await owner.api.providers.update({ id: agent.provider_id, models });
    await person.ask('Hello', /Scribe waits for credits/);
  });

  inFull('asks what became of a call that was cut short, and does not guess', async () => {
    const outside = new LoopbackApi();
    outside.answer = () => undefined;
    await outside.start();
    try {
      const { owner, agent, person, executions } = await room.linked(({ results }) =>
        results.length > 0 ? { text: 'Sent.' } : calling('http_request', { method: 'POST', url: outside.url }),
      );
      await owner.api.agents.update({ id: agent.id, tools: ['http_request'], ask_tools: [] });
      await person.say('Send it.');
      await eventually(() => expect(outside.requests).toHaveLength(1));
      const [{ id }] = await executions();
      await owner.api.executions.halt({ id });
      await person.next(/Scribe is halted/);
      await owner.api.executions.resume({ id });
      const { text, commands } = await person.next(/not known whether that took effect/);
      expect(text).toContain(outside.url);
      await person.ask('/answer perhaps', /happened, again or fail/);
      await person.press(commands[0]);
      await person.next(/^Sent\.$/);
      expect(outside.requests).toHaveLength(1);
    } finally {
      await outside.stop();
    }
  });

  inFull("passes on a notice to its person's private chat alone", async () => {
    const { owner, person, another } = await room.linked();
    const colleague = another();
    await colleague.link(await visit.newMember(owner));
    const { account_id, id: user_id } = owner.user;
    const notice = { account_id, user_id, subject: 'Overdue', text: 'A review is late.', path: '/inbox' };
    await room.query(
      `INSERT INTO outbox (id, subject, payload) VALUES (gen_random_uuid(), $1, $2)`,
      eventSubject(NoticeSchema, 'channels'),
      JSON.stringify(notice),
    );
    expect((await person.next(/Overdue/)).text).toBe(`Overdue\n\nA review is late.\n\n${visit.stack.url}/inbox`);
    expect(colleague.heard()).toHaveLength(1);
  });
}
