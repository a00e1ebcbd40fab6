import { createRequire } from 'node:module';

const Sequencer = createRequire(import.meta.url)('@jest/test-sequencer').default;

/** The longest specs, longest first, and then the rest of those that start processes. */
const EARLY = [
  'tests/chaos/',
  'tests/api/',
  'tests/console/',
  'tests/extensions/',
  'tests/platform/',
  'tests/faults/',
  'tests/cli/',
  'tests/',
  'services/orchestrator/',
];

function rankOf({ path, context }) {
  const rank = EARLY.findIndex((start) => path.startsWith(`${context.config.rootDir}/${start}`));
  return rank < 0 ? EARLY.length : rank;
}

/** On a new machine Jest knows no durations and goes by file size, which can leave a long spec to run last and alone. */
export default class LongestFirst extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
