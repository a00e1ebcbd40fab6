import { randomUUID } from 'node:crypto';
import { FeishuStandIn } from '../../test/platforms/feishu.stand-in.js';
import { QqStandIn } from '../../test/platforms/qq.stand-in.js';
import { SlackStandIn } from '../../test/platforms/slack.stand-in.js';
import { decrypt } from './feishu/envelope.js';
import { feishu } from './feishu/feishu.js';
import { qq, tokenHostOf } from './qq/qq.js';
import { checkSigned, proofOf } from './qq/signature.js';
import { slack } from './slack/slack.js';

const HOUR_MS = 3_600_000;
const CHOICES = [
  { label: 'Approve', command: '/approve 1' },
  { label: 'Reject', command: '/reject 1' },
];

let peer, bot, adapter;

/** Each test has a new bot on a new stand-in. */
function against(tested, StandIn) {
  beforeEach(async () => {
    [adapter, peer] = [tested, await new StandIn().start()];
    const credentials = adapter.credentials.parse(peer.credentials);
    bot = { id: randomUUID(), epoch: '1', credentials, apiBase: peer.apiBase, fetch };
    bot.self = await adapter.identify(bot);
  });
  afterEach(() => peer.stop());
}

function receive({ headers, body }) {
  const named = Object.fromEntries(adapter.headers.map((name) => [name, headers[name]]));
  return adapter.receive(bot, { method: 'POST', url: '/', headers: named, body: Buffer.from(body) });
}
const one = (request) => receive(request).messages.at(0);
const refused = (request, code = 'UNAUTHENTICATED') =>
  expect(() => receive(request)).toThrow(expect.objectContaining({ code }));
const send = ({ address }, text, more = {}) => adapter.send(bot, address, { text, key: randomUUID(), seq: 1, ...more });
const failure = (promise) => promise.then(() => 'sent').catch(({ message, retryAfterMs }) => [message, retryAfterMs]);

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

describe('Slack', () => {
  against(slack, SlackStandIn);

  it('acknowledges and ignores bots, itself, edits, and what in a channel is not for it', () => {
    const others = [
      { bot_id: 'B1' },
      { user: peer.botUser },
      { subtype: 'message_changed' },
      { subtype: 'bot_message' },
      { type: 'reaction_added' },
      { channel: 'C0CHANNEL', channel_type: 'channel' },
      { channel: 'G0GROUP', channel_type: 'mpim' },
    ];
    for (const event of others)
      expect(receive(peer.event({ text: 'Hello.', ...event }))).toEqual({ answer: { status: 200 }, messages: [] });
    refused(peer.signed('{'), 'BAD_REQUEST');
    refused(peer.message('Hello.', { at: Date.now() - 301_000 }));
  });

  it('answers a mention in a thread under it, and goes on in that thread', async () => {
    const first = one(peer.groupMessage('Hello.', { ts: '1.000001' }));
    expect(one(peer.groupMessage('More.', { thread_ts: '1.000001' })).chat).toBe(first.chat);
    await send(first, 'Hi.');
    expect(peer.sent).toMatchObject([{ channel: 'C0CHANNEL', thread_ts: '1.000001' }]);
  });

  it.each([
    ['<https://a.example/?b=1&amp;c=2>', 'https://a.example/?b=1&c=2'],
    ['<http://notes.md|notes.md> to <mailto:a@b.example|a@b.example>', 'notes.md to a@b.example'],
    ['<https://a.example|this>', 'this (https://a.example)'],
    ['<@U2> in <#C1|general>, <!here> <!subteam^S1|@ops>', '@U2 in #general, @here @ops'],
    ['&lt;@U2&gt; &amp;lt;', '<@U2> &lt;'],
  ])('reads %s', (text, typed) => expect(one(peer.event({ text })).text).toBe(typed));
});

describe('Feishu', () => {
  against(feishu, FeishuStandIn);

  // The example in Feishu's guide to the encrypt key.
  it('decrypts the published example', () =>
    expect(decrypt('P37w+VZImNgPEO1RBhJ6RtKl7n6zymIbEG1pReEzghk=', 'test key')).toBe('hello world'));

  it("refuses another app's token or id, and takes a redelivery after seven hours", () => {
    refused(peer.handshake('another').request);
    refused(peer.message('Hello.', { token: 'another' }));
    refused(peer.message('Hello.', { app_id: 'another' }));
    refused({
      headers: {},
      body: JSON.stringify({ type: 'url_verification', challenge: 'a', token: peer.credentials.verification_token }),
    });
    expect(one(peer.again(peer.message('Late.', { at: Date.now() - 7.2 * HOUR_MS }))).text).toBe('Late.');
  });

  it('ignores bots, other events, a group that mentions another, and a card that was carried elsewhere', async () => {
    await send(one(peer.message('Hello.')), 'May I?', { choices: CHOICES });
    const mentions = [{ key: '@_user_1', id: { open_id: 'ou_other' }, name: 'Other' }];
    const requests = [
      peer.groupMessage('Hello.', { sender_type: 'bot' }),
      peer.groupMessage('Hello.', { mentions }),
      peer.event('im.chat.updated_v1', {}),
      peer.pressing('/approve 1', 'oc_group'),
    ];
    expect(requests.flatMap((request) => receive(request).messages)).toEqual([]);
  });

  it('reads rich text and mentions, and a picture as no text', () => {
    const mentions = [{ key: '@_user_10', id: { open_id: 'ou_other' }, name: 'Other' }];
    const lines = [
      [
        { tag: 'at', user_id: '@_user_10' },
        { tag: 'text', text: ' says' },
      ],
      [
        { tag: 'a', text: 'this', href: 'https://a.example' },
        { tag: 'img', image_key: 'img_1' },
      ],
    ];
    const content = JSON.stringify({ title: 'News', content: lines });
    expect(one(peer.received({ message_type: 'post', content, mentions })).text).toBe(
      'News\n@Other says\nthis (https://a.example)',
    );
    expect(one(peer.received({ message_type: 'image', content: '{"image_key":"img_1"}' })).text).toBe('');
  });

  it('replies to a message in a group, or to the group if that was recalled', async () => {
    const said = one(peer.groupMessage('Hello.'));
    await send(said, 'One.');
    peer.recalled.add(said.id);
    await send(said, 'Two.');
    expect(peer.sent).toMatchObject([{ replyTo: said.id }, { replyTo: undefined, chat: 'oc_group' }]);
  });
});

describe('QQ', () => {
  against(qq, QqStandIn);

  // From QQ's guide to callbacks, in tencent-connect/bot-docs.
  it('signs the published check of an address', () =>
    expect(proofOf('Arq0D5A61EgUu4OxUvOp', '1725442341', 'DG5g3B4j9X2KOErG', new Date(1725442341_000))).toBe(
      '87befc99c42c651b3aac0278e71ada338433ae26fcb24307bdc5ad38c1adc2d01bcfcadc0842edac85e85205028a1132afe09280305f13aa6909ffc2d652c706',
    ));

  // From the tests of tencent-connect/botgo.
  it('verifies the published event', () => {
    const headers = {
      'x-signature-timestamp': '1728981195',
      'x-signature-ed25519':
        'e949b5b94ef4103df903fb031d1d16e358db3db83e79e117edd404c8508be3ce8a76d7bad1bed353194c126a1a5915b4ad8b5288c1191cc53a12acffccd82004',
    };
    const body = Buffer.from(
      '{"id":"ROBOT1.0_veoihSEXDc8Q.g-6eLpNIa11bH8MisOjn-m-LKxCPntMk6exUXgcWCGpVO7L2QKTNZzjZzFFDSbiOFcqAPWyVA!!","content":"哦一下","timestamp":"2024-10-15T16:33:15+08:00","author":{"id":"675860273","user_openid":"675860273"}}',
    );
    const check = (secret) => () => checkSigned({ headers, body }, secret, new Date(1728981195_000));
    expect(check('123456abcdef')).not.toThrow();
    expect(check('123456abcdeg')).toThrow(/does not match/);
  });

  it('signs no event for whoever asks it to check an address', () => {
    const { headers, body } = peer.message('Hello.');
    const timestamp = headers['x-signature-timestamp'];
    refused(peer.handshake(body, timestamp).request);
    refused(peer.handshake('a', timestamp + body).request);
    refused(peer.handshake('a', `${timestamp}\n`).request);
    refused(peer.signed('token'), 'BAD_REQUEST');
  });

  it('answers a heartbeat, and acknowledges other events', () => {
    const answers = [
      { op: 1, d: 7 },
      { op: 0, t: 'FRIEND_ADD', d: {} },
    ].map((each) => receive(peer.signed(JSON.stringify(each))));
    expect(answers).toMatchObject([
      { answer: { body: '{"op":11,"d":7}' }, messages: [] },
      { answer: { body: '{"op":12,"d":0}' }, messages: [] },
    ]);
  });

  it.each([
    ['message', 4, 60],
    ['groupMessage', 5, 5],
  ])('replies to a %s %i times, within %i minutes', async (kind, replies, minutes) => {
    const saidAgo = (ms) => one(peer[kind]('Hello.', { saidAt: Date.now() - ms }));
    const said = saidAgo(minutes * 60_000 - 30_000);
    for (let seq = 1; seq <= replies; seq++) await send(said, 'Hi.', { seq });
    expect(peer.sent).toHaveLength(replies);
    expect(await failure(send(said, 'Hi.', { seq: replies + 1 }))).toEqual([
      expect.stringMatching(/only \d replies/),
      undefined,
    ]);
    expect(await failure(send(saidAgo(minutes * 60_000 + 1000), 'Hi.'))).toEqual([
      expect.stringMatching(/only within/),
      undefined,
    ]);
  });

  it('leaves out links that QQ refuses, once', async () => {
    const said = one(peer.message('Hello.'));
    for (let tries = 0; tries < 2; tries++) await send(said, 'See https://a.example/b and notes.md, or 1.5.');
    expect(peer.sent).toMatchObject([{ text: 'See [link] and notes·md, or 1.5.' }]);
  });

  it("sends the secret to QQ's token host only for QQ's own API", () => {
    const bases = [qq.defaultApiBase, 'https://sandbox.api.sgroup.qq.com', 'https://proxy.example'];
    expect(bases.map(tokenHostOf)).toEqual(['https://bots.qq.com', 'https://bots.qq.com', 'https://proxy.example']);
  });
});
