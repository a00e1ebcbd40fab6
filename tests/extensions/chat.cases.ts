import { ScriptedModel } from '#lib/testing';
import { linkChatApprove, newBot, newOffice, personAt } from './chat-journey.js';
import { startTelegram } from './telegram.js';

export default function chatCases(visit) {
  let telegram, model;
  beforeAll(async () => ([telegram, model] = await Promise.all([startTelegram(), ScriptedModel.start()])));
  afterAll(() => Promise.all([telegram?.stop(), model?.stop()]));

  it('links a person on Telegram, who talks to an agent, and approves and answers a workforce', async () => {
    await linkChatApprove(visit, telegram.chat());
  });
}
