import { median } from './median.js';

const ROUNDS = 5;

/** Calls a second, with each of `callers` making one after another. `call` is given the caller's number. */
export async function rateOf(call, callers, ms) {
  const began = performance.now();
  let calls = 0;
  const caller = async (_, index) => {
    for (; performance.now() - began < ms; calls++) await call(index);
  };
  await Promise.all(Array.from({ length: callers }, caller));
  return (1000 * calls) / (performance.now() - began);
}

/** Runs the sides in turn, and gives the first one's rate as a share of each of the others'. */
export async function compare(title, sides) {
  const entries = Object.entries(sides);
  const rounds = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const rates = {};
    for (const [name, run] of round % 2 ? entries : entries.toReversed()) rates[name] = await run();
    if (round > 0) rounds.push(rates);
  }
  const [first, ...others] = Object.keys(sides);
  const rate = (name) => `${name} ${Math.round(median(rounds.map((rates) => rates[name])))}`;
  console.log(`${title}: ${Object.keys(sides).map(rate).join('; ')}`);
  return others.map((name) => median(rounds.map((rates) => rates[first] / rates[name])));
}

/** One call at a time, to each of two sides in turn. Gives the median time of each, in milliseconds. */
export async function latencies(sides, { warmUps, pairs }) {
  const times = sides.map(() => []);
  for (let pair = -warmUps; pair < pairs; pair++) {
    for (const at of pair % 2 ? [0, 1] : [1, 0]) {
      const began = performance.now();
      await sides[at]();
      if (pair >= 0) times[at].push(performance.now() - began);
    }
  }
  return times.map(median);
}
