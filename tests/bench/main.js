import { availableParallelism, cpus, loadavg } from 'node:os';
import { auth } from './auth.js';
import { crowd } from './crowd.js';
import { decisions } from './decisions.js';
import { ledger } from './ledger.js';
import { limits, LIMITS_SETTINGS } from './limits.js';
import { PROBED } from './memory.js';
import { propagation } from './propagation.js';
import { read } from './read.js';
import { scale } from './scale.js';
import { search, SEARCH_SETTINGS } from './search.js';
import { secrets } from './secrets.js';
import { soak } from './soak.js';
import { Testbed } from './testbed.js';
import { timeline } from './timeline.js';
import { tracing } from './tracing.js';
import { versus } from './versus.js';

// Each with the settings of its instance, if it needs one.
const BENCHMARKS = {
  versus: [versus, {}],
  read: [read, {}],
  scale: [scale, {}],
  search: [search, SEARCH_SETTINGS],
  auth: [auth, {}],
  decisions: [decisions],
  ledger: [ledger, {}],
  secrets: [secrets, { RETINUE_BILLING: 'off' }],
  timeline: [timeline, {}],
  limits: [limits, LIMITS_SETTINGS],
  crowd: [crowd, PROBED],
  tracing: [tracing, {}],
  propagation: [propagation, {}],
  soak: [soak, PROBED],
};
// `auth` takes in `propagation`.
const ONLY_BY_NAME = ['propagation', 'tracing', 'soak'];

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}
const names = asked.length > 0 ? asked : Object.keys(BENCHMARKS).filter((name) => !ONLY_BY_NAME.includes(name));

let testbed;
for (const signal of ['SIGINT', 'SIGTERM'])
  process.once(signal, () => void testbed.stop().then(() => process.exit(130)));

/** Gives each target and whether it was met. One that breaks down has missed, and the others still run. */
async function targetsOf(name) {
  const [run, settings] = BENCHMARKS[name];
  testbed = new Testbed();
  try {
    if (settings) await testbed.start(settings);
    return await run(testbed);
  } catch (error) {
    console.error(error);
    return [[`it broke down: ${error.message}`, false]];
  } finally {
    await testbed.stop();
  }
}

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}, load ${loadavg()[0]}`);
const verdicts = [];
for (const name of names) {
  console.log(`\n== ${name}`);
  const began = performance.now();
  for (const [figure, isMet] of await targetsOf(name)) {
    verdicts.push(`${isMet ? 'met' : 'MISSED'}: ${name}: ${figure}`);
    if (!isMet) process.exitCode = 1;
    if (names.length > 1) console.log(verdicts.at(-1));
  }
  console.log(`It took ${Math.round((performance.now() - began) / 1000)} s.`);
}
console.log(`\n${verdicts.join('\n')}`);
