import { eventually, inFull } from '#lib/testing';
import { newBot, newOffice, personAt } from './chat-journey.js';
import { chatRoom } from './chat-room.js';

export default function chatBotCases(visit) {
  const room = chatRoom(visit);
  const isCall = ({ url }, method) => url.endsWith(`/${method}`);

  /** `telegram-test-api` sends no secret with a webhook, so the test posts the updates. */
  async function hooked(script = undefined) {
    const office = await newOffice(visit, room.model, script);
    const chat = room.telegram.chat();
    const bot = await newBot(visit, office, chat, { polling: false });
    const [{ url, secret_token }] = room.telegram.calls(chat.token, 'setWebhook');
    let updates = 0;
    async function post(text, update_id = ++updates, secret = secret_token) {
      const body = JSON.stringify({ update_id, message: chat.client.makeMessage(text) });
      const headers = { 'content-type': 'application/json', 'x-telegram-bot-api-secret-token': secret };
      return (await fetch(url, { method: 'POST', headers, body })).status;
    }
    const person = personAt({ ...chat, say: post });
    await person.link(office.owner);
    return { ...office, bot, person, post };
  }

  it('runs a redelivered message once, and none that is forged', async () => {
    const { owner, bot, person, post } = await hooked();
    expect(await post('Forged', 50, 'wrong')).toBe(401);
    expect(await Promise.all([post('Once', 50), post('Once', 50)])).toEqual([200, 200]);
    await person.next(/You said: Once/);
    expect(await post('Once', 50)).toBe(200);
    await room.quiet(bot, 2);
    expect((await owner.api.executions.list()).items).toMatchObject([{ objective: 'Once' }]);
  });

  inFull('runs a message once if it is killed between starting the work and noting that', async () => {
    const { owner, bot, person } = await hooked();
    await person.ask('/whoami', /You are linked as/);
    await room.quiet(bot, 2);
    const started = async () => (await owner.api.executions.list()).items;
    await room.query(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''Refused.''; END';
      CREATE TRIGGER refuse BEFORE UPDATE OF work_ids ON conversations FOR EACH ROW EXECUTE FUNCTION refuse()`);
    await person.say('Only once');
    await eventually(async () => expect(await started()).toMatchObject([{ status: 'completed' }]));
    await visit.stack.killService('channels');
    await room.query('DROP FUNCTION refuse CASCADE');
    await eventually(() => person.next(/You said: Only once/), { timeoutMs: 90_000 });
    expect(await started()).toHaveLength(1);
  });

  inFull('keeps replies in order through refusals, and sends no button after a part that was lost', async () => {
    const { bots, bot, person } = await room.linked(({ kind }) => {
      const subtasks = [{ id: 'a', agent: 'Scribe', title: 'A', instructions: 'x '.repeat(3000), depends_on: [] }];
      if (kind === 'plan') return { calls: [{ name: 'submit_plan', input: { strategy: 'Long.', subtasks } }] };
    });
    const refusals = [
      [429, { ok: false, description: 'Too Many Requests', parameters: { retry_after: 1 } }],
      [502, {}],
    ];
    room.telegram.intercept = (request) => (isCall(request, 'sendMessage') ? refusals.shift() : undefined);
    for (const command of ['/agents', '/workforces', '/whoami']) await person.say(command);
    for (const reply of [/- Scribe/, /- Night Desk/, /You are linked/]) await person.next(reply);
    expect([refusals, person.heard().length]).toEqual([[], 4]);

    const quoting = [400, { ok: false, description: `Bad Request: /bot${person.token}/sendMessage` }];
    room.telegram.intercept = ({ body }) => (body.includes('proposes this plan') ? quoting : undefined);
    await person.ask('/run Night Desk Go.', /has started/);
    await eventually(async () => expect((await bots.get(bot)).last_error).toMatch(/400: Bad Request: .*\[hidden\]/));
    await person.ask('/approve', /Say which one/);
    expect(person.heard().flatMap(({ commands }) => commands)).toEqual([]);
    expect(JSON.stringify(await bots.list()) + visit.stack.logs()).not.toContain(person.token.slice(4));

    room.telegram.intercept = undefined;
    expect((await person.ask('/status', /Approve: /)).commands).toHaveLength(2);
  });

  inFull('ends every link when the credentials are replaced, and when the bot is removed', async () => {
    const { owner, bots, bot, person } = await room.linked();
    await bots.replaceCredentials({ id: bot.id, credentials: person.credentials });
    expect((await owner.api.chatLinks.list()).items).toEqual([]);
    await person.ask('Hello', /do not know who you are/);
    await person.link(owner);
    await bots.remove(bot);
    expect((await owner.api.chatLinks.list()).items).toEqual([]);
    expect(
      await room.query('SELECT FROM spent_epochs UNION ALL SELECT FROM chat_jobs WHERE bot_id = $1', bot.id),
    ).toEqual([]);
  });

  inFull(
    'polls a bot from one replica at a time, and from the other, which paces its replies, when that one stops',
    async () => {
      const { bot, person } = await room.linked();
      const replica = await visit.stack.addReplica('channels', { RETINUE_CHANNELS_PACING: 'on' });
      const pollerOf = async () => (await room.query('SELECT poller FROM chat_bots WHERE id = $1', bot.id))[0].poller;
      const before = await pollerOf();
      for (let index = 0; index < 10; index++) await person.say(`/nonsense${'x'.repeat(index)}`);
      for (let index = 0; index < 10; index++) await person.next(new RegExp(`nonsense${'x'.repeat(index)}\\.`));
      expect(await pollerOf()).toBe(before);

      await visit.stack.stopService('channels');
      await person.ask('Still there?', /You said: Still there\?/);
      expect(await pollerOf()).not.toBe(before);
      await Promise.all([person.say('/whoami'), person.say('/whoami')]);
      await room.quiet(bot, 14);
      const starts = `SELECT begun_at FROM chat_jobs WHERE bot_id = $1 AND batch IS NOT NULL ORDER BY id DESC LIMIT 2`;
      const [later, earlier] = await room.query(starts, bot.id);
      expect(later.begun_at - earlier.begun_at).toBeGreaterThanOrEqual(1000);
      await visit.stack.startService('channels');
      await visit.stack.stopService(replica);
    },
  );

  inFull('prunes what is old when it starts', async () => {
    const { bot, person, another } = await room.linked();
    await person.ask('Hello', /You said/);
    await another().ask('Hello', /do not know/);
    await room.quiet(bot, 3);
    await room.query(`UPDATE conversations SET heard_at = now() - interval '31 days' WHERE bot_id = $1`, bot.id);
    await room.query(`UPDATE chat_jobs SET created_at = now() - interval '4 days' WHERE bot_id = $1`, bot.id);
    await visit.stack.stopService('channels');
    await visit.stack.startService('channels');
    await eventually(async () =>
      expect(await room.query('SELECT sender_id, recollection FROM conversations WHERE bot_id = $1', bot.id)).toEqual([
        { sender_id: String(person.userId), recollection: null },
      ]),
    );
    await room.quiet(bot, 0);
  });

  inFull('is added, tested, changed and removed in the console', async () => {
    const { page, button, dialog } = visit;
    const { owner, bots } = await newOffice(visit, room.model);
    await visit.withExtension('channels');
    await eventually(() => bots.list());
    await visit.enter(owner, '/channels/bots');
    await visit.inspect('chat-bots-empty');
    await button('Add a bot').click();
    await dialog().getByLabel('Platform', { exact: true }).selectOption('feishu');
    await visit.inspect('chat-bot-new');
    await dialog().getByLabel('Platform', { exact: true }).selectOption('telegram');
    await dialog().getByLabel('Name').fill('Desk bot');
    await dialog().getByLabel('Token').fill(room.telegram.newToken());
    await dialog().getByLabel('API address').fill(room.telegram.relay.url);
    await dialog().getByLabel('Messages go to').selectOption({ label: 'Night Desk (workforce)' });
    await dialog().getByLabel('Ask the platform for messages').uncheck();
    const unauthorized = (request) =>
      isCall(request, 'getMe') ? [401, { ok: false, description: 'Unauthorized' }] : undefined;
    room.telegram.intercept = unauthorized;
    await button('Add bot').click();
    await dialog().getByText('Telegram answered getMe with 401').waitFor();
    await visit.expectRefusal(422);
    room.telegram.intercept = undefined;
    await button('Add bot').click();
    await page.getByRole('group', { name: 'Webhook address' }).waitFor();

    room.telegram.intercept = unauthorized;
    await button('Test').click();
    await page.getByText('Its last call failed.').waitFor();
    await visit.inspect('chat-bot-failing');
    room.telegram.intercept = undefined;
    await button('Test').click();
    await page.getByText('No message yet').waitFor();

    await visit.choose('Desk bot', 'Edit');
    await dialog().getByLabel('Work in group chats too').check();
    await button('Save').click();
    await page.getByText('Private and groups').waitFor();
    await visit.choose('Desk bot', 'Replace credentials');
    await dialog().getByLabel('Token').fill(room.telegram.newToken());
    await button('Replace and unlink').click();
    await page.getByText('The credentials are replaced.').waitFor();
    await visit.choose('Desk bot', 'Switch off');
    await page.getByText('Desk bot is off.').waitFor();
    expect((await bots.list()).items).toMatchObject([{ state: 'disabled', talks_to: { kind: 'workforce' } }]);
    await visit.choose('Desk bot', 'Remove');
    await button('Remove').click();
    await page.getByText('No chat bot yet').waitFor();
  });
}
