import { pairsOf } from './pairs.js';

it('takes apart only a map of texts', () => {
  expect(['{"a": "b"}', '{"n": 18446744073709551616}', '{"a": {}}'].map(pairsOf)).toEqual([
    [['a', 'b']],
    undefined,
    undefined,
  ]);
});
