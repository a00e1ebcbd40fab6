import { changesIn, slugOf } from './connection.rules.js';

it('makes a short name that the API takes', () => {
  expect(slugOf(' Société  Générale (EU)')).toBe('societe-generale-eu');
  expect(slugOf(`${'a'.repeat(49)} b`)).toBe('a'.repeat(49));
});

it('finds what has changed, whatever the order', () => {
  const before = { name: 'A', domains: ['a', 'b'], claims: { email: 'mail', name: 'cn' } };
  const same = { name: 'A', domains: ['b', 'a'], claims: { name: 'cn', email: 'mail', groups: undefined } };
  expect(changesIn(before, { ...same, secret: undefined })).toBeUndefined();
  expect(changesIn(before, { ...same, claims: {}, secret: null })).toEqual({ claims: {}, secret: null });
});
