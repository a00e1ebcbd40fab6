import { boundAfter, boundBefore, erasBetween } from './eras.js';

it.each([0, 255, 256, 10_000, 100_000, 3_000_000])(
  'steps back from entry %i over each entry once, with few eras',
  (newest) => {
    let to = boundAfter(newest);
    expect(to).toBeGreaterThan(newest);
    for (let span = 1; to > 0; span *= 7) {
      const from = boundBefore(to, span);
      const eras = erasBetween(from, to).map((era) => era.split(':').map(Number));
      const starts = eras.map(([bits, index]) => index * 2 ** bits);
      const ends = eras.map(([bits, index]) => (index + 1) * 2 ** bits);
      expect([...starts, to]).toEqual([from, ...ends]);
      expect(eras.length).toBeGreaterThan(0);
      expect(eras.length).toBeLessThan(32);
      to = from;
    }
  },
);
