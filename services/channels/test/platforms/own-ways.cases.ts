import { decrypt } from '../../src/platforms/feishu/envelope.js';
import { feishu } from '../../src/platforms/feishu/feishu.js';
import { qq, tokenHostOf } from '../../src/platforms/qq/qq.js';
import { checkSigned, proofOf } from '../../src/platforms/qq/signature.js';
import { slack } from '../../src/platforms/slack/slack.js';
import { against, CHOICES, failure, HOUR_MS, one, peer, receive, refused, send } from './harness.js';
import { FeishuStandIn } from './feishu.stand-in.js';
import { QqStandIn } from './qq.stand-in.js';
import { SlackStandIn } from './slack.stand-in.js';

/** What only one platform does. */
export function ownWays() {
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

    it('acknowledges the unsigned check of its certificate, and takes nothing from it', () => {
      const payload = encodeURIComponent(peer.message('Hello.').body);
      for (const body of ['ssl_check=1&token=abc', 'token=abc&ssl_check=1', `ssl_check=1&payload=${payload}`])
        expect(receive({ headers: {}, body })).toEqual({ answer: { status: 200 }, messages: [] });
      refused({ headers: {}, body: 'ssl_check=10' });
      expect(one(peer.message('a&ssl_check=1&b')).text).toBe('a&ssl_check=1&b');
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

    it('spells out links that QQ refuses, once', async () => {
      const said = one(peer.groupMessage('Hello.'));
      for (let tries = 0; tries < 2; tries++) await send(said, 'See https://a.example/b and notes.md, or 1.5.');
      expect(peer.sent).toMatchObject([{ text: 'See https: //a·example/b and notes·md, or 1.5.' }]);
    });

    it("knows an error by either of its numbers, and tries again after a fault of QQ's", async () => {
      const said = one(peer.message('Hello.'));
      const after = (body) => {
        peer.upcoming.push([400, { message: 'No', ...body }]);
        return failure(send(said, 'Hi.'));
      };
      expect(await after({ code: 40054005 })).toBe('sent');
      expect(await after({ err_code: 50055001 })).toEqual(['QQ refused: No (50055001).', 0]);
      expect(await after({ code: 11255, err_code: 40011028 })).toEqual([
        'QQ refused: No (11255, 40011028).',
        undefined,
      ]);
    });

    it('reads an emoji by its name, and a sticker as no text', () => {
      const face = (text) =>
        `<faceType=1,faceId="13",ext="${Buffer.from(JSON.stringify({ text })).toString('base64')}">`;
      const said = [`Good ${face('呲牙')}${face('[赞]')}`, face(''), '<faceType=1,ext="?">'];
      expect(said.map((content) => one(peer.message(content)).text)).toEqual(['Good [呲牙][赞]', '', '']);
    });

    it("sends the secret to QQ's token host only for QQ's older API", () => {
      expect(tokenHostOf(qq.defaultApiBase)).toBe('https://api.bot.qq.com');
      const bases = ['https://api.sgroup.qq.com', 'https://sandbox.api.sgroup.qq.com', 'https://proxy.example'];
      expect(bases.map(tokenHostOf)).toEqual(['https://bots.qq.com', 'https://bots.qq.com', 'https://proxy.example']);
    });
  });
}
