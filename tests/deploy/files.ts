import { entryOf, SERVICES, shippedExtensions } from '#lib/embedded';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseAllDocuments } from 'yaml';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const read = (path) => readFileSync(join(ROOT, path), 'utf8');

export const parseAll = (text) =>
  parseAllDocuments(text, { merge: true }).map((document) => {
    if (document.errors.length > 0) throw document.errors[0];
    return document.toJS();
  });

/** The services of an instance, without the rehearsal, and the extensions that ship. */
export const DEPLOYED = [...SERVICES.filter(({ natsUser }) => natsUser), ...shippedExtensions().map(entryOf)];

/** What follows `FROM` in each stage of the Dockerfile, after what it inherits. */
export function stageOf(target) {
  const stages = read('deploy/images/Dockerfile').split(/^FROM /m);
  const stage = stages.find((each) => each.split('\n')[0].endsWith(` AS ${target}`));
  return stage && (stageOf(stage.split(' ')[0]) ?? '') + stage;
}

/** The product's source files that match. Git finds them far sooner than reading each would. */
export function sourcesWith(pattern) {
  const places = ['libs/*/src/*.ts', 'services/*/src/*.ts', ':!*.spec.ts', ':!libs/testing', ':!services/console'];
  const args = ['grep', '--untracked', '-lE', pattern, '--', ...places];
  return execFileSync('git', args, { cwd: ROOT, encoding: 'utf8' }).trim().split('\n');
}

const SETTINGS = new Set(sourcesWith('settingsOf\\(').flatMap((path) => read(path).match(/\b[A-Z][A-Z\d_]+(?=: )/g)));

/** Of `names`, those that no schema declares. */
export const unknownSettings = (names) =>
  names.filter((name) => !SETTINGS.has(name) && !SETTINGS.has(name.replace(/_FILE$/, '')));
