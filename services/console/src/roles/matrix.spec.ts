import { allows, holds } from '#lib/authz';
import fc from 'fast-check';
import { clear, grantsOf, inScope, narrowScopesOf, stateOf, tick, toggleOf, untick } from './matrix.js';
import { inShownOrder } from './resource-names.js';

const ID = '0192f5e0-0000-7000-8000-000000000001';
const known = [
  ...['agent:read', 'agent:update', 'agent:admin', 'agent_key:read', 'secret:read', 'secret:reveal'],
  ...['admin.plan:read', 'admin.plan:update', 'system.key:read'],
].map((name) => `${name}:*`);

/** For each scope, a resource that no other narrow scope reaches. */
const WITNESSES = { '*': { id: 'x', created_by: 'other' }, own: { id: 'x', created_by: 'me' }, [ID]: { id: ID } };
const cells = known.flatMap((cell) => Object.keys(WITNESSES).map((scope) => inScope(cell, scope)));
const decides = (permissions, cell) => allows({ user_id: 'me', permissions }, cell, WITNESSES[cell.split(':')[2]]);
const allOf = ({ value, inherited }) => [...value, ...inherited.flatMap(({ permissions }) => permissions)];

const permissions = fc.uniqueArray(
  fc
    .tuple(
      fc.constantFrom('*', 'account.*', 'admin.*', 'agent', 'agent_key', 'secret', 'admin.plan', 'gone'),
      fc.constantFrom('*', 'read', 'update', 'admin', 'reveal'),
      fc.constantFrom('*', '*', 'own', ID),
    )
    .map((parts) => parts.join(':')),
  { maxLength: 5 },
);
const matrices = fc.record({
  known: fc.constant(known),
  value: permissions,
  inherited: fc.array(fc.record({ from: fc.constantFrom('a', 'b'), permissions }), { maxLength: 1 }),
  within: fc.option(permissions, { nil: undefined, freq: 2 }),
});
const always = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 150 });

test('a cell shows what is decided, and each source that it names is enough', () => {
  always(matrices, (matrix) => {
    const decided = (cell) => decides(allOf(matrix), cell);
    expect(cells.filter((cell) => grantsOf(matrix, cell).length > 0)).toEqual(cells.filter(decided));
    for (const cell of known) {
      const narrow = [ID, 'own'].filter((scope) => decided(inScope(cell, scope)));
      expect(stateOf(matrix, [cell])).toBe(decided(cell) || (narrow.length > 0 && 'mixed'));
      if (!decided(cell)) expect(narrowScopesOf(matrix, cell)).toEqual(narrow);
      for (const { permission } of grantsOf(matrix, cell)) expect(decides([permission], cell)).toBe(true);
    }
  });
});

test('a tick gives the cells that may be granted, and nothing else', () => {
  always(matrices, fc.subarray(cells), (matrix, chosen) => {
    const after = allOf({ ...matrix, value: tick(matrix, chosen).value });
    const wanted = [...allOf(matrix), ...chosen.filter((cell) => decides(matrix.within ?? ['*:*:*'], cell))];
    expect(cells.filter((cell) => decides(after, cell))).toEqual(cells.filter((cell) => decides(wanted, cell)));
  });
});

test('an untick takes its cell and no other, and lists nothing that may not be granted', () => {
  always(matrices, fc.constantFrom(...known), (matrix, chosen) => {
    const { value, kept } = untick(matrix, [chosen]);
    expect(decides(value, chosen)).toBe(kept.length > 0);
    const others = cells.filter((cell) => inScope(cell, '*') !== chosen);
    expect(others.filter((cell) => decides(value, cell))).toEqual(others.filter((cell) => decides(matrix.value, cell)));
    const added = value.filter((each) => !matrix.value.includes(each));
    expect(added.filter((each) => !holds(matrix.within ?? ['*:*:*'], each) || !holds(matrix.value, each))).toEqual([]);
  });
});

test('clearing takes every scope of its cells, and doing it again changes nothing', () => {
  always(matrices, fc.subarray(known), (given, chosen) => {
    const matrix = { ...given, within: undefined };
    const { value } = clear(matrix, chosen);
    const left = cells.filter((cell) => decides(matrix.value, cell) && !chosen.includes(inScope(cell, '*')));
    expect(cells.filter((cell) => decides(value, cell))).toEqual(left);
    expect(clear({ ...matrix, value }, chosen).value).toEqual(value);
  });
});

test('a wildcard is opened no further than it must be', () => {
  expect(untick({ known, value: ['*:*:*'], inherited: [] }, ['agent:admin:*'])).toEqual({
    value: ['admin.*:*:*', 'agent:read:*', 'agent:update:*', 'agent_key:*:*', 'secret:*:*', 'system.*:*:*'],
    expanded: ['*:*:*'],
    kept: [],
  });
});

test('a row of which the rest may not be granted is cleared by the next click', () => {
  const matrix = { known, value: [], inherited: [], within: ['secret:read:*'] };
  const row = ['secret:read:*', 'secret:reveal:*'];
  expect(toggleOf(matrix, row)).toBe(tick);
  expect(toggleOf({ ...matrix, value: ['secret:read:*'] }, row)).toBe(clear);
});

it("lists an extension's resources with those of their tier, after the core's", () => {
  const shown = ['agent', 'ticket', 'admin.plan', 'admin.desk', 'system.key'];
  expect(inShownOrder(shown.toReversed())).toEqual(shown);
});
