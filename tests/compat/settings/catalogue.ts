import { shippedExtensions } from '#lib/embedded';
import { join } from 'node:path';
import { productSources, ROOT } from '../checkout.js';
import { rulesOf } from './rules.js';

export const WITH_DATABASE = ['identity', 'billing', 'secrets', 'orchestrator'];
export const EVERY_SERVICE = ['gateway', ...WITH_DATABASE];
export const EXTENSIONS = shippedExtensions().map(({ name }) => name);
/** Those whose databases are in a release's data set. */
export const STORED = [...WITH_DATABASE, ...EXTENSIONS];

/** Who reads the settings that a library declares, by the start of the file's path. The first match counts. */
const READERS = [
  ['libs/runtime/', [...EVERY_SERVICE, ...EXTENSIONS]],
  ['libs/messaging/', [...EVERY_SERVICE, ...EXTENSIONS]],
  ['libs/service/src/extension.', EXTENSIONS],
  ['libs/extension/', EXTENSIONS],
  ['libs/service/', STORED],
  ['libs/database/', STORED],
  ['libs/cli/src/setup/', ['setup']],
  ['libs/toolkit/', ['orchestrator', 'tools']],
];

function readersOf(path) {
  const readers = /^services\/(\w+)/.exec(path)?.slice(1) ?? READERS.find(([start]) => path.startsWith(start))?.[1];
  if (!readers)
    throw new Error(`Say which services read the settings of ${path}, in tests/compat/settings/catalogue.ts.`);
  return readers;
}

async function declaredIn([path, text]) {
  const names = [...text.matchAll(/export (?:class|const) (\w+) (?:extends|=) settingsOf\(/g)].map(([, name]) => name);
  const module = names.length > 0 ? await import(join(ROOT, path)) : {};
  return names.flatMap((exported) =>
    Object.entries(module[exported].shape).flatMap(([name, schema]) =>
      readersOf(path).map((service) => ({ service, name, path, ...rulesOf(schema) })),
    ),
  );
}

/**
 * Each declaration of a setting, once for each service that reads it. One with no description only borrows a setting
 * that is declared elsewhere.
 */
export async function declarations() {
  const all = [];
  for (const source of productSources()) all.push(...(await declaredIn(source)));
  return all;
}

/** Each service's settings, once each. */
export async function settingsByService() {
  const services = {};
  for (const setting of (await declarations()).filter(({ description }) => description))
    (services[setting.service] ??= {})[setting.name] ??= setting;
  return services;
}

/** What is read from the environment without a schema, as `[who, meaning]`. */
export const OTHER_VARIABLES = {
  RETINUE_URL: ['`retinue`', 'The instance that a command talks to, unless `--url` is given.'],
  RETINUE_TOKEN: ['`retinue`', 'The credential for it, in place of a stored login.'],
  RETINUE_EXTENSIONS: [
    '`retinue`',
    'The [extensions](extensions.md) that `up` runs: `all` (the default), `off`, or a list of names and folders.',
  ],
  XDG_CONFIG_HOME: ['`retinue`', 'Where logins are stored, if not under `~/.config`.'],
  XDG_CACHE_HOME: ['`retinue`', 'Where `nats-server` is unpacked, if not under `~/.cache`.'],
  PATH: ['`retinue`, orchestrator, tools', 'Where `nats-server`, `bwrap`, `git` and other programs are looked for.'],
};
