import { moneyIn, wholeIn } from './amounts.js';

test.each([
  ['19.99', 'usd', 1999],
  ['1.15', 'USD', 115],
  [' 1,234.5 ', 'usd', 123450],
  ['1 234,50', 'eur', 123450],
  ['1,500', 'jpy', 1500],
  ['1.234', 'kwd', 1234],
  ['0,500', 'kwd', 500],
])('%s %s is %d minor units', (typed, currency, amount) => expect(moneyIn('price', typed, currency)).toBe(amount));

test.each([
  ['19.995', 'usd', 'at most 2 decimal places'],
  ['1.000', 'jpy', 'no decimal places'],
  ['1,234', 'kwd', 'two amounts'],
  ['1.234,50', 'eur', 'must be an amount'],
  ['19 99', 'usd', 'must be an amount'],
  ['-5', 'usd', 'must be an amount'],
  ['1e3', 'usd', 'must be an amount'],
  ['9'.repeat(17), 'usd', 'too large'],
  ['5', 'abc', 'ISO 4217'],
])('%s %s is refused', (typed, currency, why) => expect(() => moneyIn('price', typed, currency)).toThrow(why));

test('a whole number may have its thousands marked, and no fraction', () => {
  expect(['5000', '5,000', '5 000', '5.000'].map((typed) => wholeIn('amount', typed))).toEqual([
    5000, 5000, 5000, 5000,
  ]);
  for (const typed of ['', '1,000.000', '5.5', '0.500', '-1', '1e3'])
    expect(() => wholeIn('amount', typed)).toThrow('whole number');
});
