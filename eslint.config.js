import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import { readdirSync } from 'node:fs';
import ts from 'typescript-eslint';

const services = readdirSync(new URL('services', import.meta.url));
const libs = readdirSync(new URL('libs', import.meta.url));

const GLOBALS = [
  ...['AbortSignal', 'Buffer', 'clearTimeout', 'console', 'fetch', 'performance', 'process', 'setTimeout'],
  ...['URL', 'URLSearchParams'],
];

const noNats = { name: 'nats', message: 'Only libs/messaging talks to the NATS client.' };
const noOtherProject = {
  regex: `^(\\.\\./)+((services|libs)/|(${[...services, ...libs].join('|')})/(src|dist)/)`,
  message: 'A project imports libraries as #lib/NAME, and never a service.',
};

// The rules that need types are in .oxlintrc.json, since Oxlint runs them several times faster.
export default defineConfig(
  { ignores: ['**/dist/', 'types/', '.nx/', '.retinue/', 'coverage/', 'libs/protocol/src/gen/'] },
  js.configs.recommended,
  ts.configs.strict,
  {
    languageOptions: {
      globals: {
        ...Object.fromEntries(GLOBALS.map((name) => [name, 'readonly'])),
        module: 'writable',
      },
    },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['{libs,services}/*/{src,console}/**/*.{ts,tsx}'],
    ignores: ['**/*.spec.ts'],
    rules: {
      'no-restricted-imports': ['error', { paths: [noNats], patterns: [noOtherProject] }],
    },
  },
  {
    files: ['libs/messaging/src/**/*.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: [noOtherProject] }] },
  },
);
