import { randomUUID } from 'node:crypto';
import pg from 'pg';

/** A Telegram that takes any token. No bot here polls, or each would go on calling it. */
const telegram = {
  async handleRequest(_, response) {
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ ok: true, result: { id: 1, username: 'ExampleBot' } }));
    return true;
  },
};

const atStandIn = ({ standInUrl }) => ({ api_base: `${standInUrl}/telegram` });

/** An account can have only 100, and these tests make more. */
async function makeRoom({ stack, user }) {
  const database = new pg.Client(stack.databaseUrl('channels'));
  await database.connect();
  const older = 'SELECT id FROM chat_bots WHERE account_id = $1 ORDER BY id DESC OFFSET 50';
  await database.query(`DELETE FROM chat_bots WHERE id IN (${older})`, [user.account_id]).finally(() => database.end());
}

async function newBot(account) {
  await makeRoom(account);
  const fields = { platform: 'telegram', name: randomUUID(), credentials: { token: '1:token' }, polling: false };
  return account.client.bots.create({ ...fields, ...atStandIn(account) });
}

export const mounts = { '/telegram': telegram };
export const resources = { '/channels/bots/{id}': newBot };

export const preparations = {
  'bots.create': (account) => makeRoom(account).then(() => ({ ...atStandIn(account), polling: false })),
  'bots.replaceCredentials': atStandIn,
};

export const pinned = {
  'bots.create': ['platform', 'api_base'],
  'bots.replaceCredentials': ['api_base'],
};

export const openToAll = ['bots.receive'];
