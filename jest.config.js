// These start real processes, for which CI has little time. `TEST_SIZE=full` runs them.
const FULL_SIZE_ONLY = [
  'tests/cli/extensions',
  'tests/cli/run-url',
  'tests/platform/settings',
  'tests/faults/kills',
  'tests/faults/rewrap',
  'libs/testing/src/stack',
  'services/orchestrator/src/memory/embedding/crash',
];

export default {
  testEnvironment: 'node',
  testRunner: '<rootDir>/libs/testing/runner/index.js',
  testSequencer: '<rootDir>/libs/testing/runner/sequencer.js',
  testMatch: ['<rootDir>/{libs,services,tests}/**/*.spec.ts'],
  testPathIgnorePatterns: [
    '/node_modules/',
    ...(process.env.TEST_SIZE === 'full' ? [] : FULL_SIZE_ONLY.map((name) => `${name}.spec`)),
  ],
  modulePathIgnorePatterns: ['/dist/', '<rootDir>/.nx/'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': '@swc/jest' },
  moduleNameMapper: {
    '^#lib/(.+)$': '<rootDir>/libs/$1/src/index.ts',
  },
  resolver: '<rootDir>/libs/testing/resolver.cjs',
  globalSetup: '<rootDir>/libs/testing/global-setup.js',
  globalTeardown: '<rootDir>/libs/testing/global-teardown.js',
  // Node never frees a module that Jest has loaded as ESM, so a worker is replaced before it grows slow.
  workerIdleMemoryLimit: '1600MB',
  testTimeout: 60_000,
};
