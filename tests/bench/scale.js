import { createClient } from '#lib/client';
import { median } from './median.js';
import { latencies } from './rounds.js';
import { populate, RARE, SIZES } from './scale-data.js';
import { Testbed } from './testbed.js';

const FACTOR = 10;
const TARGET = 1.5;
const WARM_UPS = 20;
const PAIRS = 61;

const LISTED = 20;
/** It adds up every paying account, so it is shown and has no target. */
const UNBOUNDED = 'revenue by month';

/** Each read, with how many items it must give where it is a list. */
function readsOf({ instance, admin }, id) {
  const client = createClient({ baseUrl: instance.layout.url, token: admin.access_token });
  const account = { id: admin.user.account_id };
  const executions = (filter, items) => [() => client.executions.list(filter), items];
  const accounts = (filter, items) => [() => client.adminAccounts.list(filter), items];
  return {
    executions: executions({}, LISTED),
    'executions, page 10': executions({ page: 10 }, LISTED),
    'executions of a workforce': executions({ workforce_id: admin.workforce.id }, LISTED),
    'executions that have ended': executions({ stage: 'ended' }, LISTED),
    'executions under way': executions({ stage: 'under_way' }, 1),
    'executions that need a person': executions({ needs_person: 'true' }, 1),
    'executions in a common status': executions({ status: 'completed' }, LISTED),
    'executions in a rare status': executions({ status: 'cancelled' }, RARE.rows),
    'executions of a rare starter': executions({ created_by: RARE.starter }, RARE.rows),
    'executions with a common word': executions({ q: 'report' }, LISTED),
    'executions with a rare word': executions({ q: RARE.word }, RARE.rows),
    'an execution': [() => client.executions.get({ id })],
    'its events': [() => client.executions.events({ id }), LISTED],
    'its receipt': [() => client.executions.receipt({ id })],
    'its ledger entries': [() => client.billing.ledger({ execution_id: id, per_page: 10 }), 10],
    'the limits in use': [() => client.accountLimits.get()],
    'the ledger, oldest first': [() => client.billing.ledger({ order: 'oldest' }), LISTED],
    'the ledger, newest first': [() => client.billing.ledger({ order: 'newest' }), LISTED],
    'the ledger, from an entry': [() => client.billing.ledger({ after: String(SIZES.entries / 4) }), LISTED],
    'the signed head of the ledger': [() => client.ledger.signedHead()],
    'the balance': [() => client.billing.balance()],
    'the credits': [() => client.ledger.credits()],
    'the subscription': [() => client.subscriptions.get()],
    'usage by day': [() => client.usage.list({ by: 'day' }), LISTED],
    'usage in all': [() => client.usage.total()],
    'usage as a series': [() => client.usage.series({ by: 'model' })],
    accounts: accounts({}, LISTED),
    'suspended accounts': accounts({ status: 'suspended' }, RARE.rows),
    'accounts with a common word': accounts({ q: 'example.com' }, LISTED),
    'accounts with a rare word': accounts({ q: RARE.word }, RARE.rows),
    'an account': [() => client.adminAccounts.get(account)],
    "an account's users": [() => client.users.list(), 1],
    "an account's roles": [() => client.roles.list({ per_page: 5 }), 5],
    [UNBOUNDED]: [() => client.revenue.months()],
  };
}

async function checked(name, [read, expected]) {
  const { items } = await read();
  if (expected && items.length !== expected) throw new Error(`${name}: ${items.length} items, not ${expected}.`);
}

/** Lists and reads on one instance, beside another with ten times the accounts, executions and ledger entries. */
export async function scale(small) {
  const large = new Testbed();
  small.others.push(large);
  const sides = await Promise.all([
    populate(small, 1).then((id) => readsOf(small, id)),
    large.start().then(async () => readsOf(large, await populate(large, FACTOR))),
  ]);

  const growths = [];
  for (const name of Object.keys(sides[0])) {
    const reads = sides.map((side) => () => checked(name, side[name]));
    const [few, many] = await latencies(reads, { warmUps: WARM_UPS, pairs: PAIRS });
    console.log(`${name}: ${few.toFixed(2)} and ${many.toFixed(2)} ms, ${(many / few).toFixed(2)}×`);
    if (name !== UNBOUNDED) growths.push({ name, growth: many / few });
  }
  growths.sort((a, b) => b.growth - a.growth);
  const shown = growths.filter(({ growth }, at) => at === 0 || growth >= TARGET);
  const middle = median(growths.map(({ growth }) => growth)).toFixed(2);
  console.log(`The median of ${growths.length} reads takes ${middle}× as long.`);
  return shown.map(({ name, growth }, at) => [
    `${name}${at === 0 ? ', the worst,' : ''} takes ${growth.toFixed(2)}× as long at ${FACTOR}× (under ${TARGET}×)`,
    growth < TARGET,
  ]);
}
