import fc from 'fast-check';
import { layOut } from './layout.js';

const MEASURES = { along: 100, across: 40, layerGap: 20, gap: 10 };
const planOf = (needs) => Object.entries(needs).map(([id, depends_on]) => ({ id, depends_on }));

test('a subtask stands after what it needs, and a dependency that follows from others is not drawn', () => {
  const { spots, edges } = layOut(planOf({ d: ['a', 'b', 'c'], a: [], b: ['a'], c: [] }), MEASURES);
  expect([...spots].map(([id, { layer }]) => id + layer)).toEqual(['a0', 'c0', 'b1', 'd2']);
  expect(edges.map(({ from, to, through }) => [from + to, through.length])).toEqual([
    ['ab', 2],
    ['bd', 2],
    ['cd', 3],
  ]);
});

test('no node covers another, or an edge that passes it', () => {
  const plans = fc
    .array(fc.uniqueArray(fc.nat(49), { maxLength: 6 }), { maxLength: 50, size: 'max' })
    .map((all) => all.map((needs, at) => ({ id: `${at}`, depends_on: needs.filter((n) => n < at).map(String) })));
  const property = fc.property(plans, (plan) => {
    const { spots, edges, across } = layOut(plan, MEASURES);
    const nodes = [...spots.values()];
    const lanes = edges.flatMap(({ through }) => through.slice(1, -1));
    const near = (spot, within) =>
      nodes.filter(({ layer, across }) => layer === spot.layer && Math.abs(across - spot.across) < within).length;
    expect(nodes).toHaveLength(plan.length);
    expect(nodes.every((spot) => near(spot, 40) === 1 && spot.across >= 20 && spot.across <= across - 20)).toBe(true);
    expect(lanes.some((spot) => near(spot, 21))).toBe(false);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
