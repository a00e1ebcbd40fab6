import { filled, movesHost, pairsOf, paramsOf, placeholdersOf } from './source.js';

test('a list is edited as a repeated name', () => {
  expect(paramsOf(pairsOf({ id: ['a', 'b'], limit: 3 }))).toEqual({ id: ['a', 'b'], limit: '3' });
});

test("a placeholder's value stays one segment", () => {
  expect(placeholdersOf('/{a}/x/{b}/{a}')).toEqual(['a', 'b']);
  expect(filled('/items/{sku}', () => 'A/1?')).toBe('/items/A%2F1%3F');
});

test('another port is another host, and another path is not', () => {
  const moves = ['https://a.example:444', 'https://a.example/v2', 'htt'].map((to) =>
    movesHost('https://a.example/v1', to),
  );
  expect(moves).toEqual([true, false, false]);
});
