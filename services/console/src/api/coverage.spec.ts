import { api, groupOf, operationsOf } from '#lib/contracts';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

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

const folder = fileURLToPath(new URL('..', import.meta.url));
const source = readdirSync(folder, { recursive: true })
  .filter((file) => /(?<!\.spec)\.tsx?$/.test(file))
  .map((file) => readFileSync(join(folder, file), 'utf8').replace(/\/\*.*?\*\/|^\s*\/\/.*?$/gms, ''))
  .join('\n');

/** By its own name, or by its group's where a page is handed that whole. */
function isNamed({ id }) {
  const [group, name] = id.split('.');
  return new RegExp(`\\b(api|client|ownClient)\\s*\\.${group}\\b(\\s*\\.${name}\\b|(?!\\s*\\.))`).test(source);
}

it('has a place for every operation that a person would use', () => {
  const excused = Object.values(ELSEWHERE).flat();
  const missing = operationsOf(api).filter(
    (each) => !isNamed(each) && ![each.id, groupOf(each)].some((name) => excused.includes(name)),
  );
  expect(missing.map(({ id }) => id)).toEqual([]);
});
