import { telegram } from './telegram.js';
import { inboundOf, Update } from './updates.js';

const self = { id: '666', name: '@OfficeBot' };
const from = { id: 7, is_bot: false, first_name: 'First' };
const heard = (type, message) =>
  inboundOf(Update.parse({ update_id: 1, message: { from, chat: { id: 5, type }, ...message } }), self);

it.each([
  ['private', { text: ' hello ' }, ['hello']],
  ['private', { photo: [] }, ['']],
  ['private', { text: '/approve', forward_origin: { type: 'user' } }, ['Forwarded: /approve']],
  ['private', { text: 5 }, []],
  ['group', { text: 'hello all' }, []],
  ['group', { text: '@officebot hello' }, ['hello']],
  ['group', { text: '@OfficeBot2 hello' }, []],
  ['group', { text: 'yes', reply_to_message: { from: { id: 666 } } }, ['yes']],
  ['supergroup', { text: '/run@OfficeBot Team go' }, ['/run Team go']],
  ['supergroup', { text: '/run@OtherBot Team go' }, []],
  ['supergroup', { text: '/status', sender_chat: { id: 5 } }, []],
  ['supergroup', { text: '/status', from: { id: 8, is_bot: true } }, []],
])('in a %s chat, hears %j as %j', (type, message, texts) => {
  expect(heard(type, message).map(({ text }) => text)).toEqual(texts);
});

it("keeps a forum's topics apart", () => {
  const [inbound] = heard('supergroup', { text: '/new', message_thread_id: 9, is_topic_message: true });
  expect(inbound).toMatchObject({ chat: '5:9', address: { chat_id: '5', topic: '9' }, isPrivate: false });
});

function botAnswered(status, answer) {
  const sent = [];
  const fetch = async (_, { body }) => (sent.push(JSON.parse(body)), new Response(JSON.stringify(answer), { status }));
  return { sent, self, fetch, epoch: 'first', apiBase: 'http://telegram.invalid', credentials: { token: '1:secret' } };
}

it.each([
  [429, { ok: false, description: 'Too Many Requests', parameters: { retry_after: 7 } }, 7000],
  [502, 'Bad Gateway', 0],
  [403, { ok: false, description: 'Forbidden: bot was blocked by the user' }, undefined],
])('after a %i, says when to try again', async (status, answer, retryAfterMs) => {
  await expect(telegram.send(botAnswered(status, answer), {}, { text: 'x' })).rejects.toMatchObject({ retryAfterMs });
});

it('sends a typed decision as code, which a tap copies and does not send', async () => {
  const bot = botAnswered(200, { ok: true, result: {} });
  await telegram.send(bot, { chat_id: '5' }, { text: '😀 /approve r123456' });
  expect(bot.sent).toMatchObject([{ entities: [{ type: 'code', offset: 3, length: 16 }] }]);
});

it('confirms updates that it cannot read, and drops an offset that has done its work', async () => {
  const polled = (result, cursor) => telegram.poll(botAnswered(200, { ok: true, result }), cursor);
  expect(await polled([{ update_id: 41, poll: {} }], null)).toEqual({ messages: [], cursor: '42' });
  expect(await polled([], '42')).toEqual({ messages: [], cursor: null });
});

it('takes a webhook only with the secret of these credentials', async () => {
  const bot = botAnswered(200, { ok: true, result: true });
  await telegram.register(bot, 'https://retinue.example/hook');
  const request = {
    headers: { [telegram.headers[0]]: bot.sent[0].secret_token },
    body: Buffer.from('{"update_id":1}'),
  };
  expect(telegram.receive(bot, request).answer.status).toBe(200);
  expect(() => telegram.receive(bot, { ...request, headers: {} })).toThrow('secret');
  expect(() => telegram.receive({ ...bot, epoch: 'second' }, request)).toThrow('secret');
});
