import { largest, stacked } from './series.js';

test('gains and losses are stacked apart, each from zero', () => {
  expect(stacked([3, -2, null, 4, -1]).flat()).toEqual([0, 3, 0, -2, 3, 3, 3, 7, -2, -3]);
});

test('the smallest series become one, and nothing is lost', () => {
  const series = [1, 5, 2, 9].map((size) => ({ key: `${size}`, label: `${size}`, values: [size, null, 1] }));
  expect(largest(series, 3).map(({ label, values }) => [label, values])).toEqual([
    ['9', [9, null, 1]],
    ['5', [5, null, 1]],
    ['2 others', [3, 0, 2]],
  ]);
  expect(largest(series, 4)).toHaveLength(4);
});
