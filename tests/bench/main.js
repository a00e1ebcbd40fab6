import { availableParallelism, cpus, loadavg } from 'node:os';
import { auth } from './auth.js';
import { crowd, CROWD_SETTINGS } from './crowd.js';
import { decisions } from './decisions.js';
import { ledger } from './ledger.js';
import { propagation } from './propagation.js';
import { secrets } from './secrets.js';
import { Testbed } from './testbed.js';
import { timeline } from './timeline.js';
import { versus } from './versus.js';

// Each with the settings of its instance, if it needs one.
const BENCHMARKS = {
  versus: [versus, {}],
  crowd: [crowd, CROWD_SETTINGS],
  auth: [auth, {}],
  decisions: [decisions],
  ledger: [ledger, {}],
  propagation: [propagation, {}],
  secrets: [secrets, { RETINUE_BILLING: 'off' }],
  timeline: [timeline, {}],
};

const [name = 'versus'] = process.argv.slice(2);
if (!Object.hasOwn(BENCHMARKS, name)) {
  console.error(`There is no benchmark "${name}". Choose from: ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0].model}, load ${loadavg()[0]}`);
const [run, settings] = BENCHMARKS[name];
const testbed = new Testbed();
for (const signal of ['SIGINT', 'SIGTERM'])
  process.once(signal, () => void testbed.stop().then(() => process.exit(130)));
try {
  if (settings) await testbed.start(settings);
  const targets = await run(testbed);
  for (const [figure, isMet] of targets) console.log(`${isMet ? 'met' : 'MISSED'}: ${figure}`);
  process.exitCode = targets.every(([, isMet]) => isMet) ? 0 : 1;
} finally {
  await testbed.stop();
}
