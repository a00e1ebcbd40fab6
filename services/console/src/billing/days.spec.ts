import { daysOf, rangeOf, validDay } from './days.js';

test('a period ends with today, and last month with its own last day', () => {
  expect(rangeOf('7', '2028-03-03')).toEqual({ from: '2028-02-26', to: '2028-03-04' });
  expect(rangeOf('last-month', '2028-01-31')).toEqual({ from: '2027-12-01', to: '2028-01-01' });
  expect(daysOf(rangeOf('last-month', '2028-03-31'))).toHaveLength(29);
});

test('only a real day is taken from the address', () => {
  expect(['2028-02-29', '2027-02-29', '2027-13-01', '0002-01-01', 'soon'].filter(validDay)).toEqual(['2028-02-29']);
});
