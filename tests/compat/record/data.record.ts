import { Outbox } from '#lib/events';
import { schemaOf } from '#lib/service';
import { eventually, liftLimits } from '#lib/testing';
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { definitionWith } from '../../../services/identity/src/definition.js';
import { VERSION } from '../checkout.js';
import { recordAnswers } from '../data/answers.js';
import { dump, statementsOf } from '../data/dump.js';
import { Product } from '../data/product.js';
import { writeRelease } from '../data/release.js';
import { STORED } from '../settings/catalogue.js';
import { extensions } from '../story/extensions.js';
import { money } from '../story/money.js';
import { startOutside } from '../story/outside.js';
import { people } from '../story/people.js';
import { rotations, vault } from '../story/vault.js';
import { work } from '../story/work.js';

// Long ago from the first day, so that a test which depends on today's date fails at once. It is far from midnight too.
const BEGINNING = '2025-03-12T10:10:00Z';
const LIMIT_MS = 15 * 60_000;

const product = new Product();
let outside;
afterAll(() => Promise.all([product.stop(), outside?.stop()]), LIMIT_MS);

const dumpOf = (service) => dump(product.databases[service].url);

/** Until no event is on its way, and no table has gained or lost a row for longer than any sweep takes. */
async function settled() {
  const sizesOf = async (service) => Object.values((await dumpOf(service)).tables).map(({ rows }) => rows.length);
  const sizes = () => Promise.all(STORED.map(sizesOf));
  async function isStill() {
    const before = await sizes();
    await sleep(6000);
    expect(await sizes()).toEqual(before);
    for (const service of STORED) expect(await product.rows(service, 'SELECT subject FROM outbox')).toEqual([]);
  }
  await eventually(isStill, { timeoutMs: 120_000 });
}

/** The operator's answers show an account's threshold, data key and site, so the account has them before they are stored. */
async function showToOperator(late) {
  await late.ledger.setThreshold({ threshold: 7 });
  await late.secrets.put({ name: 'LATE', value: 'late' });
  await late.sites.get();
}

/** As if the broker had gone away just before the stop. It changes no stored answer. */
async function leaveEventsPending(late) {
  for (const service of STORED)
    product.services.get(service, Outbox).relay = () => Promise.reject(new Error('The broker is away.'));
  await late.roles.create({ name: 'Late', permissions: ['agent:read'] });
  await showToOperator(late);
  await late.killSwitches.engage({ reason: 'Late.' });
  await late.pages.create({ title: 'Late', content: 'Late.' });
  await late.webhookEndpoints.create({ url: outside.receiver.url, event_types: ['secret.expiring'] });
  outside.mailbox.refusals.set('late@example.com', Array(100).fill(450));
  await late.recovery.requestVerification({});
}

it(
  `stores the data set of ${VERSION}`,
  async () => {
    outside = await startOutside();
    const [root_key, password] = [randomBytes(32).toString('base64'), 'a throwaway passphrase'];
    const environment = {
      ...outside.mailbox.environment,
      RETINUE_ADMIN_PASSWORD: undefined,
      RETINUE_ACCESS_TOKEN_TTL: '45m',
      RETINUE_RETRY_DELAY: '10ms',
      RETINUE_CHANNELS_PACING: 'off',
    };
    const firstAdmin = {};
    const definitions = { identity: definitionWith(async (notice) => void Object.assign(firstAdmin, notice)) };
    await product.start({ time: BEGINNING, rootKey: root_key, environment, definitions });

    const { auth } = product.client();
    const register = (name) => auth.register({ email: `${name}@example.com`, name, password });
    const [first, own, late] = [await auth.login(firstAdmin), await register('owner'), await register('late')];
    const readers = { admin: first.access_token, owner: own.access_token, late: late.access_token };
    const facts = { root_key, password, readers, refresh_token: own.refresh_token, credentials: {}, secrets: [] };
    const [admin, owner] = [product.client(readers.admin), product.client(readers.owner)];
    const newOwner = async (name) => {
      const { user, access_token } = await register(name);
      return { ...product.client(access_token), accountId: user.account_id };
    };
    const story = { ...outside, product, facts, admin, owner, accountId: own.user.account_id, newOwner };
    await liftLimits(admin, owner);
    await showToOperator(product.client(readers.late));

    const failures = [];
    for (const step of [...people, ...money, ...vault, ...work, ...extensions, rotations])
      await step(story).catch((error) => failures.push(`${step.name}: ${error.message}`));
    expect(failures).toEqual([]);
    await settled();
    const answers = await recordAnswers(product.url, readers, settled);
    await leaveEventsPending(product.client(readers.late));
    await product.halt();

    const databases = {};
    for (const service of STORED) {
      const { definition } = await import(`../../../services/${service}/src/definition.js`);
      databases[service] = {
        statements: await statementsOf(schemaOf(definition).migrations),
        ...(await dumpOf(service)),
      };
    }
    const tables = STORED.flatMap((service) =>
      Object.entries(databases[service].tables).map(([name, { rows }]) => [`${service}.${name}`, rows.length]),
    );
    const empty_tables = tables.filter(([, size]) => size === 0).map(([name]) => name);
    Object.assign(facts, { stopped_at: new Date().toISOString(), empty_tables });
    await writeRelease(VERSION, { databases, answers, facts, workspaces: await product.files() });
    process.stderr.write(
      `${Object.keys(answers).length} answers. Of ${tables.length} tables, these are empty: ${empty_tables.join(', ')}\n`,
    );
  },
  LIMIT_MS,
);
