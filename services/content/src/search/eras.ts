/** As in the database's `eras_of`, the longest first. */
const BITS = [18, 16, 14, 12, 10, 8];
const SHORTEST = 2 ** 8;

/** The first bound of an era that is past `seq`. */
export const boundAfter = (seq: number): number => (Math.floor(seq / SHORTEST) + 1) * SHORTEST;

/** A bound about `span` before another, and round enough that few eras lie between the two. */
export function boundBefore(bound: number, span: number): number {
  const length = BITS.map((bits) => 2 ** bits).find((each) => each <= span / 4) ?? SHORTEST;
  return Math.max(0, Math.floor((bound - span) / length) * length);
}

/** The fewest eras that hold just the entries from one bound up to another. */
export function erasBetween(from: number, to: number): string[] {
  const eras = [];
  for (let at = from; at < to;) {
    const bits = BITS.find((each) => at % 2 ** each === 0 && at + 2 ** each <= to);
    if (!bits) throw new RangeError(`${from} and ${to} are not both bounds of eras.`);
    eras.push(`${bits}:${at / 2 ** bits}`);
    at += 2 ** bits;
  }
  return eras;
}
