import {
  adapter,
  against,
  bot,
  CHOICES,
  failure,
  HOUR_MS,
  one,
  peer,
  receive,
  refused,
  send,
} from '../../test/platforms/harness.js';
import { ownWays } from '../../test/platforms/own-ways.cases.js';
import { FeishuStandIn } from '../../test/platforms/feishu.stand-in.js';
import { QqStandIn } from '../../test/platforms/qq.stand-in.js';
import { SlackStandIn } from '../../test/platforms/slack.stand-in.js';
import { feishu } from './feishu/feishu.js';
import { qq } from './qq/qq.js';
import { slack } from './slack/slack.js';

describe.each([
  ['Slack', slack, SlackStandIn, 'bot_token'],
  ['Feishu', feishu, FeishuStandIn, 'app_secret'],
  ['QQ', qq, QqStandIn, 'app_secret'],
])('%s, like any platform,', (_, tested, StandIn, secretName) => {
  against(tested, StandIn);

  it('names its bot, and refuses wrong credentials for good without repeating them', async () => {
    expect(bot.self.name).toBe('helper');
    const wrong = { ...bot, epoch: '2', credentials: { ...bot.credentials, [secretName]: 'xoxb-wrong' } };
    expect(await failure(adapter.identify(wrong))).toEqual([expect.stringMatching(/refused: .*invalid/), undefined]);
    peer.upcoming.push([
      400,
      { ok: false, code: 1, ...Object.fromEntries(['error', 'msg', 'message'].map((key) => [key, 'Not xoxb-wrong'])) },
    ]);
    expect((await failure(adapter.identify(wrong)))[0]).toMatch(/Not \[hidden\]/);
  });

  it('answers the check of its address', () => {
    const { request, expected } = peer.handshake();
    const { answer, messages } = receive(request);
    expect([answer.status, JSON.parse(answer.body), messages]).toEqual([200, expected, []]);
  });

  it('reads what a person typed, in private and in a group, and answers each where it was said', async () => {
    const text = 'Is 1 < 2 && "你好" &amp; 😀?';
    const [direct, group] = [one(peer.message(text)), one(peer.groupMessage(text))];
    const sender = { text, sender_id: peer.person, workspace: direct.workspace };
    expect([direct, group]).toMatchObject([
      { ...sender, isPrivate: true },
      { ...sender, isPrivate: false },
    ]);
    expect(one(peer.message('More.')).chat).toBe(direct.chat);
    expect(group.chat).not.toBe(direct.chat);
    for (const message of [direct, group]) await send(message, text);
    expect(peer.sent).toMatchObject([{ text }, { text }]);
  });

  it('gives a redelivery the id of the first, and the same words again another', () => {
    const request = peer.message('Once.');
    expect(one(peer.again(request)).id).toBe(one(request).id);
    expect(one(peer.message('Once.')).id).not.toBe(one(request).id);
  });

  it('refuses what is unsigned, signed with another secret, changed, old or from the future', () => {
    const request = peer.message('Hello.');
    for (const name of adapter.headers) {
      refused({ ...request, headers: { ...request.headers, [name]: undefined } });
      refused({ ...request, headers: { ...request.headers, [name]: `1${request.headers[name]}` } });
    }
    refused(peer.message('Hello.', { secret: 'another' }));
    refused({ ...request, body: peer.message('Other.').body });
    refused(peer.message('Hello.', { at: Date.now() - 9 * HOUR_MS }));
    refused(peer.message('Hello.', { at: Date.now() + HOUR_MS }));
    for (const body of ['', 'null', '{', '[]', '{"encrypt":"AA=="}']) refused({ headers: {}, body });
  });

  it("shows any platform's mentions and links as text", async () => {
    const text =
      '<!channel> <@U1> @everyone <at user_id="all"></at> <at id=all></at> <qqbot-at-everyone /> [a](b) <b|c> *d*';
    const said = one(peer.groupMessage('Hello.'));
    await send(said, text);
    await send(said, text, { seq: 2, choices: CHOICES });
    expect(peer.sent).toMatchObject(Array(2).fill({ text, hasMarkup: false }));
  });

  it.each(['a', '汉', '😀', '&', '"', '\n.', '\u0001', '<at <@'])(
    'takes the longest run of %j that fits',
    async (unit) => {
      let count = 0;
      for (let more = 2 ** 15; more >= 1; more /= 2) if (adapter.fits(unit.repeat(count + more))) count += more;
      expect(count).toBeGreaterThan(100);
      await send(one(peer.message('Hello.')), unit.repeat(count), { choices: CHOICES });
      expect(peer.sent).toMatchObject([{ text: unit.repeat(count) }]);
      expect(await failure(send(one(peer.message('More.')), unit.repeat(count * 3), { choices: CHOICES }))).not.toBe(
        'sent',
      );
    },
  );

  it('does not read an answer without end', async () => {
    peer.upcoming.push([200, { ok: true, code: 0, id: 'sent', padding: 'a'.repeat(300_000) }]);
    expect(await failure(send(one(peer.message('Hello.')), 'Hi.'))).toEqual([
      expect.stringMatching(/HTTP 200/),
      undefined,
    ]);
  });

  it('says to try again after a 429, for as long as it was told, and after an outage', async () => {
    const said = one(peer.message('Hello.'));
    const header = adapter === feishu ? 'x-ogw-ratelimit-reset' : 'retry-after';
    peer.upcoming.push([429, {}, { [header]: '7' }], [502, '<html>'], [200, '<html>']);
    const waits = [];
    for (let tries = 0; tries < 3; tries++) waits.push((await failure(send(said, 'Hi.')))[1]);
    expect(waits).toEqual([7000, 0, undefined]);
  });
});

describe.each([
  ['Feishu', feishu, FeishuStandIn, '/internal'],
  ['QQ', qq, QqStandIn, '/getAppAccessToken'],
])('%s, whose tokens expire,', (_, tested, StandIn, tokenPath) => {
  against(tested, StandIn);
  const sendThree = () => Promise.all([1, 2, 3].map(() => send(one(peer.message('Hello.')), 'Hi.')));

  it('keeps one token, and gets one more for all the calls that find it ended', async () => {
    await sendThree();
    expect(peer.calls(tokenPath)).toBe(1);
    peer.tokens.clear();
    await sendThree();
    expect([peer.calls(tokenPath), peer.sent.length]).toEqual([2, 6]);
  });

  it('does not keep a token that is about to end, a failure, or one of earlier credentials', async () => {
    bot.epoch = '2';
    peer.tokenSeconds = 30;
    peer.upcoming.push([503, {}]);
    expect((await failure(adapter.identify(bot)))[1]).toBe(0);
    await adapter.identify(bot);
    await adapter.identify(bot);
    expect(peer.calls(tokenPath)).toBe(4);
  });

  it('sends a message once, however often it is tried', async () => {
    const said = one(peer.message('Hello.'));
    for (let tries = 0; tries < 2; tries++) await send(said, 'Hi.', { key: 'k'.repeat(100) });
    expect(peer.sent).toHaveLength(1);
  });
});

describe.each([
  ['Slack', slack, SlackStandIn],
  ['Feishu', feishu, FeishuStandIn],
])('%s, which has buttons,', (_, tested, StandIn) => {
  against(tested, StandIn);

  it.each(['message', 'groupMessage'])('reads a press under a %s as its command, in the same chat', async (kind) => {
    const said = one(peer[kind]('Hello.'));
    await send(said, 'May I?', { choices: CHOICES });
    const request = peer.pressing('/reject 1');
    const { chat, isPrivate, workspace, sender_id } = said;
    expect(one(request)).toMatchObject({ chat, isPrivate, workspace, sender_id, text: '/reject 1', isPress: true });
    expect(one(peer.again(request)).id).toBe(one(request).id);
    expect(one(peer.pressing('/reject 1')).id).not.toBe(one(request).id);
    await send(one(request), 'Rejected.');
    expect(peer.sent).toHaveLength(2);
  });
});

ownWays();
