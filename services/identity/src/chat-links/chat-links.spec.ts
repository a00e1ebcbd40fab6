import { adminAccounts, audit, chatLinks, roles, serviceAccounts, users } from '#lib/contracts';
import { sql } from '#lib/database';
import { ChatLinkService } from '#lib/protocol';
import { eventually, TEST_ADMIN } from '#lib/testing';
import { expectEndedBy, linked, serviceOf, signOut, someSender, starterStanding, status } from '../../test/acting.js';
import * as act from '../../test/granting.js';
import { outcome, People } from '../../test/people.js';

const calls = ChatLinkService.methods.map(({ name }) => `retinue.identity.v1.${name}`);
const extensions = ['bots', 'rival'].map((name) => ({ name, folder: '/x', calls, consumes: [], hears: [] }));

let people, admin, owner, channel;
beforeAll(async () => {
  people = await People.start({}, undefined, extensions);
  admin = await people.login(TEST_ADMIN.email, TEST_ADMIN.password);
  [owner, channel] = [await people.register(), await newChannel()];
});
afterAll(() => people?.services.stop());

const newChannel = async () => serviceOf(people, admin, [await act.create(admin, ['system.chat_link:execute'])]);

describe('a chat link', () => {
  let user;
  beforeEach(async () => (user = await people.colleagueOf(owner, ['role:read', 'task:read'])));
  const newCode = async (person = user) => (await person.call(chatLinks.createCode)).code;
  const redeem = (code, sender = someSender()) => outcome(channel.call(chatLinks.redeem, { code, ...sender }));

  it('acts as its user, within its scopes and their account', async () => {
    const chat = await linked(people, channel, user, ['task:read']);
    const principal = await chat.principal();
    expect(principal).toMatchObject({ user_id: user.id, credential_kind: 'chat_link', credential_id: chat.id });
    const { limits: _limits, ...person } = principal;
    expect((await channel.call(chatLinks.resolve, chat.sender)).principal).toEqual(person);
    expect(await outcome(chat.call(roles.list))).toEqual(act.lacks('role:read'));
    expect(await outcome((await linked(people, channel, admin)).call(adminAccounts.list))).toEqual(status(403));
    expect((await user.call(chatLinks.list)).items).toMatchObject([{ id: chat.id, ...chat.sender }]);
  });

  it('takes a code once, however it is typed', async () => {
    const typed = ` ${(await newCode()).toLowerCase().replace('-', ' – ').replaceAll('0', 'o').replaceAll('1', 'l')}\n`;
    expect((await Promise.all([redeem(typed), redeem(typed)])).sort()).toEqual([status(422), 'accepted']);
  });

  it('takes no code that was replaced, is five minutes old, or whose maker signed out', async () => {
    const [replaced, old] = [await newCode(), await newCode()];
    expect(await redeem(replaced)).toEqual(status(422));
    await people.database.execute(sql`UPDATE chat_codes SET expires_at = expires_at - interval '301 s'`);
    expect(await redeem(old)).toEqual(status(422));
    const last = await newCode();
    await signOut(people, user);
    expect(await redeem(last)).toEqual(status(422));
  });

  it('is not moved to another user, and is resolved only in its workspace and by its channel', async () => {
    const { sender } = await linked(people, channel, user);
    const code = await newCode(owner);
    expect(await redeem(code, sender)).toEqual(status(409));
    expect(await redeem(code)).toBe('accepted');
    expect(await outcome(channel.call(chatLinks.resolve, { ...sender, workspace: 'T2' }))).toEqual(status(404));
    expect(await outcome(admin.call(chatLinks.resolve, sender))).toEqual(status(404));
  });

  it.each([
    ['its user', ({ id }) => user.call(chatLinks.unlink, { id })],
    ['its sender', ({ sender }) => channel.call(chatLinks.unlinkSender, sender)],
  ])('stops, with its work, when %s unlinks it', async (_, unlink) => {
    const chat = await linked(people, channel, user);
    const starter = await chat.principal();
    await expectEndedBy(people, chat, () => unlink(chat), 'unknown');
    expect(await starterStanding(people, starter)).toMatch(/unlinked/);
    expect(await outcome(channel.call(chatLinks.resolve, chat.sender))).toEqual(status(404));
  });

  it('stops while its user is suspended, and loses its tokens with its channel', async () => {
    const own = await newChannel();
    const chat = await linked(people, own, user);
    await expectEndedBy(people, chat, () => owner.call(users.suspend, { id: user.id }), 'suspended');
    expect(await outcome(own.call(chatLinks.resolve, chat.sender))).toEqual(status(409));
    await owner.call(users.activate, { id: user.id });
    await expectEndedBy(people, chat, () => admin.call(serviceAccounts.disable, { id: own.id }), 'unknown');
  });

  it('throttles guesses by sender and overall, and then takes no right code either', async () => {
    await people.database.execute(sql`DELETE FROM throttles`);
    const [code, sender] = [await newCode(), someSender()];
    const guesses = await Promise.all(Array.from({ length: 7 }, () => redeem('00000-00000', sender)));
    expect(guesses.sort()).toEqual([422, 422, 422, 422, 422, 429, 429].map(status));
    expect(await redeem(code, sender)).toMatch(/^429 This sender/);

    await people.database.execute(sql`UPDATE throttles SET spent = 299 WHERE ends_at < now() + interval '61 s'`);
    expect([await redeem('00000-00000'), await redeem(code)]).toEqual([status(422), status(429)]);
    await people.database.execute(sql`DELETE FROM throttles`);
    expect(await redeem(code)).toBe('accepted');
  });
});

describe("a link to an extension's bot", () => {
  const rpc = (method, request, as = 'bots') => people.services.rpcAs(as).call(ChatLinkService.method[method], request);
  const codeOf = (call) =>
    call.then(
      () => 'accepted',
      ({ code }) => code,
    );
  const newCode = async (person = owner) => (await person.call(chatLinks.createCode)).code;
  const senderAt = (key, { account_id } = owner) => ({
    bot: { accountId: account_id, key },
    platform: 'example-chat',
    senderId: someSender().sender_id,
  });
  const redeem = (sender, code) => codeOf(rpc('redeemChatCode', { sender, code, botName: 'Office bot' }));

  async function link(key) {
    const sender = senderAt(key);
    expect(await redeem(sender, await newCode())).toBe('accepted');
    const { token, linkId } = await rpc('resolveChatSender', { sender });
    return people.bearing(token, { id: linkId, sender });
  }

  it('acts as its user, for that extension and that bot alone, and is audited', async () => {
    const { id, sender, principal } = await link('first');
    expect(await principal()).toMatchObject({ user_id: owner.id, credential_kind: 'chat_link', credential_id: id });
    const otherBot = { ...sender, bot: { ...sender.bot, key: 'second' } };
    for (const method of ['resolveChatSender', 'unlinkChatSender']) {
      expect(await codeOf(rpc(method, { sender }, 'rival'))).toBe('NOT_FOUND');
      expect(await codeOf(rpc(method, { sender: otherBot }))).toBe('NOT_FOUND');
    }
    expect(await rpc('unlinkChatBot', { bot: sender.bot }, 'rival')).toMatchObject({ unlinked: 0 });
    expect(await redeem(sender, await newCode())).toBe('CONFLICT');
    expect((await owner.call(chatLinks.list)).items[0]).toMatchObject({ id, bot_name: 'Office bot' });
    await eventually(async () =>
      expect((await owner.call(audit.list, { action: chatLinks.redeem.id, target_id: id })).items).toMatchObject([
        { actor_id: owner.id, outcome: 'success', details: { extension: 'bots' } },
      ]),
    );
  });

  it.each([
    ['its sender unlinks', ({ sender }) => rpc('unlinkChatSender', { sender })],
    ['its bot is retired', ({ sender }) => rpc('unlinkChatBot', { bot: sender.bot })],
  ])('stops when %s', async (key, end) => {
    const chat = await link(key);
    await expectEndedBy(people, chat, () => end(chat), 'unknown');
  });

  it("uses up a code that was shown to another account's bot, or discarded", async () => {
    const strayed = await newCode();
    expect(await redeem(senderAt('theirs', admin), strayed)).toBe('VALIDATION_ERROR');
    expect(await redeem(senderAt('ours'), strayed)).toBe('VALIDATION_ERROR');
    const code = await newCode();
    await rpc('discardChatCode', { code });
    expect(await redeem(senderAt('ours'), code)).toBe('VALIDATION_ERROR');
  });

  it("throttles guesses, and one account's do not stop another's links", async () => {
    await people.database.execute(sql`DELETE FROM throttles`);
    const sender = senderAt('theirs', admin);
    const guesses = await Promise.all(Array.from({ length: 6 }, () => redeem(sender, '00000-00000')));
    expect(guesses.filter((code) => code === 'RATE_LIMITED')).toHaveLength(1);
    await people.database.execute(sql`UPDATE throttles SET spent = 300 WHERE ends_at < now() + interval '61 s'`);
    expect(await redeem(senderAt('theirs', admin), await newCode(admin))).toBe('RATE_LIMITED');
    expect(await redeem(senderAt('ours'), await newCode())).toBe('accepted');
  });
});
