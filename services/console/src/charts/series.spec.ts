import { stacked } from './series.js';

test('gains and losses are stacked apart, each from zero', () => {
  expect(stacked([3, -2, null, 4, -1]).flat()).toEqual([0, 3, 0, -2, 3, 3, 3, 7, -2, -3]);
});
