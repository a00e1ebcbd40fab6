import { billing, ledger, sales as payments } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { sized, somePrincipal, TestServices } from '#lib/testing';
import fc from 'fast-check';
import { DAY, factsOf, permutations } from '../../test/facts.js';
import { Accounts } from '../accounts/accounts.service.js';
import { Sales } from './sales.service.js';

const [STARTER, PRO] = [1_000_000, 5_000_000];
const admin = somePrincipal({ permissions: ['admin.*:*:*'] });

let services, replicas, database;
beforeAll(async () => {
  services = await TestServices.start(['billing'], { RETINUE_NEW_ACCOUNT_CREDITS: '0' });
  replicas = [
    services.get('billing', Sales),
    (await services.startService('billing')).app.get(Sales, { strict: false }),
  ];
  database = services.get('billing', Database);
});
afterAll(() => services.stop());

async function open() {
  const id = newId();
  await services.get('billing', Accounts).open(id, false);
  return id;
}
const apply = (fact, index = 0) => replicas[index % 2].apply('shop', [fact]);

const outcomeOf = (id) =>
  database.row(sql`
    SELECT role, available, owed,
      (SELECT coalesce(sum(CASE kind WHEN 'credit_note' THEN -amount ELSE amount END), 0)::int
       FROM invoices WHERE account_id = ${id}) AS invoiced,
      (SELECT count(*) FROM payments WHERE account_id = ${id} AND NOT is_duplicate) AS payments
    FROM accounts a JOIN plans ON slug = plan JOIN balances ON account_id = a.id WHERE a.id = ${id}`);

describe('the order and repetition of facts', () => {
  it('make no difference to one purchase, in any permutation', async () => {
    const zero = Date.now() - DAY;
    const outcomes = [];
    for (const order of permutations([0, 1, 2, 3])) {
      const account_id = await open();
      const { told, paid, back, period } = factsOf(account_id, zero);
      const facts = [
        told('active', 0, { plan: 'pro', period: period(0, 30) }),
        paid(['checkout', 'invoice'], 0, {}, { account_id }),
        paid(['invoice', 'charge'], 0, { period: period(0, 30) }),
        back('refund', 'charge', 0.5, 250),
      ];
      for (const index of [...order, order[0]]) await apply(facts[index]);
      outcomes.push(await outcomeOf(account_id));
    }
    expect(outcomes).toEqual(
      Array(24).fill({ role: 'plan-pro', available: PRO * 0.75, owed: 0, invoiced: 750, payments: 1 }),
    );
  }, 120_000);

  const STORIES = ['renewal', 'upgrade', 'refund', 'dispute', 'won', 'top-up', 'successor'];

  /** The facts of a life that began 40 days ago, and what it must come to, worked out by hand. */
  function lifeOf(account_id, has) {
    const zero = Date.now() - 40 * DAY;
    const { told, paid, back, period } = factsOf(account_id, zero);
    const facts = [
      told('incomplete', 0, { plan: 'starter', account_id, rank: 0 }),
      told('active', 0, { period: period(0, 30) }),
      paid(['first'], 0, { period: period(0, 30) }),
    ];
    const end = { role: 'plan-explorer', available: 0, owed: 0, invoiced: 1000, payments: 1 };
    const add = (more, { role = end.role, credits = 0, money = 0 }) => {
      facts.push(...more);
      Object.assign(end, { role, available: end.available + credits, invoiced: end.invoiced + money });
      if (money > 0) end.payments++;
    };
    if (has('renewal')) {
      const renewal = [
        told('active', 30, { period: period(30, 60) }),
        paid(['second', 'ch2'], 30, { period: period(30, 60) }),
      ];
      add(renewal, { role: 'plan-starter', credits: STARTER, money: 1000 });
      if (has('refund'))
        add([back('re', 'ch2', 31, 100), back('re', 'second', 32, 400)], { credits: -STARTER * 0.4, money: -400 });
      const upgrade = [
        told('active', 36, { plan: 'pro', period: period(30, 60) }),
        paid(['third'], 36, { period: period(36, 60) }),
      ];
      if (has('upgrade')) add(upgrade, { role: 'plan-pro', credits: (PRO - STARTER) * 0.8, money: 1000 });
    }
    if (has('top-up')) {
      const topUp = (refs, more) => paid(refs, 35, { credits: 700 }, more);
      add([topUp(['x'], { account_id }), topUp(['y'], { account_id }), topUp(['x', 'y', 'z'])], {
        credits: 700,
        money: 1000,
      });
      if (has('dispute')) facts.push(back('dp', 'z', 36, undefined, 'chargeback'));
      if (has('won')) facts.push(back('dp', 'y', 37, 0, 'chargeback'));
      else if (has('dispute')) add([], { credits: -700, money: -1000 });
    }
    if (has('successor')) {
      const next = factsOf(account_id, zero, `next ${account_id}`);
      const begun = [
        next.told('active', 38, { plan: 'starter', account_id, period: period(38, 68) }),
        next.paid(['fourth'], 38, { period: period(38, 68) }),
      ];
      add([...begun, told('ended', 39, { rank: 2 })], { role: 'plan-starter', credits: STARTER, money: 1000 });
    }
    return { facts, end };
  }

  it('make no difference to a whole life, also when two replicas apply them at once', async () => {
    const stories = fc.subarray(STORIES, { minLength: 4 });
    const ranks = fc.array(fc.nat(999), { minLength: 40, maxLength: 40 });
    const rule = fc.asyncProperty(stories, ranks, fc.constantFrom(1, 1, 6), async (chosen, order, atOnce) => {
      const id = await open();
      const { facts, end } = lifeOf(id, (story) => chosen.includes(story));
      const repeated = [...facts, ...facts.filter((_, index) => order[index] % 4 === 0)];
      const queue = repeated.map((fact, index) => [order[index], fact]).sort(([one], [other]) => one - other);
      while (queue.length > 0) await Promise.all(queue.splice(0, atOnce).map(([, fact], index) => apply(fact, index)));
      expect(await outcomeOf(id)).toEqual(end);
    });
    fc.configureGlobal({ endOnFailure: true });
    await fc
      .assert(rule, { seed: Number(process.env.FUZZ_SEED ?? 5), numRuns: sized(12, 200) })
      .finally(fc.resetConfigureGlobal);
  }, 300_000);
});

describe('a fact', () => {
  it('is no change when it says what was known, and is not stored over and over', async () => {
    const account_id = await open();
    const { told, period } = factsOf(account_id, Date.now() - DAY);
    const changes = [];
    for (const day of [0, 0, 0.1, 0.2, 0.3])
      changes.push((await apply(told('active', day, { account_id, plan: 'pro', period: period(0, 30) }))).changed);
    expect(changes).toEqual([true, false, false, false, false]);
    expect(await database.rows(sql`SELECT FROM sale_facts WHERE account_id = ${account_id}`)).toHaveLength(2);

    expect(await replicas[0].subscriptionRefs('shop')).toContain(`sub ${account_id}`);
    await apply(told('ended', 0.4));
    expect(await replicas[0].subscriptionRefs('shop')).not.toContain(`sub ${account_id}`);
  });

  it('that can never be applied says why, and leaves nothing of its batch', async () => {
    const [account_id, other] = [await open(), await open()];
    const { told, paid } = factsOf(account_id, Date.now());
    const good = paid(['good'], 0, { credits: 5 }, { account_id });
    const refusal = (fact) => expect(replicas[0].apply('shop', [good, fact])).rejects;
    await refusal(told('active', 0, { account_id, plan: 'gold' })).toThrow('"gold" is not');
    await refusal({ ...good, account_id: other }).toThrow(`belongs to ${account_id}`);
    await refusal({ ...good, amount: 0.5 }).toThrow('amount');
    expect(await outcomeOf(account_id)).toMatchObject({ available: 0, payments: 0 });
  });
});

describe('a manual payment', () => {
  const record = (input, idempotencyKey) => services.call(admin, payments.record, input, { idempotencyKey });
  const refund = (input, idempotencyKey) => services.call(admin, payments.refund, input, { idempotencyKey });

  it('is recorded and refunded once for one Idempotency-Key, with an invoice and credit notes', async () => {
    const id = await open();
    const [payment, ...repeats] = await Promise.all([1, 2, 3].map(() => record({ id, plan: 'starter' }, 'once')));
    expect(repeats).toEqual([payment, payment]);
    expect(payment).toMatchObject({ provider: 'manual', amount: 2900, currency: 'usd', credits: STARTER });

    await Promise.all([1, 2].map(() => refund({ id: payment.id, amount: 725 }, 'part')));
    expect(await outcomeOf(id)).toMatchObject({ role: 'plan-starter', available: STARTER * 0.75, invoiced: 2175 });
    await expect(refund({ id: payment.id, amount: 2176 })).rejects.toThrow('Only USD 21.75');
    const rest = await Promise.allSettled([1, 2].map(() => refund({ id: payment.id })));
    expect(rest.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    expect(await outcomeOf(id)).toMatchObject({ role: 'plan-explorer', available: 0, invoiced: 0 });
    expect(await database.rows(sql`SELECT kind, amount FROM invoices WHERE account_id = ${id} ORDER BY id`)).toEqual([
      { kind: 'invoice', amount: 2900 },
      { kind: 'credit_note', amount: 725 },
      { kind: 'credit_note', amount: 2175 },
    ]);
  });

  it('leaves owed what was used before its refund', async () => {
    const id = await open();
    const payment = await record({ id, credits: 1000, amount: 500, currency: 'JPY' });
    await services.call(admin, billing.adjustCredits, { id, amount: -600, reason: 'Used' });
    await refund({ id: payment.id });
    expect(await outcomeOf(id)).toMatchObject({ available: 0, owed: 600 });
    expect(await services.call(admin, ledger.creditsOf, { id })).toMatchObject({ available: 0, owed: 600 });
  });

  it('is listed to its account and to the operator, and to no other account', async () => {
    const id = await open();
    const payment = await record({ id, ...payments.record.example });
    expect((await services.call(somePrincipal({ account_id: id }), payments.list)).items).toEqual([payment]);
    expect((await services.call(somePrincipal(), payments.list)).items).toEqual([]);
    expect((await services.call(admin, payments.listAll, { provider: 'manual' })).items[0]).toEqual(payment);
  });

  it('is refused with its cause', async () => {
    const id = await open();
    await record({ id, plan: 'pro', reference: 'Transfer 17' });
    for (const [input, why] of [
      [{ plan: 'pro', reference: 'Transfer 17' }, 'recorded already'],
      [{ plan: 'pro', credits: 1, amount: 1 }, 'not both'],
      [{ credits: 1, amount: 1 }, 'currency'],
      [{ plan: 'pro', currency: 'eur' }, "other than the plan's"],
      [{ plan: 'pro', paid_at: '2999-01-01T00:00:00Z' }, 'future'],
    ])
      await expect(record({ id, ...input })).rejects.toThrow(why);

    await apply(factsOf(id, Date.now()).paid(['card'], 0, { credits: 5 }, { account_id: id }));
    const { items } = await services.call(admin, payments.listAll, { account_id: id, provider: 'shop' });
    await expect(refund({ id: items[0].id })).rejects.toThrow('Refund this payment at shop');
  });
});
