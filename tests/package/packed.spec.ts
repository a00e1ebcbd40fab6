import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { CHECKOUT, shippedExtensions } from '#lib/embedded';

// `make installs` installs the package and uses it. This only reads what `npm pack` would put in it.
const read = (path) => readFileSync(join(CHECKOUT, path), 'utf8');
const manifest = JSON.parse(read('package.json'));

const IMPORT = /^(?:import|export)\s(?:[^'"=;(]*\sfrom\s)?['"]([^'"]+)['"]|\bimport\(['"]([^'"$]+)['"]\)/gm;
/** A file named from a module's own place, which the bundler spells out. */
const PLACE = /(?<!createRequire\()new URL\(['"]([^'"]+)['"], (?:new URL\("([^"]+)", )?import\.meta\.url/g;

let packed;
const reached = new Set();
const packages = new Set();

function follow(path) {
  if (reached.has(path)) return;
  reached.add(path);
  if (!path.endsWith('.js') || !existsSync(join(CHECKOUT, path))) return;
  const code = read(path);
  for (const [, fixed, specifier = fixed] of code.matchAll(IMPORT)) {
    if (specifier.startsWith('.')) follow(join(dirname(path), specifier));
    else if (specifier.startsWith('#lib/')) follow(`libs/${specifier.slice('#lib/'.length)}/dist/index.js`);
    else if (!isBuiltin(specifier)) packages.add(/^(@[^/]+\/)?[^/]+/.exec(specifier)[0]);
  }
  for (const [, target, place] of code.matchAll(PLACE)) {
    follow(join(dirname(place ? join(dirname(path), place) : path), target).replace(/\/$/, ''));
  }
}

beforeAll(() => {
  const listing = execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], { cwd: CHECKOUT });
  packed = JSON.parse(listing)[0].files.map(({ path }) => path);
  const entries = [
    manifest.bin.retinue,
    ...['./client', './extension', './verifier'].map((name) => manifest.exports[name].default),
  ];
  for (const path of [...entries, ...packed.filter((path) => path.startsWith('dist/'))]) follow(join(path));
});

test('every file and folder that the programs, the client and the verifier reach is packed', () => {
  expect([...reached]).toEqual(
    expect.arrayContaining(['dist/cli.js', 'examples', 'services/console/dist', 'libs/contracts/dist/index.js']),
  );
  expect([...reached]).toContain('services/orchestrator/dist/memory/documents/reader.thread.js');
  const isFolder = (path) => statSync(join(CHECKOUT, path)).isDirectory();
  const isPacked = (path) => packed.includes(path) || (isFolder(path) && packed.some((each) => each.startsWith(path)));
  expect([...reached].filter((path) => path !== '.' && !isPacked(path))).toEqual([]);
});

test('the extensions that ship are packed with their pages, and so is the example', () => {
  const parts = shippedExtensions().flatMap(({ folder, main }) => [
    main,
    join(folder, 'extension.json'),
    join(folder, 'console/dist/pages.js'),
  ]);
  const example = ['extension.json', 'main.js', 'console/pages.js'].map((file) => `examples/extension/${file}`);
  expect(parts).not.toEqual([]);
  expect(packed).toEqual(expect.arrayContaining([...parts.map((path) => relative(CHECKOUT, path)), ...example]));
});

test('every package that they import is a dependency, at one exact version', () => {
  expect([...packages]).toContain('pino');
  expect([...packages].filter((name) => !/^\d+\.\d+\.\d+/.test(manifest.dependencies[name]))).toEqual([]);
});

test('no source, test, source map or data folder is packed, and the package cannot be published', () => {
  const unwanted = /(?<!\.d)\.tsx?$|\.map$|\.spec\.|(^|\/)(tests?|testing|\.retinue|node_modules)\//;
  expect(packed.filter((path) => unwanted.test(path))).toEqual([]);
  expect(manifest.private).toBe(true);
});
