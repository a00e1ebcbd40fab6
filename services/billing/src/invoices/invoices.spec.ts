import { adminInvoices, auth, invoices } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { eventually, somePrincipal, TestServices } from '#lib/testing';
import { extractText } from 'unpdf';
import { Accounts } from '../accounts/accounts.service.js';
import { Invoices } from './invoices.service.js';

let services;
beforeAll(async () => (services = await TestServices.start(['secrets', 'identity', 'billing'])));
afterAll(() => services.stop());

const get = (token) => services.get('billing', token);
const payment = (fields) => ({
  account_id: newId(),
  key: newId(),
  provider: 'manual',
  description: 'Pro',
  amount: 1000,
  currency: 'usd',
  paid_at: new Date('2026-03-01T10:00Z'),
  ...fields,
});
const issue = (fields) => get(Invoices).issue(payment(fields));
const notesOf = async ({ id }) =>
  (await get(Database).rows(sql`SELECT kind, amount FROM invoices WHERE corrects_id = ${id} ORDER BY issued_at`)).map(
    ({ kind, amount }) => `${kind} ${amount}`,
  );

it('numbers without gaps, in the order of time, through rollbacks and repeats at once', async () => {
  const attempt = (n) =>
    get(Database).transaction(async () => {
      const issued = await issue({ key: `gapless-${n % 20}` });
      if (n % 20 >= 12) throw new Error('undone');
      return issued.number;
    });
  const outcomes = await Promise.all(Array.from({ length: 60 }, (_, n) => attempt(n).catch(({ message }) => message)));

  const expected = Array.from({ length: 12 }, (_, n) => `INV-${String(n + 1).padStart(6, '0')}`);
  expect([...new Set(outcomes)].sort()).toEqual([...expected, 'undone']);
  const stored = await get(Database).rows(sql`SELECT number FROM invoices ORDER BY issued_at`);
  expect(stored.map(({ number }) => number)).toEqual(expected);
});

it.each([
  sql`UPDATE invoices SET amount = 1`,
  sql`DELETE FROM invoices`,
  sql`TRUNCATE invoices CASCADE`,
  sql`DELETE FROM invoice_files`,
])('the database refuses $text', (statement) =>
  expect(get(Database).execute(statement)).rejects.toThrow('cannot be changed'),
);

it('credits each rise of a total once, never more than was paid, and debits a fall', async () => {
  const invoice = await issue({ key: 'refunded' });
  const credit = (key, total) => get(Invoices).credit({ invoice_key: 'refunded', key, total, reason: key });

  await Promise.all([credit('refund', 300), credit('refund', 300), credit('refund', 300)]);
  await credit('refund', 400);
  await credit('dispute', 1000);
  await credit('dispute', 0);
  await credit('inquiry', 0);
  expect(await notesOf(invoice)).toEqual(['credit_note 300', 'credit_note 100', 'credit_note 600', 'debit_note 600']);
});

const operator = somePrincipal({ permissions: ['admin.invoice:read:*', 'admin.invoice:update:*'] });

async function customer(name) {
  const { user } = await services.call(undefined, auth.register, {
    email: `${newId()}@example.com`,
    password: newId(),
    name,
  });
  const owner = somePrincipal({ account_id: user.account_id });
  return { account_id: user.account_id, call: (operation, input) => services.call(owner, operation, input) };
}

it('names the account from the moment it is open, whether its event or a request opened it', async () => {
  const [announced, asked] = [await customer('Example Works'), await customer('Example Mills')];
  await get(Accounts).ensureOpen(asked.account_id);
  await eventually(() => get(Accounts).planOf(announced.account_id));
  const buyerOf = async ({ account_id, call }) =>
    (await call(invoices.get, { id: (await issue({ account_id })).id })).buyer;
  expect(await buyerOf(announced)).toEqual({ name: 'Example Works', address: [], tax_id: null, email: null });
  expect(await buyerOf(asked)).toMatchObject({ name: 'Example Mills' });
});

it('keeps the parties of an invoice, in its notes and its PDF too, when their details change', async () => {
  const { account_id, call } = await customer('Buyer');
  await services.call(operator, adminInvoices.setSeller, { name: 'First Seller', tax_id: 'DE1' });
  await call(invoices.setDetails, { name: '株式会社サンプル', address: ['東京都'] });
  const { id, number } = await issue({ account_id, key: 'kept', amount: 5000, currency: 'JPY' });
  await services.call(operator, adminInvoices.setSeller, { name: 'Second Seller' });
  await services.call(operator, adminInvoices.setDetails, { id: account_id, name: 'Renamed' });
  expect(await services.call(operator, adminInvoices.details, { id: account_id })).toMatchObject({ name: 'Renamed' });
  const [mine, theirs] = await Promise.all([
    call(invoices.pdf, { id }),
    services.call(operator, adminInvoices.pdf, { id }),
  ]);
  const note = await get(Invoices).credit({ invoice_key: 'kept', key: 'r', total: 1200, reason: 'Refund' });

  const parties = { seller: { name: 'First Seller', tax_id: 'DE1' }, buyer: { name: '株式会社サンプル' } };
  expect((await call(invoices.list)).items).toMatchObject([
    { kind: 'credit_note', corrects: { id, number }, amount_decimal: '1200', ...parties },
    { kind: 'invoice', currency: 'jpy', amount: 5000, credited: 1200, ...parties },
  ]);
  expect(await call(invoices.details)).toMatchObject({ name: 'Renamed', address: [] });
  expect(mine.filename).toBe(`${number}.pdf`);
  for (const { content } of [theirs, await call(invoices.pdf, { id })])
    expect(Buffer.compare(content, mine.content)).toBe(0);
  const { text } = await extractText((await call(invoices.pdf, { id: note.id })).content, { mergePages: true });
  for (const part of ['Credit note', `Corrects ${number}`, '株式会社サンプル', 'Total credited JPY 1,200'])
    expect(text).toContain(part);
});

it('says which characters cannot be printed while the details can still be changed', async () => {
  const { call } = await customer('Buyer');
  expect(await call(invoices.setDetails, { name: 'Aሀ 中', address: ['ሁሀ'] })).toMatchObject({
    unprintable: ['ሀ', 'ሁ'],
  });
});

it("lets the operator find any account's invoices, a page at a time", async () => {
  const account_id = newId();
  const [first, second, third] = [
    await issue({ account_id }),
    await issue({ account_id }),
    await issue({ account_id }),
  ];
  const find = async (query) => (await services.call(operator, adminInvoices.list, { account_id, ...query })).items;
  const today = (await find())[0].issued_at.slice(0, 10);

  expect(await find({ per_page: 2 })).toMatchObject([third, second]);
  expect(await find({ per_page: 2, page: 2 })).toMatchObject([first]);
  expect(await find({ account_id: undefined, number: second.number.toLowerCase() })).toMatchObject([second]);
  expect(await find({ from: today, per_page: 1 })).toMatchObject([third]);
  expect(await find({ to: today, number: third.number })).toEqual([]);
  expect(await find({ kind: 'credit_note' })).toEqual([]);
  expect((await services.call(somePrincipal(), invoices.list)).items).toEqual([]);
});
