import { freePort, LoopbackApi } from '#lib/testing';
import { randomInt, randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';

/** `telegram-test-api`, behind a relay that keeps the bot's calls and can refuse them. */
export async function startTelegram() {
  const { TelegramServer } = createRequire(import.meta.url)('telegram-test-api/lib/telegramServer.js');
  const server = new TelegramServer({ host: '127.0.0.1', port: await freePort(), storeTimeout: 3600 });
  const relay = new LoopbackApi();
  await Promise.all([server.start(), relay.start()]);

  const telegram = {
    server,
    relay,
    /** May give `[status, body]` in the server's place. */
    intercept: undefined,
    calls: (token, method) =>
      relay.requests.filter(({ url }) => url === `/bot${token}/${method}`).map(({ body }) => JSON.parse(body)),
    newToken: () => `666:${randomUUID()}`,
    stop: () => Promise.all([server.stop(), relay.stop()]),

    /** One person in one chat with the bot of this token. */
    chat({ token = telegram.newToken(), userId = randomInt(1e9), chatId = userId, type = 'private' } = {}) {
      const client = server.getClient(token, { userId, chatId, type, firstName: 'Tester' });
      const sent = () =>
        server.storage.botMessages.filter((each) => each.botToken === token && +each.message.chat_id === chatId);
      return {
        ...{ platform: 'telegram', apiBase: relay.url, credentials: { token }, token, userId, client },
        say: (text) => client.sendMessage(client.makeMessage(text)),
        press: (data) => client.sendCallback(client.makeCallbackQuery(data)),
        heard: () =>
          sent().map(({ message: { text, reply_markup } }) => ({
            text,
            commands: reply_markup?.inline_keyboard.flat().map(({ callback_data }) => callback_data) ?? [],
          })),
      };
    },
  };

  async function passOn({ url, body }) {
    const init = { method: 'POST', body, headers: { 'content-type': 'application/json' } };
    const answer = await fetch(server.config.apiURL + url, init);
    return [answer.status, await answer.json()];
  }
  relay.answer = async (request, response) => {
    const [status, body] = telegram.intercept?.(request) ?? (await passOn(request).catch(() => [502, {}]));
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  };
  return telegram;
}
