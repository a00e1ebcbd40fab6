import { eventually, inFull, ScriptedModel } from '#lib/testing';
import { FeishuStandIn } from '../../services/channels/test/platforms/feishu.stand-in.js';
import { QqStandIn } from '../../services/channels/test/platforms/qq.stand-in.js';
import { SlackStandIn } from '../../services/channels/test/platforms/slack.stand-in.js';
import { linkChatApprove, newBot, newOffice, personAt, usualScript } from './chat-journey.js';

const lines = (count) =>
  Array.from({ length: count }, (_, index) => `Line ${index}: 1 < 2 & <@all> 😀 ${'你好'.repeat(10)}.`).join('\n');

export default function platformCases(visit) {
  let model;
  const peers = [];
  beforeAll(async () => (model = await ScriptedModel.start()));
  afterAll(() => Promise.all([model, ...peers].map((each) => each?.stop())));

  /** The journey copies what it is given, so it gets no methods of a class. */
  async function start(StandIn) {
    const peer = await new StandIn().start();
    peers.push(peer);
    const { platform, apiBase, credentials } = peer;
    const methods = ['attach', 'say', 'press', 'heard'].map((name) => [name, peer[name]?.bind(peer)]);
    return { peer, chat: { platform, apiBase, credentials, ...Object.fromEntries(methods) } };
  }

  // Side by side, since most of each is waiting.
  it('links a person on Slack, Feishu and QQ, who talks to an agent, and approves and answers a workforce', async () => {
    const journey = async (StandIn) => linkChatApprove(visit, (await start(StandIn)).chat);
    await Promise.all([SlackStandIn, FeishuStandIn, QqStandIn].map(journey));
  });

  describe.each([
    ['Slack', SlackStandIn, 100],
    ['Feishu', FeishuStandIn, 300],
    ['QQ', QqStandIn, 100],
  ])('on %s', (name, StandIn, lineCount) => {
    inFull(
      'runs a redelivery once and a forgery never, outlasts a 429 and its token, and splits a long reply',
      async () => {
        const script = (ask) => (/^\d+$/.test(ask.last) ? { text: lines(Number(ask.last)) } : usualScript(ask));
        const office = await newOffice(visit, model, script);
        const { peer, chat } = await start(StandIn);
        await newBot(visit, office, chat, { groups: true });
        const person = personAt(chat);
        await person.link(office.owner);

        const request = peer.message('Once');
        await Promise.all([request, peer.again(request)].map((each) => peer.deliver(each)));
        await person.next(/^You said: Once$/);
        await peer.deliver(peer.again(request));
        for (const options of [{ secret: 'another' }, { at: Date.now() - 9 * 3_600_000 }])
          expect((await peer.post(peer.message('Forged', options))).status).toBe(401);

        peer.tokens?.clear();
        peer.upcoming.push([429, {}, { 'retry-after': '1' }]);
        await person.ask('Still there?', /^You said: Still there\?$/);
        await peer.deliver(peer.groupMessage('In a group'));
        await person.next(/You said: In a group$/);

        const before = peer.sent.length;
        await person.ask(String(lineCount), new RegExp(`Line ${lineCount - 1}:`));
        const parts = peer.sent.slice(before).map(({ text }) => text);
        expect([parts.length > 1, parts.join('')]).toEqual([true, lines(lineCount)]);
        expect(peer.sent.filter(({ hasMarkup }) => hasMarkup)).toEqual([]);
        const objectives = (await office.owner.api.executions.list()).items.map(({ objective }) => objective);
        expect(objectives).toEqual([String(lineCount), 'In a group', 'Still there?', 'Once']);

        if (name !== 'QQ') return;
        await peer.say('1000');
        await eventually(() => expect(peer.sent).toHaveLength(before + parts.length + 4));
        expect(peer.sent.at(-1).text).toMatch(/send no more until you write again/);
      },
    );
  });
}
