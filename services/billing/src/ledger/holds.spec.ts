import { billing } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { consumeEvents } from '#lib/messaging';
import { BillingService, CreditsAvailableSchema } from '#lib/protocol';
import { eventually, somePrincipal, TestServices } from '#lib/testing';
import { jest } from '@jest/globals';
import { Accounts } from '../accounts/accounts.service.js';
import { Credits } from './credits.service.js';

const DEADLINE_MS = 50_000;
const admin = somePrincipal({ permissions: ['admin.*:*:*'] });
const stopping = new AbortController();
const woken = [];

let services;
let database;
let consuming;
beforeAll(async () => {
  services = await TestServices.start(['billing'], {
    RETINUE_NEW_ACCOUNT_CREDITS: '100',
    RETINUE_HOLD_SWEEP_INTERVAL: '100ms',
  });
  await services.startService('billing');
  database = services.get('billing', Database);
  const hear = async ({ payload }) => void woken.push(JSON.parse(payload).account_id);
  const orchestrator = await services.connectAs('orchestrator');
  consuming = consumeEvents(orchestrator, CreditsAvailableSchema, hear, stopping.signal, () => {});
});
afterAll(async () => {
  stopping.abort();
  await consuming;
  await services.stop();
});

/** An account with 100 credits, as the orchestrator and its owner reach it. */
async function newAccount() {
  const owner = somePrincipal();
  const id = owner.account_id;
  await services.get('billing', Accounts).open(id, false);
  const call = (method, request) =>
    services.rpcAs('orchestrator').call(BillingService.method[method], { accountId: id, ...request }, DEADLINE_MS);
  return {
    id,
    hold: (key, amount, more = {}) => call('hold', { key, amount: BigInt(amount), ...more }),
    settle: async (key, amount, more = {}) =>
      Number((await call('settle', { key, amount: BigInt(amount), ...more })).charged),
    release: (key) => call('release', { key }),
    balance: () => call('getBalance').then(({ available, held }) => [Number(available), Number(held)]),
    grant: (amount) => services.call(admin, billing.adjustCredits, { id, amount, reason: 'test' }),
    ledger: (query) => services.call(owner, billing.ledger, query),
  };
}

const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));

describe('holding', () => {
  it('grants exactly 10 of 200 callers on two replicas when there are credits for 10', async () => {
    const account = await newAccount();
    const answers = await times(200, (index) => account.hold(`call-${index}`, 10));
    expect(answers.filter(({ granted }) => granted)).toHaveLength(10);
    expect(await account.balance()).toEqual([0, 100]);
  });

  it('says what is available when it refuses, and takes the same key once there is enough', async () => {
    const account = await newAccount();
    expect(await account.hold('a', 101)).toMatchObject({ granted: false, available: 100n });
    await account.grant(1);
    expect(await account.hold('a', 101)).toMatchObject({ granted: true, amount: 101n });
  });

  it('holds once for a key that is sent many times at once, and answers each with the first amount', async () => {
    const account = await newAccount();
    const answers = await times(20, (index) => account.hold('a', 60 + index));
    const [, held] = await account.balance();
    expect(answers).toMatchObject(Array(20).fill({ granted: true, amount: BigInt(held) }));
    expect((await account.ledger()).items.map(({ kind }) => kind)).toEqual(['grant', 'hold']);
  });

  it('keeps the same key of two accounts apart', async () => {
    const [one, other] = await times(2, newAccount);
    await one.hold('a', 10);
    await other.hold('a', 20);
    await one.settle('a', 10);
    expect(await other.balance()).toEqual([80, 20]);
  });

  it('takes one statement to hold and one to settle', async () => {
    const account = await newAccount();
    const query = jest.spyOn(Database.prototype, 'query');
    await account.hold('a', 10);
    await account.settle('a', 5);
    const statements = query.mock.calls.filter(([{ values }]) => values.includes(account.id));
    query.mockRestore();
    expect(statements).toHaveLength(2);
  });

  it.each([
    ['amount', 'a', -1, {}],
    ['amount', 'a', 2n ** 60n, {}],
    ['key', '', 1, {}],
    ['key', 'k'.repeat(301), 1, {}],
    ['ttl_seconds', 'a', 1, { ttlSeconds: -1 }],
    ['account_id', 'a', 1, { accountId: 'nobody' }],
    ['attribution.model', 'a', 1, { attribution: { model: '\0' } }],
  ])('names a wrong %s', async (field, key, amount, more) => {
    const refusal = (await newAccount()).hold(key, amount, more);
    await expect(refusal).rejects.toMatchObject({ code: 'VALIDATION_ERROR', details: [{ field }] });
  });
});

describe('closing a hold', () => {
  it('charges once however often it is settled, and frees the rest', async () => {
    const account = await newAccount();
    await account.hold('a', 50);
    const [charged, ...repeats] = await times(20, (index) => account.settle('a', 10 + index));
    expect(repeats).toEqual(Array(19).fill(charged));
    expect(await account.balance()).toEqual([100 - charged, 0]);
  });

  it('never charges more than was held, or less than nothing', async () => {
    const account = await newAccount();
    await account.hold('a', 30);
    await expect(account.settle('a', -1)).rejects.toMatchObject({ code: 'VALIDATION_ERROR' });
    expect(await account.settle('a', 31)).toBe(30);
  });

  it('charges nothing for a released hold, and does not release a settled one', async () => {
    const account = await newAccount();
    await times(2, (index) => account.hold(`${index}`, 30));
    await account.release('0');
    expect([await account.settle('0', 30), await account.settle('1', 20)]).toEqual([0, 20]);
    await account.release('1');
    expect(await account.balance()).toEqual([80, 0]);
  });

  it('cannot settle an unknown key, and releases one quietly', async () => {
    const account = await newAccount();
    await account.release('unknown');
    await expect(account.settle('unknown', 1)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  it('releases a hold that outlives its time, and a late settlement takes what is still there', async () => {
    const account = await newAccount();
    await account.hold('late', 60, { ttlSeconds: 1 });
    await account.hold('kept', 10);
    await eventually(async () => expect(await account.balance()).toEqual([90, 10]));
    await account.hold('next', 65);
    expect(await account.settle('late', 40)).toBe(25);
    await account.release('next');
    expect(await account.settle('late', 40)).toBe(25);
    expect(await account.balance()).toEqual([65, 10]);
  });
});

describe('waking an account that was refused', () => {
  const wakeUps = ({ id }) => woken.filter((each) => each === id).length;

  /** Events arrive in order, so once a later one is here, any earlier one is too. */
  async function catchUp() {
    const marker = await newAccount();
    await marker.hold('a', 101);
    await marker.grant(1);
    await eventually(() => expect(wakeUps(marker)).toBe(1));
  }

  it.each([
    ['a grant', (account) => account.grant(1)],
    ['a settlement that frees credits', (account) => account.settle('a', 99)],
    ['a release', (account) => account.release('a')],
    ['a lapse', ({ id }) => database.execute(sql`UPDATE holds SET expires_at = now() WHERE account_id = ${id}`)],
  ])('announces %s, and not the next rise', async (_name, raise) => {
    const account = await newAccount();
    await account.hold('a', 100);
    await account.hold('refused', 1);
    await raise(account);
    await eventually(() => expect(wakeUps(account)).toBe(1));
    await account.grant(1);
    await catchUp();
    expect(wakeUps(account)).toBe(1);
  });

  it.each([
    ['is repaid', (account) => account.grant(20)],
    ['ends with a dispute that is won', (_, chargeBack) => chargeBack(0)],
  ])('announces a debt that %s, and not one that only shrinks', async (_name, clear) => {
    const account = await newAccount();
    const credits = services.get('billing', Credits);
    const about = { account_id: account.id, reason: 'test' };
    const chargeBack = (total) => credits.takeBack({ ...about, grant_key: 'pack', total, cause: 'chargeback' });
    await credits.grant({ ...about, key: 'pack', amount: 50, source: 'bought' });
    await account.hold('a', 150);
    await account.settle('a', 150);
    await chargeBack(50);
    await account.hold('refused', 0);
    await account.grant(30);
    await catchUp();
    expect(wakeUps(account)).toBe(0);
    await clear(account, chargeBack);
    await eventually(() => expect(wakeUps(account)).toBe(1));
  });

  it('keeps the wake-up while credits do not rise', async () => {
    const account = await newAccount();
    await account.hold('a', 50);
    await account.hold('refused', 51);
    await account.settle('a', 50);
    await account.grant(-1);
    await catchUp();
    expect(wakeUps(account)).toBe(0);
    await account.grant(5);
    await eventually(() => expect(wakeUps(account)).toBe(1));
  });

  it('either grants or wakes a hold that races with a release', async () => {
    await times(40, async (index) => {
      const account = await newAccount();
      await account.hold('a', 100);
      const race = [() => account.hold('b', 100), () => account.release('a')];
      const answers = await Promise.all((index % 2 ? race : race.reverse()).map((start) => start()));
      if (!answers.some(({ granted }) => granted)) await eventually(() => expect(wakeUps(account)).toBe(1));
    });
  });
});

describe('the ledger', () => {
  it('meters a call that costs nothing, even with no credits', async () => {
    const account = await newAccount();
    await account.grant(-100);
    const executionId = newId();
    await account.hold('free', 0, { attribution: { executionId, model: 'local' } });
    await account.settle('free', 0, { inputTokens: 12n, outputTokens: 3n, estimated: true });
    expect((await account.ledger({ execution_id: executionId })).items).toMatchObject([
      { kind: 'hold', hold_key: 'free' },
      {
        kind: 'charge',
        amount: 0,
        input_tokens: 12,
        output_tokens: 3,
        estimated: true,
        attribution: { execution_id: executionId, model: 'local', user_id: null },
      },
    ]);
  });

  it("shows each movement, and one execution's alone in pages", async () => {
    const account = await newAccount();
    const [executionId, other] = [newId(), newId()];
    await account.hold('a', 30, { attribution: { executionId } });
    await account.hold('b', 5, { attribution: { executionId: other } });
    await account.settle('a', 12);
    await account.release('b');
    const { items } = await account.ledger();
    expect(items.map((e) => [e.seq, e.kind, e.amount, e.charged, e.held_change, e.available_after])).toEqual([
      [1, 'grant', 100, 0, 0, 100],
      [2, 'hold', 0, 0, 30, 70],
      [3, 'hold', 0, 0, 5, 65],
      [4, 'charge', -12, 12, -30, 83],
      [5, 'release', 0, 0, -5, 88],
    ]);
    const query = { execution_id: executionId, per_page: 1 };
    expect(await account.ledger(query)).toEqual({ items: [items[1]], next: '2' });
    expect(await account.ledger({ ...query, after: '2' })).toEqual({ items: [items[3]], next: null });
    expect((await account.ledger({ order: 'newest', after: '5' })).items).toEqual(items.slice(0, 4).reverse());
    expect(await account.ledger({ ...query, order: 'newest' })).toEqual({ items: [items[3]], next: '4' });
    expect(await account.ledger({ ...query, order: 'newest', after: '4' })).toEqual({ items: [items[1]], next: null });
    expect((await (await newAccount()).ledger(query)).items).toEqual([]);
  });

  it('shows every entry to a reader who follows the cursor while others write', async () => {
    const account = await newAccount();
    const writing = times(50, (index) => account.hold(`${index}`, 1).then(() => account.settle(`${index}`, 1)));
    const seen = [];
    let isWriting = true;
    void writing.finally(() => (isWriting = false));
    for (let more = true; more;) {
      const wasWriting = isWriting;
      const { items, next } = await account.ledger({ after: String(seen.at(-1) ?? 0) });
      seen.push(...items.map(({ seq }) => seq));
      more = wasWriting || next !== null;
    }
    expect(seen).toEqual(Array.from({ length: 101 }, (_, index) => index + 1));
  });

  it('is guarded by the database against a rewrite, an unbalanced entry and an overdraft', async () => {
    const { id } = await newAccount();
    const post = (available, spent) => sql`
      INSERT INTO entries (account_id, attribution_id, kind, available, spent) VALUES (${id}, gen_random_uuid(), 'charge', ${available}, ${spent})`;
    for (const rewrite of [sql`UPDATE entries SET reason = ''`, sql`DELETE FROM entries`, sql`TRUNCATE entries`])
      await expect(database.execute(rewrite)).rejects.toThrow('append-only');
    await expect(database.execute(post(-1, 2))).rejects.toThrow('books_sum_to_zero');
    await expect(database.execute(post(-101, 101))).rejects.toThrow('never_overdrawn');
  });
});
