import { billing, revenue, usage } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { BillingService } from '#lib/protocol';
import { eventually, Gate, somePrincipal, TestServices } from '#lib/testing';
import { parse } from 'csv-parse/sync';
import { Accounts } from '../accounts/accounts.service.js';
import { Metering } from '../ledger/metering.service.js';

let services;
beforeAll(async () => (services = await TestServices.start(['billing'], { RETINUE_NEW_ACCOUNT_CREDITS: '1000000' })));
afterAll(() => services.stop());

const execute = (statement) => services.get('billing', Database).execute(statement);

async function account() {
  const reader = somePrincipal({ permissions: ['billing:read:*'] });
  await services.get('billing', Accounts).open(reader.account_id, false);
  return { id: reader.account_id, call: (operation, input) => services.call(reader, operation, input) };
}

describe('usage', () => {
  const MARCH = { from: '2025-03-01', to: '2025-04-01' };

  /** Written to the table, since the ledger dates an entry itself and lets nobody change it. */
  const charged = ({ id }, at, credits, fields) =>
    execute(sql`
      WITH a AS (INSERT INTO attributions VALUES (${newId()}, ${id}, ${fields}) RETURNING id, account_id)
      INSERT INTO entries (account_id, kind, available, spent, input_tokens, output_tokens, attribution_id, created_at)
      SELECT account_id, 'charge', ${-credits}, ${credits}, 10, 1, id, ${at} FROM a`);

  it('sums by each dimension, in days of UTC, within the range and the account', async () => {
    const [mine, other] = [await account(), await account()];
    const call = { model: 'large', agent_id: 'a1', workforce_id: 'w1', user_id: 'u1' };
    await charged(mine, '2025-02-28T23:59:59.999Z', 1000, call);
    await charged(mine, '2025-03-01T00:00Z', 1, call);
    await charged(mine, '2025-03-02T01:00+02:00', 2, { ...call, model: 'small', agent_id: 'a2' });
    await charged(mine, '2025-03-31T23:59:59.999Z', 4, { ...call, workforce_id: 'w2', user_id: 'u2' });
    await charged(mine, '2025-03-31T12:00Z', 8, { service: 'content', user_id: 'u2' });
    await charged(mine, '2025-04-01T00:00Z', 1000, call);
    await charged(other, '2025-03-10T00:00Z', 1000, call);
    const by = async (names, more) =>
      (await mine.call(usage.list, { ...MARCH, by: names, ...more })).items.map((row) =>
        Object.values(row).slice(0, -4).map(String).join(' '),
      );

    expect(await by('day')).toEqual(['2025-03-01 3', '2025-03-31 12']);
    expect(await by('model')).toEqual(['null 8', 'large 5', 'small 2']);
    expect(await by('agent')).toEqual(['null 8', 'a1 5', 'a2 2']);
    expect(await by('workforce')).toEqual(['null 8', 'w2 4', 'w1 3']);
    expect(await by('user')).toEqual(['u2 12', 'u1 3']);
    expect(await by('service')).toEqual(['content 8', 'null 7']);
    expect(await by('day,model', { per_page: 3, page: 2 })).toEqual(['2025-03-31 large 4']);
    expect(await by('day', { model: 'large', user_id: 'u2' })).toEqual(['2025-03-31 4']);
    const filtered = { agent_id: ['a2', 2], workforce_id: ['w1', 3], service: ['content', 8], model: ['none', 0] };
    for (const [field, [value, credits]] of Object.entries(filtered))
      expect(await mine.call(usage.total, { ...MARCH, [field]: value })).toMatchObject({ credits });
    expect(await mine.call(usage.list, { ...MARCH, page: 9 })).toMatchObject({
      items: [],
      pagination: { total_count: 2 },
    });
  });

  it('gives the largest groups a series each, and sums the rest', async () => {
    const [mine, other] = [await account(), await account()];
    const spent = [
      [1, 'a', 1],
      [1, 'b', 2],
      [1, 'c', 50],
      [3, 'b', 4],
      [3, 'd', 3],
      [3, undefined, 20],
      [4, 'a', 99],
    ];
    for (const [day, model, credits] of spent) await charged(mine, `2025-03-0${day}T12:00Z`, credits, { model });
    await charged(other, '2025-03-02T12:00Z', 1000, { model: 'c' });
    const range = { from: '2025-03-01', to: '2025-03-04' };
    const read = (more) => mine.call(usage.series, { ...range, ...more });

    expect(await read({ by: 'model', top: 2 })).toEqual({
      ...range,
      series: [
        { key: 'c', values: [50, 0, 0] },
        { key: null, values: [0, 0, 20] },
      ],
      others: { count: 3, values: [3, 0, 7] },
    });
    expect((await read({ by: 'model', measure: 'tokens' })).series[0]).toEqual({ key: 'b', values: [11, 0, 11] });
    expect(await read({ model: 'b' })).toMatchObject({
      series: [{ key: null, values: [2, 0, 4] }],
      others: { count: 0 },
    });
  });

  it('equals the ledger, though it was read while charges were being made', async () => {
    const { id: accountId, call } = await account();
    const rpc = services.rpcAs('orchestrator');
    const { hold, settle, release } = BillingService.method;
    await Promise.all(
      Array.from({ length: 40 }, async (_, n) => {
        const name = { accountId, key: `call-${n}` };
        await rpc.call(hold, { ...name, amount: 100n, attribution: { model: `m${n % 3}` } });
        const used = { amount: BigInt(n), inputTokens: BigInt(7 * n), outputTokens: 3n, estimated: n % 2 === 0 };
        await (n % 10 === 9 ? rpc.call(release, name) : rpc.call(settle, { ...name, ...used }));
        await call(usage.total);
      }),
    );

    const charges = (await call(billing.ledger, { per_page: 100 })).items.filter(({ kind }) => kind === 'charge');
    const sum = (field) => charges.reduce((total, entry) => total + entry[field], 0);
    expect(await call(usage.total)).toMatchObject({
      charges: 36,
      credits: sum('charged'),
      estimated_charges: sum('estimated'),
      input_tokens: sum('input_tokens'),
      output_tokens: sum('output_tokens'),
    });
  });

  it('names the service that metered its own usage', async () => {
    const { id, call } = await account();
    const payer = somePrincipal({ account_id: id, origins: [] });
    await services.get('billing', Metering).charge(payer, { service: 'content', key: 'image-1', amount: 25 });
    expect((await call(usage.list, { by: 'service,user,model' })).items).toMatchObject([
      { service: 'content', user_id: payer.user_id, model: null, credits: 25, charges: 1 },
    ]);
  });

  it('exports text as text', async () => {
    const mine = await account();
    const models = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', 'a;=1,"b"\n模型'];
    for (const [at, model] of models.entries()) await charged(mine, '2025-03-05T00:00Z', 9 - at, { model });

    const { content } = await mine.call(usage.csv, { ...MARCH, by: 'model' });
    const [header, ...rows] = parse(Buffer.from(content), { bom: true });
    expect(header).toEqual(['model', 'credits', 'charges', 'estimated_charges', 'input_tokens', 'output_tokens']);
    expect(rows.map(([model]) => model)).toEqual(["'=1+1", "'+1", "'-1", "'@SUM(A1)", "'\t=1", models[5]]);
    expect(rows[0].slice(1)).toEqual(['9', '1', '0', '10', '1']);
  });

  it('exports many rows under one head, and no rows as the head alone', async () => {
    const mine = await account();
    const exported = async () =>
      parse(Buffer.from((await mine.call(usage.csv, { ...MARCH, by: 'model' })).content), { bom: true });
    expect(await exported()).toHaveLength(1);
    await execute(sql`
      INSERT INTO usage_days (account_id, day, labels_hash, model, credits, charges, estimated_charges, input_tokens, output_tokens)
      SELECT ${mine.id}, '2025-03-01', int4send(n), n, 2000 - n, 1, 0, 0, 0 FROM generate_series(1, 1001) n`);
    expect((await exported()).slice(1).map(([model]) => model)).toEqual(
      Array.from({ length: 1001 }, (_, n) => `${n + 1}`),
    );
  });

  it("leaves the connections to holds and to other accounts' reports, however many one account waits for", async () => {
    const [greedy, other] = [await account(), await account()];
    const [stuck, freed] = [new Gate(), new Gate()];
    const stalling = services.get('billing', Database).transaction(async () => {
      await execute(sql`INSERT INTO usage_cursors VALUES (${greedy.id}, 0)`);
      stuck.open();
      await freed.opened;
    });
    await stuck.opened;
    const answers = [];
    const ask = () =>
      greedy.call(usage.total).then(
        () => 200,
        ({ status }) => status,
      );
    const asked = Promise.all(Array.from({ length: 51 }, async () => answers.push(await ask())));
    try {
      await eventually(() => expect(answers).toEqual([429]));
      const hold = { accountId: other.id, key: 'a', amount: 1n };
      expect(await services.rpcAs('orchestrator').call(BillingService.method.hold, hold)).toMatchObject({
        granted: true,
      });
      expect(await other.call(usage.total)).toMatchObject({ credits: 0 });
    } finally {
      freed.open();
      await Promise.all([stalling, asked]);
    }
    expect(answers).toEqual([429, ...Array(50).fill(200)]);
  });

  it('refuses an export that it would have to cut short', async () => {
    const mine = await account();
    await execute(sql`
      INSERT INTO usage_days (account_id, day, labels_hash, model, credits, charges, estimated_charges, input_tokens, output_tokens)
      SELECT ${mine.id}, '2025-03-01', int4send(n), n, 1, 1, 0, 0, 0 FROM generate_series(1, 50001) n`);
    await expect(mine.call(usage.csv, { ...MARCH, by: 'model' })).rejects.toThrow('gives 50001 rows');
  });

  it.each([
    [{ from: '2024-01-01', to: '2025-01-02' }, 'at most 366 days'],
    [{ from: '2025-03-01', to: '2025-03-01' }, 'must be before 2025-03-01'],
    [{ from: '2025-02-29' }, 'must be a date'],
    [{ by: 'day,constructor' }, 'must be some of day, model'],
  ])('refuses %j', (input, why) => expect(services.call(somePrincipal(), usage.list, input)).rejects.toThrow(why));
});

// The worked example of docs/reports.md.
describe('revenue', () => {
  const HISTORY = {
    A: ['01-05 active 2000 usd month', '02-10 active 5000 usd month', '04-01 active 2000 usd month'],
    B: ['01-31 active 24000 usd year', '03-15 past_due 24000 usd year'],
    C: [
      '01-20 trialing 5000 usd month',
      '02-03 active 5000 usd month',
      '03-03 active 0 usd month',
      '04-09 active 2000 usd month',
    ],
    D: ['01-02 active 0 usd month', '02-02 active 2000 usd month', '02-20 active 0 usd month'],
    E: ['02-01 active 1000 usd month', '03-01 active 10000 jpy year'],
  };
  const operator = somePrincipal({ permissions: ['admin.revenue:read:*'] });
  const report = async (operation, input) =>
    (await services.call(operator, operation, { from: '2025-01', through: '2025-04', ...input })).items;
  const table = (rows, fields) => rows.map((row) => fields.split(' ').map((field) => row[field]));

  beforeAll(async () => {
    for (const changes of Object.values(HISTORY)) {
      const { id } = await account();
      for (const [day, status, price, currency, interval] of changes.map((change) => change.split(' ')))
        await execute(sql`
          INSERT INTO subscription_history (account_id, at, plan, status, price, currency, "interval")
          VALUES (${id}, ${`2025-${day}T00:00Z`}, 'pro', ${status}, ${price}, ${currency}, ${interval})`);
    }
  });

  it('gives MRR, its movements and churn', async () => {
    const months = await report(revenue.months, { currency: 'USD' });
    expect(
      table(months, 'starting_mrr new_mrr reactivated_mrr expansion_mrr contraction_mrr churned_mrr mrr arr'),
    ).toEqual([
      [0, 4000, 0, 0, 0, 0, 4000, 48000],
      [4000, 6000, 0, 3000, 0, 0, 13000, 156000],
      [13000, 0, 0, 0, 0, 6000, 7000, 84000],
      [7000, 0, 2000, 0, 3000, 0, 6000, 72000],
    ]);
    expect(table(months, 'starting_accounts new_accounts reactivated_accounts churned_accounts accounts')).toEqual([
      [0, 2, 0, 0, 2],
      [2, 2, 0, 0, 4],
      [4, 0, 0, 2, 2],
      [2, 0, 1, 0, 3],
    ]);
    expect(table(months, 'account_churn_rate revenue_churn_rate net_revenue_churn_rate')).toEqual([
      [null, null, null],
      [0, 0, -0.75],
      [0.5, 0.461538, 0.461538],
      [0, 0.428571, 0.428571],
    ]);
  });

  it('keeps currencies apart, and counts what came before the range', async () => {
    expect(table(await report(revenue.months, { from: '2025-04' }), 'currency month starting_mrr mrr arr')).toEqual([
      ['jpy', '2025-04', 833, 833, 10000],
      ['usd', '2025-04', 7000, 6000, 72000],
    ]);
  });

  it('follows each cohort', async () => {
    const rows = (await report(revenue.cohorts)).map(({ currency, cohort, months }) => [
      `${currency} ${cohort}`,
      ...table(months, 'accounts mrr account_retention revenue_retention').map((row) => row.join(' ')),
    ]);
    expect(rows).toEqual([
      ['jpy 2025-03', '1 833 1 1', '1 833 1 1'],
      ['usd 2025-01', '2 4000 1 1', '2 7000 1 1.75', '2 7000 1 1.75', '2 4000 1 1'],
      ['usd 2025-02', '2 6000 1 1', '0 0 0 0', '1 2000 0.5 0.333333'],
    ]);
  });

  it.each([
    [{ through: '9000-01' }, 'must not be after this month'],
    [{ from: '2025-05' }, 'must not be after 2025-04'],
    [{ from: '2020-04' }, 'at most 60 months'],
  ])('refuses %j', (input, why) => expect(report(revenue.months, input)).rejects.toThrow(why));
});
