import { overTime } from './usage.js';

const drawn = (usage) => overTime(usage, String).series.map(({ label, values }) => [label, values]);

test('a short range keeps its days, and the rest come last', () => {
  const [series, others] = [[{ key: 'large', values: [0, 40] }], { count: 2, values: [3, 1] }];
  expect(drawn({ from: '2026-01-31', to: '2026-02-02', series, others })).toEqual([
    ['large', [0, 40]],
    ['2 others', [3, 1]],
  ]);
});

test('a long range is summed by month', () => {
  const series = [{ key: 'large', values: Array(107).fill(1) }];
  expect(drawn({ from: '2025-12-15', to: '2026-04-01', series, others: { count: 0 } })).toEqual([
    ['large', [17, 31, 28, 31]],
  ]);
});
