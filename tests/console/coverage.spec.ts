import { api, CONSOLE_ROOTS, groupOf, operationsOf } from '#lib/contracts';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, shipped, sourcesIn } from '../extensions/shipped.js';

/** Operations, or whole groups, that no person calls from a page. */
const ELSEWHERE = {
  'for programs that speak a standard': ['oauth', 'wellKnown', 'kv'],
  'for identity providers, and their redirects': ['sso.callback', 'sso.acs', 'sso.metadata'],
  'for senders of webhooks': ['paymentWebhooks', 'triggers.deliver'],
  'for services': [
    'serviceAccounts.register',
    'ledger.charge',
    'chatLinks.redeem',
    'chatLinks.resolve',
    'chatLinks.unlinkSender',
  ],
  'followed over the socket': ['executions.events'],
  'a list or another reader gives the same': ['rotators.get', 'rotators.rotation', 'patreon.current'],
};

/** The operations that the pages in a folder do not name, by their own name or by their group's where it is used whole. */
function unplaced(operations, folder, holder, elsewhere) {
  const source = sourcesIn(folder)
    .filter(([path]) => /\.tsx?$/.test(path))
    .map(([, text]) => text.replace(/\/\*.*?\*\/|^\s*\/\/.*?$/gms, ''))
    .join('\n');
  const isNamed = ([group, name]) =>
    new RegExp(`\\b(${holder})\\s*\\.${group}\\b(\\s*\\.${name}\\b|(?!\\s*\\.))`).test(source);
  const excused = Object.values(elsewhere).flat();
  return (
    operations
      // The System section finds each service's by itself.
      .filter((each) => groupOf(each) !== `${each.service}ParkedEvents`)
      .filter(
        (each) => !isNamed(each.id.split('.')) && ![each.id, groupOf(each)].some((name) => excused.includes(name)),
      )
      .map(({ id }) => id)
  );
}

it('has a place for every operation of the core that a person would use', () => {
  const folder = join(ROOT, 'services/console/src');
  expect(unplaced(operationsOf(api), folder, 'api|client|ownClient', ELSEWHERE)).toEqual([]);
});

it.each(shipped)('has a place for every operation of $name, unless its elsewhere.json says why not', (extension) => {
  const { name, operations } = extension;
  const folder = join(extension.folder, 'console');
  const file = join(folder, 'elsewhere.json');
  const elsewhere = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  expect(unplaced(operations, folder, `${name}Api`, elsewhere)).toEqual([]);

  const names = operations.flatMap((each) => [each.id, groupOf(each)]);
  expect(
    Object.values(elsewhere)
      .flat()
      .filter((each) => !names.includes(each)),
  ).toEqual([]);
});

it('keeps the first segment of each page of the core from extensions', () => {
  const declared = sourcesIn(join(ROOT, 'services/console/src')).filter(([path]) =>
    /(routes\.ts|router\.tsx)$/.test(path),
  );
  const roots = declared.flatMap(([, text]) =>
    [...text.matchAll(/(?:path: '\/|lazyPage\(')([\w-]+)/g)].map(([, root]) => root),
  );
  expect(roots).toEqual(expect.arrayContaining(['welcome', 'sign-in']));
  expect(CONSOLE_ROOTS).toEqual(expect.arrayContaining(roots));
});
