import { overTime } from './usage.js';

const rows = [
  { day: '2026-01-30', model: 'small', credits: 1 },
  { day: '2026-01-31', model: 'small', credits: 2 },
  { day: '2026-02-02', model: 'large', credits: 40 },
];
const valuesOf = ({ series }) => series.map(({ label, values }) => [label, values]);

test('each group has a figure for every day, the largest group first', () => {
  const byModel = ({ model }) => ({ key: model, label: model });
  expect(valuesOf(overTime(rows, { from: '2026-01-30', to: '2026-02-03' }, 'credits', byModel))).toEqual([
    ['large', [0, 0, 0, 40]],
    ['small', [1, 2, 0, 0]],
  ]);
});

test('a long range is summed by month', () => {
  expect(valuesOf(overTime(rows, { from: '2025-12-15', to: '2026-04-01' }, 'credits'))).toEqual([
    ['Credits', [0, 3, 40, 0]],
  ]);
});
