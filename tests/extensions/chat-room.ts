import { eventually, ScriptedModel } from '#lib/testing';
import pg from 'pg';
import { newBot, newOffice, personAt } from './chat-journey.js';
import { startTelegram } from './telegram.js';

/** Telegram and a model for one area's cases. */
export function chatRoom(visit) {
  const room = {
    telegram: undefined,
    model: undefined,

    /** An office with a bot, and its owner, who has linked to it in private. */
    async linked(script = undefined, fields = {}) {
      const office = await newOffice(visit, room.model, script);
      const person = personAt(room.telegram.chat());
      const bot = await newBot(visit, office, person, fields);
      await person.link(office.owner);
      const another = (options = {}) => personAt(room.telegram.chat({ token: person.token, ...options }));
      const executions = async () => (await office.owner.api.executions.list()).items;
      return { ...office, bot, person, another, executions };
    },

    async query(text, ...values) {
      const database = new pg.Client(visit.stack.databaseUrl('channels'));
      await database.connect();
      return (await database.query(text, values).finally(() => database.end())).rows;
    },

    /** Until the bot has taken in so many messages, and has nothing left to do or to send. */
    quiet: ({ id }, messages) =>
      eventually(async () => {
        const counts = 'count(message_id)::int AS messages, count(task)::int AS waiting';
        expect(await room.query(`SELECT ${counts} FROM chat_jobs WHERE bot_id = $1`, id)).toEqual([
          { messages, waiting: 0 },
        ]);
      }),
  };
  beforeAll(async () => ([room.telegram, room.model] = await Promise.all([startTelegram(), ScriptedModel.start()])));
  afterEach(() => void (room.telegram.intercept = undefined));
  afterAll(async () => {
    // Or they would go on polling a port that is no longer theirs.
    if (room.telegram?.relay.requests.length)
      await room.query('UPDATE chat_bots SET enabled = false WHERE api_base = $1', room.telegram.relay.url);
    await Promise.all([room.telegram?.stop(), room.model?.stop()]);
  });
  return room;
}
