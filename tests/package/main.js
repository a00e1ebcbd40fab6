// `make installs ARGS="tarball git"`: installs the package outside the checkout in each way named, or in all, and uses it.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, run } from './run.js';
import { use } from './use.js';

const scratch = mkdtempSync(join(tmpdir(), 'retinue-installs-'));
const install = (cwd, ...args) =>
  run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...args], { cwd });

let packed;
const tarball = () =>
  (packed ??= join(scratch, run('npm', ['pack', '--silent', '--pack-destination', scratch], { cwd: ROOT }).trim()));
/** The last commit, and not the files as they are. */
const gitUrl = () => `git+${pathToFileURL(ROOT)}#${run('git', ['rev-parse', 'HEAD'], { cwd: ROOT }).trim()}`;

function asDependency(folder, ...what) {
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }\n');
  install(folder, ...what, '@types/node@20');
  return {
    bin: join(folder, 'node_modules/.bin/retinue'),
    home: join(folder, 'node_modules/retinue'),
    isImportable: true,
  };
}

function globally(folder, ...what) {
  install(folder, '--global', '--prefix', folder, ...what);
  return { bin: join(folder, 'bin/retinue'), home: join(folder, 'lib/node_modules/retinue') };
}

const WAYS = {
  tarball: (folder) => asDependency(folder, tarball(), '--ignore-scripts'),
  'tarball-global': (folder) => globally(folder, tarball()),
  git: (folder) => asDependency(folder, gitUrl()),
  'git-global': (folder) => globally(folder, gitUrl(), '--install-links'),
};

const ways = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WAYS);
try {
  const unknown = ways.find((way) => !Object.hasOwn(WAYS, way));
  if (unknown) throw new Error(`There is no way named ${unknown}. Choose from ${Object.keys(WAYS).join(', ')}.`);
  for (const way of ways) {
    const folder = join(scratch, way);
    mkdirSync(folder);
    console.log(`${way}: installing in ${folder}`);
    await use({ folder, ...WAYS[way](folder) }, (what) => console.log(`${way}: ${what}`));
  }
  rmSync(scratch, { recursive: true });
} catch (error) {
  console.error(error, `\nWhat was installed is left in ${scratch}`);
  process.exitCode = 1;
}
